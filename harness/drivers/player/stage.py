"""What the parts of the player share while one picture plays."""

from collections.abc import Callable
from typing import Any, cast

from inkproof.harness.drivers.device import XY, Area, Device, Paint, Pen, PostScriptDevice
from inkproof.harness.drivers.document import Setup
from inkproof.harness.drivers.models import DriverModel, Habit
from inkproof.harness.drivers.player.colour import ColourMatcher
from inkproof.harness.drivers.player.line_width import PenSize
from inkproof.harness.drivers.player.port import Port
from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.quickdraw.comments import Dashes, Kind
from inkproof.harness.quickdraw.operations import ColourRole, PatternRole, Setting
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import BLACK, WHITE, Colour, Mode, Patterns, Verb

Warn = Callable[[str], None]
# A handler takes the comment's record, or its bytes if it has none.
Handlers = dict[Kind, Callable[[Any], None]]

_PEN_MODES = frozenset({*range(16), *range(Mode.BLEND, Mode.AD_MIN + 1), Mode.HILITE})
_XOR_MODES = (Mode.SRC_XOR, Mode.PAT_XOR)
_DITHER = 64
_REVERSED = (
    "a white foreground or black background is drawn as such, "
    "but with its default settings the driver takes no notice of either"
)


class Stage:
    def __init__(
        self, picture: Picture, model: DriverModel, setup: Setup, device: Device, warn: Warn
    ) -> None:
        self.model = model
        self.setup = setup
        self.device = device
        self.warn = warn
        self.port = Port(picture)
        self.pen_size = PenSize(model.line_width)
        self.matcher = ColourMatcher(warn)
        self.dashes: Dashes | None = None
        self.grey: Colour | None = None
        self.pen_at: XY = (0, 0)
        self.pen_moved = False
        self.sent_clip: Area | None = None  # the last one that anything was drawn under
        self.hides_bits = False
        self._sent_ink: tuple[bytes | PixelPattern | None, Colour] = None, BLACK
        self._ignores_colours = model.postscript and Habit.PLAIN_PORT in model.habits
        self._hairline_pen = Habit.HAIRLINE_PEN in model.habits

    @property
    def postscript(self) -> PostScriptDevice:
        """The device, for the handlers of comments that only PostScript models honour."""
        return cast(PostScriptDevice, self.device)

    def send_state(self) -> None:
        """A driver looks at the port only when it has something to draw."""
        self.sent_clip = self.port.clip
        self.device.clip(self.sent_clip)
        self.pen_size.send()

    def visible_clip(self) -> Area | None:
        """The clip, unless it is the empty one that hides a driver's business from QuickDraw."""
        clip = self.port.clip
        return None if clip is None or clip.bounds.empty else clip

    def move_pen(self, to: XY) -> None:
        self.pen_at, self.pen_moved = to, True

    def pen(self) -> Pen | None:
        width, height = self.port.size(self.pen_size.current)
        if self._hairline_pen and all(0.5 <= side < 1.5 for side in (width, height)):
            width, height = (POINTS_PER_INCH / dpi for dpi in self.model.dpi)
        return Pen(width, height, self.dashes) if width > 0 and height > 0 else None

    def paint_for(self, verb: Verb) -> Paint | None:
        """None if the pen's mode is one that this driver does not draw."""
        patterns = self.port.patterns
        if verb is Verb.INVERT:
            return self.paint(Patterns.BLACK, Mode.PAT_XOR)._replace(inverts=True)
        if verb in (Verb.ERASE, Verb.FILL):
            role = PatternRole.FILL if verb is Verb.FILL else PatternRole.BACKGROUND
            return self.paint(patterns[role], Mode.PAT_COPY)
        mode = self.port.settings[Setting.PEN_MODE] & ~_DITHER
        if mode == Mode.MAGIC and self.model.magic_pen:
            mode = Mode.PAT_COPY
        return self.paint(patterns[PatternRole.PEN], mode) if mode in _PEN_MODES else None

    def _as_printed(self, pattern: PixelPattern) -> bytes | PixelPattern:
        habits, tile = self.model.habits, pattern.content
        if Habit.PLAIN_PATTERNS in habits:
            return pattern.fallback
        if Habit.COLOUR_PATTERNS in habits and isinstance(tile, PixMap) and not tile.bounds.empty:
            self.warn("a colour pattern prints as its mean colour, where the driver would tile it")
            mean = tile.rgb().mean(axis=(0, 1))
            return PixelPattern(pattern.fallback, Colour(*(round(257 * level) for level in mean)))
        return pattern

    def paint(self, pattern: bytes | PixelPattern | None, mode: int) -> Paint:
        """Text has no pattern."""
        port, match = self.port, self.matcher.colour
        ink = pattern, port.colours[ColourRole.FOREGROUND]
        if self.grey and (ink[1] != self._sent_ink[1] or pattern not in (None, self._sent_ink[0])):
            self.grey = None  # the driver sends its own grey level again
        self._sent_ink = ink
        if self._ignores_colours and (
            ink[1] == WHITE or port.colours[ColourRole.BACKGROUND] == BLACK
        ):
            self.warn(_REVERSED)
        if isinstance(pattern, PixelPattern):
            pattern = self._as_printed(pattern)
        mode &= ~_DITHER
        if port.highlight_next and mode in _XOR_MODES:
            mode = Mode.HILITE
        port.highlight_next = False
        return Paint(
            pattern or Patterns.BLACK,
            mode,
            self.grey or match(port.colours[ColourRole.FOREGROUND]),
            match(port.colours[ColourRole.BACKGROUND]),
            port.colours[ColourRole.OPERAND],
            port.colours[ColourRole.HIGHLIGHT],
        )
