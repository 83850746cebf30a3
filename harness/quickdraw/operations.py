"""What a picture holds besides comments: drawing, and changes to the port's state.

A file abbreviates ("the same rectangle", "from the last line's end"). These records never do.
"""

from dataclasses import dataclass, field
from enum import IntEnum

from inkproof.harness.quickdraw.comments import Comment
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Colour, Point, Rect, Verb


class Form(IntEnum):
    """The shapes that a rectangle defines, by their first opcode."""

    RECT = 0x30
    ROUND_RECT = 0x40
    OVAL = 0x50
    ARC = 0x60


class PatternRole(IntEnum):
    BACKGROUND = 0x02
    PEN = 0x09
    FILL = 0x0A


class ColourRole(IntEnum):
    FOREGROUND = 0x1A
    BACKGROUND = 0x1B
    HIGHLIGHT = 0x1D
    OPERAND = 0x1F


class Setting(IntEnum):
    """The parts of the port that are one whole number, by opcode."""

    FONT = 0x03
    TEXT_STYLE = 0x04
    TEXT_MODE = 0x05
    SPACE_EXTRA = 0x06  # Fixed
    PEN_MODE = 0x08
    TEXT_SIZE = 0x0D
    OLD_FOREGROUND = 0x0E
    OLD_BACKGROUND = 0x0F
    PEN_FRACTION = 0x15  # in 65536ths
    CHARACTER_EXTRA = 0x16  # in 4096ths of the text size


@dataclass(frozen=True, slots=True)
class Set:
    setting: Setting
    value: int


@dataclass(frozen=True, slots=True)
class SetPattern:
    role: PatternRole
    pattern: bytes | PixelPattern


@dataclass(frozen=True, slots=True)
class SetColour:
    role: ColourRole
    colour: Colour


@dataclass(frozen=True, slots=True)
class PenSize:
    size: Point


@dataclass(frozen=True, slots=True)
class OvalSize:
    size: Point


@dataclass(frozen=True, slots=True)
class TextRatio:
    numerator: Point
    denominator: Point


@dataclass(frozen=True, slots=True)
class FontName:
    number: int
    name: str


@dataclass(frozen=True, slots=True)
class Origin:
    """Later drawing lands at minus this shift."""

    shift: Point


@dataclass(frozen=True, slots=True)
class Clip:
    region: Region


@dataclass(frozen=True, slots=True)
class Line:
    start: Point
    end: Point


@dataclass(frozen=True, slots=True)
class Text:
    at: Point
    codes: bytes


@dataclass(frozen=True, slots=True)
class Shape:
    form: Form
    verb: Verb
    rect: Rect
    angles: tuple[int, int] = (0, 360)  # an arc's start and extent


@dataclass(frozen=True, slots=True)
class Polygon:
    verb: Verb
    points: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class RegionShape:
    verb: Verb
    region: Region


@dataclass(frozen=True, slots=True)
class Bits:
    pixmap: PixMap
    source: Rect
    destination: Rect
    mode: int = 0
    mask: Region | None = None


@dataclass(frozen=True, slots=True)
class QuickTime:
    """A compressed image, with the notice that a Macintosh without QuickTime draws instead."""

    data: bytes = field(repr=False)
    fallback: tuple["Operation", ...] = ()


@dataclass(frozen=True, slots=True)
class Other:
    """Any other opcode, kept whole. `data` leaves out the length that the file puts first."""

    opcode: int
    data: bytes = b""


Operation = (
    Set
    | SetPattern
    | SetColour
    | PenSize
    | OvalSize
    | TextRatio
    | FontName
    | Origin
    | Clip
    | Line
    | Text
    | Shape
    | Polygon
    | RegionShape
    | Bits
    | QuickTime
    | Other
    | Comment
)
