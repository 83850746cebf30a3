"""Shapes for the text modes. They are our own, so text lands in the right place but looks new."""

import unicodedata
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from inkproof.harness.printers.ink import Dots

ROWS = 18
"""A glyph has a row for each step of the paper under nine wires."""
CELL = 16
"""A fixed-pitch glyph has two columns for each of its eight columns of graphics."""

_Stroke = list[tuple[float, float]]

_NATIONAL_CODES = "#@[\\]`{|}~"
# In the order of the language switches.
_NATIONAL = (
    _NATIONAL_CODES,
    "£§°çéùàòèì",
    "#@ÆØÅ`æøå~",
    "£@[\\]`{|}~",
    "#§ÄÖÜ`äöüß",
    "#@ÄÖÅ`äöå~",
    "£à°ç§`éùè¨",
    "£§¡Ñ¿`°ñç~",
)
_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0303": "tilde",
    "\u0308": "diaeresis",
    "\u030a": "ring",
    "\u0327": "cedilla",
}
_MOUSE_TEXT = range(0xC0, 0xE0)
# The dots that each character from the space to the tilde takes in a proportional pitch, as a digit
# of base 36. They are the ImageWriter II's, as the emulator apple2ts has them.
_WIDTHS = (
    "77aecgd777cc7c7ccccccccccc77ccccegfefffef9dcdhgf"
    "dgfcefghbebcccch7ccaccacc87a8gccccacaccgccaa7ad"
)
_USUAL_WIDTH = 12
_PROPORTIONAL_GAP = 4
# The scale of each height, and the row at which it starts.
_HEIGHTS = {"full": (2, 0), "half": (1, 6), "superscript": (1, 0), "subscript": (1, 9)}


def glyph_name(code: int, language: int, slashed_zero: bool) -> str:
    if code in _MOUSE_TEXT:
        return f"M{code - _MOUSE_TEXT.start}"
    character = chr(code & 0x7F)
    if character in _NATIONAL_CODES:
        return _NATIONAL[language][_NATIONAL_CODES.index(character)]
    return "Ø" if character == "0" and slashed_zero else character


@cache
def glyph(name: str, height: str, proportional: bool, fine: bool) -> Dots:
    """A character and the space after it. A `fine` one takes two passes, half a dot apart."""
    strokes = _strokes(name)
    across = [x for stroke in strokes for x, _ in stroke]
    left, stretch, width = 0.0, 3.0, CELL
    if proportional:
        left, width = min(across, default=0), _width(name)
        stretch = min(3, (width - _PROPORTIONAL_GAP) / max(1, max(across, default=0) - left))
    scale, top = _HEIGHTS[height]
    step = 1 if fine or height != "full" else 2
    dots = np.zeros((ROWS, width), bool)
    for stroke in strokes:
        points = [((x - left) * stretch, (top + y * scale) / step) for x, y in stroke]
        for start, end in pairwise([points[0], *points]):
            count = round(max(abs(end[0] - start[0]) / step, abs(end[1] - start[1]))) + 1
            columns, rows = np.linspace(start, end, count).round().astype(int).T
            dots[rows * step, columns] = True
    return dots


def _width(name: str) -> int:
    """An accented letter is as wide as the plain one."""
    place = ord(unicodedata.normalize("NFD", name)[0]) - ord(" ")
    return int(_WIDTHS[place], 36) if len(name) == 1 and place < len(_WIDTHS) else _USUAL_WIDTH


def _strokes(name: str) -> list[_Stroke]:
    font = _font()
    base, *marks = list(unicodedata.normalize("NFD", name))
    if name in font or not marks:
        return font.get(name, [])
    strokes = font[base][1:] if base == "i" else font[base]
    if base.isupper():
        # There is no wire above a capital, so it shrinks to make room for its accent.
        strokes = [[(x, 2 + y * 2 / 3) for x, y in stroke] for stroke in strokes]
    return strokes + font[_ACCENTS[marks[0]]]


@cache
def _font() -> dict[str, list[_Stroke]]:
    text = Path(__file__).with_name("glyphs.txt").read_text("utf-8").partition("\n\n")[2]
    entries = (entry.split() for line in text.splitlines() for entry in line.split("\t"))
    return {
        name: [
            [(int(x), int(y)) for x, y in zip(chain[::2], chain[1::2], strict=True)]
            for chain in chains
        ]
        for name, *chains in entries
    }
