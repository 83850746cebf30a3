"""Drawing a picture from Python."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import comments as records
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import Comment, Flip, Justification, Kind, Record
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import (
    BLACK,
    FONT_NAMES,
    WHITE,
    Colour,
    Mode,
    Patterns,
    Point,
    Rect,
    Style,
    Verb,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

XY = tuple[int, int]
Edges = tuple[int, int, int, int]

_FONT_NUMBERS = {name.lower(): number for number, name in FONT_NAMES.items()}
_FIRST_FREE_FONT_NUMBER = 1024
_LONGEST_COMMENT = 32_000  # the first QuickDraw reads a comment's size as signed
_LONGEST_STRING = 255


class Canvas:
    """Records drawing and comments as a picture.

    Points are (x, y) and rectangles (left, top, right, bottom), in whole points with y down.
    """

    def __init__(self, width: int, height: int) -> None:
        self._frame = Rect(0, 0, width, height)
        self._clip = Region(self._frame)
        self._operations: list[op.Operation] = [op.Clip(self._clip)]
        self._offset = Point(0, 0)
        self._pen_size = Point(1, 1)
        self._pen_mode: int = Mode.PAT_COPY
        self._fonts = dict(_FONT_NUMBERS)

    @property
    def picture(self) -> Picture:
        """What has been drawn so far."""
        return Picture(self._frame, tuple(self._operations), self._frame)

    @property
    def offset(self) -> Point:
        """Where (0, 0) now lies in the picture; see `at`."""
        return self._offset

    def pen(
        self, size: int | XY | None = None, *, pattern: bytes | None = None, mode: int | None = None
    ) -> None:
        """Changes those parts of the pen that are given."""
        if size is not None:
            self._pen_size = Point(size, size) if isinstance(size, int) else Point(*size)
            self._add(op.PenSize(self._pen_size))
        if pattern is not None:
            self._add(op.SetPattern(op.PatternRole.PEN, pattern))
        if mode is not None:
            self._pen_mode = mode
            self._add(op.Set(op.Setting.PEN_MODE, mode))

    def fill_pattern(self, pattern: bytes | PixelPattern) -> None:
        self._add(op.SetPattern(op.PatternRole.FILL, pattern))

    def colour(self, foreground: Colour, background: Colour = WHITE) -> None:
        self._add(op.SetColour(op.ColourRole.FOREGROUND, foreground))
        self._add(op.SetColour(op.ColourRole.BACKGROUND, background))

    def font(
        self, name: str, size: int = 12, style: Style = Style.PLAIN, *, mode: int = Mode.SRC_OR
    ) -> None:
        number = self._fonts.setdefault(name.lower(), _FIRST_FREE_FONT_NUMBER + len(self._fonts))
        _mac_roman(name)
        self._add(op.FontName(number, name))
        self._add(op.Set(op.Setting.FONT, number))
        self._add(op.Set(op.Setting.TEXT_SIZE, size))
        self._add(op.Set(op.Setting.TEXT_STYLE, style))
        self._add(op.Set(op.Setting.TEXT_MODE, mode))

    def normal(self) -> None:
        """Puts back the pen, patterns and colours that a picture starts with."""
        self.pen(1, pattern=Patterns.BLACK, mode=Mode.PAT_COPY)
        self.fill_pattern(Patterns.BLACK)
        self.colour(BLACK)

    def line(self, *points: XY) -> None:
        """Lines through the points, with the pen hanging below and to the right."""
        for start, end in pairwise(map(self._point, points)):
            self._add(op.Line(start, end))

    def send_pen_to(self, point: XY) -> None:
        """Tells the driver where the pen is. A picture records no move, so this draws nothing."""
        size = self._pen_size
        self.pen(0)
        self.line(point, point)
        self.pen(size)

    def rect(self, rect: Edges, verb: Verb = Verb.PAINT) -> None:
        self._add(op.Shape(op.Form.RECT, verb, self._rect(rect)))

    def round_rect(self, rect: Edges, corner: XY, verb: Verb = Verb.PAINT) -> None:
        self._add(op.OvalSize(Point(*corner)))
        self._add(op.Shape(op.Form.ROUND_RECT, verb, self._rect(rect)))

    def oval(self, rect: Edges, verb: Verb = Verb.PAINT) -> None:
        self._add(op.Shape(op.Form.OVAL, verb, self._rect(rect)))

    def arc(self, rect: Edges, start: int, extent: int, verb: Verb = Verb.PAINT) -> None:
        """Angles are degrees clockwise from the top."""
        self._add(op.Shape(op.Form.ARC, verb, self._rect(rect), (start, extent)))

    def polygon(self, points: Iterable[XY], verb: Verb = Verb.PAINT) -> None:
        self._add(op.Polygon(verb, tuple(map(self._point, points))))

    def region(self, region: Region, verb: Verb = Verb.PAINT) -> None:
        self._add(op.RegionShape(verb, region.moved(*self._offset)))

    def text(self, at: XY, text: str | bytes) -> None:
        """`at` is the left end of the baseline. Bytes are the font's own codes."""
        codes = _mac_roman(text)
        if len(codes) > _LONGEST_STRING:
            raise InputError(f"a string holds {_LONGEST_STRING} characters, not {len(codes)}")
        self._add(op.Text(self._point(at), codes))

    def bits(
        self, pixels: "ArrayLike", to: Edges, mode: int = Mode.SRC_COPY, mask: Region | None = None
    ) -> None:
        """Stretches rows of truth values, or of RGB bytes, onto a rectangle."""
        pixmap = PixMap.of(pixels)
        moved_mask = mask and mask.moved(*self._offset)
        self._add(op.Bits(pixmap, pixmap.bounds, self._rect(to), mode, moved_mask))

    def draw_picture(self, picture: Picture, at: XY) -> None:
        """Copies in a 72 dpi picture with its corner at `at`, as pasting it in a document would."""
        if picture.source != picture.frame:
            raise InputError("only a picture drawn at 72 dpi can be copied into another")
        dx, dy = self._point(at).moved(-picture.frame.left, -picture.frame.top)
        size, mode = self._pen_size, self._pen_mode
        self.normal()
        self._operations += [_moved(operation, dx, dy) for operation in picture.operations]
        self._add(op.Clip(self._clip))
        self.normal()
        self.pen(size, mode=mode)

    def comment(self, kind: int, content: Record | bytes = b"") -> None:
        try:
            data = content if isinstance(content, bytes) else content.pack()
        except (struct.error, UnicodeError) as error:
            raise InputError(f"{content!r} does not fit its record: {error}") from None
        if len(data) > _LONGEST_COMMENT:
            raise InputError(f"a comment holds {_LONGEST_COMMENT} bytes, not {len(data)}")
        self._add(Comment(int(kind), data))

    def line_width(self, numerator: int, denominator: int) -> None:
        self.comment(Kind.SetLineWidth, records.LineWidth(numerator, denominator))

    def send_postscript(self, code: str | bytes) -> None:
        """PostScriptHandle, with the closing return that drivers need."""
        data = _mac_roman(code) + b"\r"
        for start in range(0, len(data), _LONGEST_COMMENT):
            self.comment(Kind.PostScriptHandle, data[start : start + _LONGEST_COMMENT])

    def smooth_polygon(
        self, points: Sequence[XY], *, frame: bool = True, fill: bool = False, close: bool = False
    ) -> None:
        """A spline for drivers that can smooth, and the plain polygon for the rest."""
        with self.between(Kind.PolyBegin, Kind.PolyEnd):
            if close:
                self.comment(Kind.PolyClose)
            self.comment(Kind.PolySmooth, records.Smoothing(frame, fill, close))
            path = [*points, points[0]] if close else points
            with self.hidden():
                self.line(*path)
                if fill:
                    self.region(Region.of([]), Verb.FILL)
            self.comment(Kind.PolyIgnore)
            with self.postscript():
                if fill:
                    self.polygon(path, Verb.FILL)
                if frame:
                    self.line(*path)

    @contextmanager
    def at(self, x: int, y: int) -> Iterator[None]:
        """Moves (0, 0) for the drawing inside. The picture records no origin change."""
        before = self._offset
        self._offset = before.moved(x, y)
        try:
            yield
        finally:
            self._offset = before

    @contextmanager
    def clipped(self, area: Region | Edges) -> Iterator[None]:
        before = self._clip
        region = area if isinstance(area, Region) else Region(Rect(*area))
        self._clip = region.moved(*self._offset)
        self._add(op.Clip(self._clip))
        yield
        self._clip = before
        self._add(op.Clip(before))

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """An empty clip: QuickDraw draws nothing, but a driver still sees the calls."""
        with self.clipped((0, 0, 0, 0)):
            yield

    @contextmanager
    def magic_pen(self) -> Iterator[None]:
        """Pen mode 23, which only PostScript drivers draw."""
        before = self._pen_mode
        self.pen(mode=Mode.MAGIC)
        yield
        self.pen(mode=before)

    @contextmanager
    def between(self, begin: Kind, end: Kind, content: Record | bytes = b"") -> Iterator[None]:
        """Any pair of comments."""
        self.comment(begin, content)
        yield
        self.comment(end)

    @contextmanager
    def postscript(self, code: str | bytes = "", *, save: bool = True) -> Iterator[None]:
        """Sends `code` to PostScript printers, and the drawing inside to all others."""
        with self.between(Kind.PostScriptBegin if save else Kind.PSBeginNoSave, Kind.PostScriptEnd):
            if code:
                self.send_postscript(code)
            yield

    @contextmanager
    def text_block(
        self,
        angle: float = 0,
        *,
        centre: tuple[float, float] = (0, 0),
        justify: Justification = Justification.FULL,
        flip: Flip = Flip.NONE,
        short: bool = False,
    ) -> Iterator[None]:
        """Turns text clockwise about `centre`, which is measured from the first string's start."""
        setup = records.TextSetup(justify, flip, angle, short=short)
        with self.between(Kind.TextBegin, Kind.TextEnd, setup):
            self.comment(Kind.TextCenter, records.Centre(*centre))
            yield

    @contextmanager
    def rotated(
        self, angle: float, about: XY, *, flip: Flip = Flip.NONE, short: bool = False
    ) -> Iterator[None]:
        """Turns graphics clockwise about a point."""
        self.send_pen_to(about)
        self.comment(Kind.RotateCenter, records.Centre(0, 0))
        with self.between(Kind.RotateBegin, Kind.RotateEnd, records.Rotation(flip, angle, short)):
            yield

    @contextmanager
    def dashed(self, *lengths: int, offset: int = 0) -> Iterator[None]:
        with self.between(Kind.DashedLine, Kind.DashedStop, records.Dashes(lengths, offset)):
            yield

    @contextmanager
    def string(self) -> Iterator[None]:
        """Keeps the text inside from being gathered into a line with its neighbours."""
        with self.between(Kind.StringBegin, Kind.StringEnd):
            yield

    @contextmanager
    def layout_off(self) -> Iterator[None]:
        with self.between(Kind.LineLayoutOff, Kind.LineLayoutOn):
            yield

    @contextmanager
    def colour_profile(self, profile: bytes) -> Iterator[None]:
        """Embeds the ICC profile that the colours inside are given in."""
        step, size = records.ProfileStep, _LONGEST_COMMENT - 4
        for start in range(0, len(profile), size):
            piece = profile[start : start + size]
            self.comment(
                Kind.CMComment, records.ProfilePiece(step.FURTHER if start else step.FIRST, piece)
            )
        self.comment(Kind.CMComment, records.ProfilePiece(step.END))
        yield
        self.comment(Kind.CMEndProfile)

    def _add(self, operation: op.Operation) -> None:
        self._operations.append(operation)

    def _point(self, point: XY) -> Point:
        return Point(*point).moved(*self._offset)

    def _rect(self, rect: Edges) -> Rect:
        return Rect(*rect).moved(*self._offset)


def _mac_roman(text: str | bytes) -> bytes:
    try:
        return text if isinstance(text, bytes) else text.encode("mac_roman")
    except UnicodeEncodeError as error:
        raise InputError(f"Mac OS Roman has no {error.object[error.start]!r}") from None


def _moved(operation: op.Operation, dx: int, dy: int) -> op.Operation:
    match operation:
        case op.Line(start, end):
            return op.Line(start.moved(dx, dy), end.moved(dx, dy))
        case op.Text(at, codes):
            return op.Text(at.moved(dx, dy), codes)
        case op.Shape():
            return replace(operation, rect=operation.rect.moved(dx, dy))
        case op.Polygon(verb, points):
            return op.Polygon(verb, tuple(point.moved(dx, dy) for point in points))
        case op.Clip() | op.RegionShape():
            return replace(operation, region=operation.region.moved(dx, dy))
        case op.Bits(destination=destination, mask=mask):
            return replace(
                operation, destination=destination.moved(dx, dy), mask=mask and mask.moved(dx, dy)
            )
        case op.Origin() | op.QuickTime():
            raise InputError("a picture with an origin shift or a QuickTime image cannot be copied")
    return operation
