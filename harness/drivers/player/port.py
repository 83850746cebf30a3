"""The graphics port: the state that a picture sets, and the mapping of its coordinates."""

from inkproof.harness.drivers.device import XY, Area
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixelPattern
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
)

HALF_PIXEL = 0x8000

_HIGHLIGHT_NEXT, _DEFAULT_HIGHLIGHT, _GLYPH_STATE = 0x1C, 0x1E, 0x2E
# A Macintosh keeps the highlight colour in its own settings, so this one is ours.
_HIGHLIGHT = Colour(0xCCCC, 0xCCCC, 0xFFFF)
_OLD_COLOUR_ROLES = {
    op.Setting.OLD_FOREGROUND: op.ColourRole.FOREGROUND,
    op.Setting.OLD_BACKGROUND: op.ColourRole.BACKGROUND,
}
_OLD_COLOURS = {
    33: BLACK,
    30: WHITE,
    205: Colour(65535, 0, 0),
    341: Colour(0, 65535, 0),
    409: Colour(0, 0, 65535),
    273: Colour(0, 65535, 65535),
    137: Colour(65535, 0, 65535),
    69: Colour(65535, 65535, 0),
}
_PLAIN_INKS = {op.ColourRole.FOREGROUND: BLACK, op.ColourRole.BACKGROUND: WHITE}


def has_colour(operation: op.Operation) -> bool:
    """Whether it sets or draws anything but black ink on white paper."""
    match operation:
        case op.Set(setting, value) if setting in _OLD_COLOUR_ROLES:
            return _OLD_COLOURS.get(value, BLACK) != _PLAIN_INKS[_OLD_COLOUR_ROLES[setting]]
        case op.SetColour(role, colour):
            return colour != _PLAIN_INKS.get(role, colour)
        case op.SetPattern(_, pattern):
            return isinstance(pattern, PixelPattern)
        case op.Bits(pixmap):
            return not pixmap.bilevel
    return False


class Port:
    def __init__(self, picture: Picture) -> None:
        frame, source = picture.frame, picture.source
        self.scale = frame.width / source.width, frame.height / source.height
        self._dx = frame.left - source.left * self.scale[0]
        self._dy = frame.top - source.top * self.scale[1]
        self.settings = dict.fromkeys(op.Setting, 0) | {
            op.Setting.PEN_MODE: Mode.PAT_COPY,
            op.Setting.TEXT_MODE: Mode.SRC_OR,
            op.Setting.PEN_FRACTION: HALF_PIXEL,
        }
        self.patterns: dict[op.PatternRole, bytes | PixelPattern] = {
            op.PatternRole.BACKGROUND: Patterns.WHITE,
            op.PatternRole.PEN: Patterns.BLACK,
            op.PatternRole.FILL: Patterns.BLACK,
        }
        self.colours = {
            op.ColourRole.FOREGROUND: BLACK,
            op.ColourRole.BACKGROUND: WHITE,
            op.ColourRole.HIGHLIGHT: _HIGHLIGHT,
            op.ColourRole.OPERAND: BLACK,
        }
        self.oval_size = Point(0, 0)
        self.text_ratio: XY = (1, 1)
        self.fractional_widths = False
        self.highlight_next = False
        self.clip: Area | None = None
        self._font_names = dict(FONT_NAMES)

    @property
    def font_name(self) -> str:
        number = self.settings[op.Setting.FONT]
        return self._font_names.get(number, f"number {number}")

    def apply(self, operation: op.Operation) -> None:
        match operation:
            case op.Set(setting, value) if setting in _OLD_COLOUR_ROLES:
                self.colours[_OLD_COLOUR_ROLES[setting]] = _OLD_COLOURS.get(value, BLACK)
            case op.Set(setting, value):
                self.settings[setting] = value
            case op.SetPattern(role, pattern):
                self.patterns[role] = pattern
            case op.SetColour(role, colour):
                self.colours[role] = colour
            case op.Clip(region):
                self.clip = self.area(region)
            case op.OvalSize(size):
                self.oval_size = size
            case op.TextRatio(over, under) if under.x and under.y:
                self.text_ratio = abs(over.x / under.x), abs(over.y / under.y)
            case op.FontName(number, name):
                self._font_names[number] = name
            case op.Other(opcode, data):
                self._apply_other(opcode, data)

    def _apply_other(self, opcode: int, data: bytes) -> None:
        if opcode == _HIGHLIGHT_NEXT:
            self.highlight_next = True
        elif opcode == _DEFAULT_HIGHLIGHT:
            self.colours[op.ColourRole.HIGHLIGHT] = _HIGHLIGHT
        elif opcode == _GLYPH_STATE:
            self.fractional_widths = any(data[2:3])

    def point(self, point: XY) -> XY:
        return point[0] * self.scale[0] + self._dx, point[1] * self.scale[1] + self._dy

    def size(self, size: XY) -> XY:
        return size[0] * self.scale[0], size[1] * self.scale[1]

    def box(self, rect: Rect | Box) -> Box:
        return Box(*self.point(rect[:2]), *self.point(rect[2:]))

    def area(self, region: Region) -> Area:
        parts = tuple(map(self.box, region.rects())) if region.toggles else None
        return Area(self.box(region.bounds), parts)
