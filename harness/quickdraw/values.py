"""QuickDraw's small types. They put x before y here, whatever order the file uses."""

from enum import IntEnum, IntFlag
from typing import NamedTuple


class Point(NamedTuple):
    x: int
    y: int

    def moved(self, dx: int, dy: int) -> "Point":
        return Point(self.x + dx, self.y + dy)


class Rect(NamedTuple):
    """The pixels with left <= x < right and top <= y < bottom."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def empty(self) -> bool:
        return self.right <= self.left or self.bottom <= self.top

    def moved(self, dx: int, dy: int) -> "Rect":
        return Rect(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)


class Colour(NamedTuple):
    """Red, green and blue, each from 0 to 65535."""

    red: int
    green: int
    blue: int

    @classmethod
    def grey(cls, lightness: float) -> "Colour":
        """0 is black and 1 is white."""
        level = round(lightness * 65535)
        return cls(level, level, level)


BLACK = Colour(0, 0, 0)
WHITE = Colour(65535, 65535, 65535)


class Patterns:
    """The five standard patterns: eight rows of eight bits, in which 1 is the foreground."""

    WHITE = bytes(8)
    LIGHT_GREY = bytes([0x88, 0x22] * 4)
    GREY = bytes([0xAA, 0x55] * 4)
    DARK_GREY = bytes([0x77, 0xDD] * 4)
    BLACK = bytes([0xFF] * 8)


class Verb(IntEnum):
    FRAME = 0
    PAINT = 1
    ERASE = 2
    INVERT = 3
    FILL = 4


class Mode(IntEnum):
    """Transfer modes. The SRC ones are for bits and text, the PAT ones for the pen."""

    SRC_COPY = 0
    SRC_OR = 1
    SRC_XOR = 2
    SRC_BIC = 3
    NOT_SRC_COPY = 4
    NOT_SRC_OR = 5
    NOT_SRC_XOR = 6
    NOT_SRC_BIC = 7
    PAT_COPY = 8
    PAT_OR = 9
    PAT_XOR = 10
    PAT_BIC = 11
    NOT_PAT_COPY = 12
    NOT_PAT_OR = 13
    NOT_PAT_XOR = 14
    NOT_PAT_BIC = 15
    MAGIC = 23  # invisible to QuickDraw, plain copy to a PostScript driver
    BLEND = 32
    ADD_PIN = 33
    ADD_OVER = 34
    SUB_PIN = 35
    TRANSPARENT = 36
    AD_MAX = 37
    SUB_OVER = 38
    AD_MIN = 39
    GREYISH_TEXT = 49
    HILITE = 50


class Style(IntFlag):
    PLAIN = 0
    BOLD = 1
    ITALIC = 2
    UNDERLINE = 4
    OUTLINE = 8
    SHADOW = 16
    CONDENSE = 32
    EXTEND = 64


FONT_NAMES = {
    0: "Chicago",
    1: "Geneva",
    2: "New York",
    3: "Geneva",
    4: "Monaco",
    5: "Venice",
    6: "London",
    7: "Athens",
    8: "San Francisco",
    9: "Toronto",
    11: "Cairo",
    12: "Los Angeles",
    13: "Zapf Dingbats",
    14: "Bookman",
    15: "Helvetica Narrow",
    16: "Palatino",
    18: "Zapf Chancery",
    20: "Times",
    21: "Helvetica",
    22: "Courier",
    23: "Symbol",
    24: "Mobile",
    33: "Avant Garde",
    34: "New Century Schoolbook",
}


def to_fixed(number: float) -> int:
    return round(number * 65536)


def from_fixed(fixed: int) -> float:
    return fixed / 65536
