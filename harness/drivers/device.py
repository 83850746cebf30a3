"""What the player asks of the thing that it draws on.

Coordinates are the port's: points, with y down, in which the picture's frame is given.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from inkproof.harness.drivers import fonts
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw.comments import Dashes
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import BLACK, WHITE, Colour, Rect, Style

XY = tuple[float, float]
Matrix = tuple[float, float, float, float, float, float]  # in PostScript's order

IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
ITALIC_SLANT = 0.212557


class Paint(NamedTuple):
    pattern: bytes | PixelPattern
    mode: int
    foreground: Colour = BLACK
    background: Colour = WHITE
    operand: Colour = BLACK
    highlight: Colour = BLACK
    inverts: bool = False  # the invert verb, which a PostScript driver leaves out


class Pen(NamedTuple):
    width: float
    height: float
    dashes: Dashes | None = None


class Figure(NamedTuple):
    """A box whose corners are an oval of size `corner`, cut to degrees clockwise from the top."""

    box: Box
    corner: XY
    start: float = 0
    extent: float = 360

    def inset(self, dx: float, dy: float) -> "Figure":
        corner = max(self.corner[0] - 2 * dx, 0), max(self.corner[1] - 2 * dy, 0)
        return self._replace(box=self.box.inset(dx, dy), corner=corner)


class Area(NamedTuple):
    """A region. `parts` is None if it is just its bounds."""

    bounds: Box
    parts: tuple[Box, ...] | None = None


class Curve(NamedTuple):
    """Cubic pieces, each two control points and an end."""

    start: XY
    pieces: tuple[tuple[XY, XY, XY], ...]
    closed: bool


@dataclass(frozen=True)
class Glyphs:
    """A string in one printer font, laid out. `style` keeps what the font itself does not give."""

    font: str
    codes: bytes
    x: float
    y: float
    size: XY
    style: Style
    paint: Paint
    extra: float = 0  # after every glyph
    special: tuple[tuple[int, float], ...] = ()  # more after each glyph of these codes

    def advances(self) -> list[float]:
        widths, special = fonts.widths(self.font), dict(self.special)
        unit = self.size[0] / 1000
        return [widths[code] * unit + self.extra + special.get(code, 0) for code in self.codes]

    @property
    def weight(self) -> float:
        """The thickness of an underline, an outline or a bold smear."""
        return self.size[1] / 20

    def underline(self) -> Box:
        top = self.y + 1.5 * self.weight
        return Box(self.x, top, self.x + sum(self.advances()), top + self.weight)

    def cell(self) -> Box:
        """What a copy mode erases behind the text."""
        right = self.x + sum(self.advances())
        return Box(self.x, self.y - 0.8 * self.size[1], right, self.y + 0.25 * self.size[1])


class Device(Protocol):
    """A pen of None means that the shape is filled."""

    def shift_origin(self, dx: float, dy: float) -> None: ...
    def clip(self, area: Area | None) -> None: ...
    def lines(self, points: Sequence[XY], pen: Pen, paint: Paint) -> None: ...
    def polygon(self, points: Sequence[XY], paint: Paint) -> None: ...
    def figure(self, figure: Figure, pen: Pen | None, paint: Paint) -> None: ...
    def region(self, area: Area, pen: Pen | None, paint: Paint) -> None: ...
    def text(self, glyphs: Glyphs, matrix: Matrix) -> None: ...
    def bits(
        self, pixmap: PixMap, source: Rect, to: Box, paint: Paint, mask: Area | None
    ) -> None: ...


class PostScriptDevice(Device, Protocol):
    """What only the comments for PostScript drivers need."""

    def curve(self, curve: Curve, pen: Pen | None, paint: Paint) -> None: ...
    def begin_transform(self, matrix: Matrix) -> None: ...
    def end_transform(self) -> None: ...
    def save(self) -> None: ...
    def restore(self) -> None: ...
    def prepare_for_code(self, pen_at: XY, colour: Colour, *, pen_moved: bool) -> None: ...
    def code(self, code: bytes) -> None: ...
    def keep_page(self, keep: bool) -> None: ...
