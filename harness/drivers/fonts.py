"""Macintosh fonts, the printer fonts that stand in for them, and the widths of both."""

import json
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypedDict

from inkproof.harness.quickdraw.values import Style

SYMBOL = "Symbol"
OWN_ENCODING = frozenset({SYMBOL, "ZapfDingbats"})

# Mac OS Roman's mathematical signs, which the text fonts lack, and their codes in Symbol.
BORROWED = dict(
    zip(
        "≠∞≤≥∂∑∏π∫Ω√≈∆◊\uf8ff".encode("mac_roman"),
        bytes.fromhex("b9 a5 a3 b3 b6 e5 d5 70 f2 57 d6 bb 44 e0 f0"),
        strict=True,
    )
)


class Family(NamedTuple):
    """Printer fonts for plain, bold, italic and both, or one alone.

    `stretch` is how much wider the screen font runs. Apple's bitmap fonts are not ours to
    measure, so it is an estimate. The LaserWriter drivers print it `enlarged` by some factor.
    """

    faces: tuple[str, ...]
    stretch: float = 1.0
    enlarged: float = 1.0


def _faces(stem: str, plain: str, bold: str, italic: str) -> tuple[str, ...]:
    return tuple(f"{stem}-{end}".rstrip("-") for end in (plain, bold, italic, bold + italic))


_TIMES = _faces("Times", "Roman", "Bold", "Italic")
_HELVETICA = _faces("Helvetica", "", "Bold", "Oblique")
_COURIER = _faces("Courier", "", "Bold", "Oblique")
_NARROW = _faces("Helvetica-Narrow", "", "Bold", "Oblique")

_FAMILIES = {
    "times": Family(_TIMES),
    "helvetica": Family(_HELVETICA),
    "courier": Family(_COURIER),
    "symbol": Family((SYMBOL,)),
    "palatino": Family(_faces("Palatino", "Roman", "Bold", "Italic")),
    "bookman": Family(tuple(f"Bookman-{a}{b}" for b in ("", "Italic") for a in ("Light", "Demi"))),
    "avant garde": Family(
        tuple(f"AvantGarde-{a}{b}" for b in ("", "Oblique") for a in ("Book", "Demi"))
    ),
    "new century schoolbook": Family(_faces("NewCenturySchlbk", "Roman", "Bold", "Italic")),
    "helvetica narrow": Family(_NARROW),
    "zapf chancery": Family(("ZapfChancery-MediumItalic",)),
    "zapf dingbats": Family(("ZapfDingbats",)),
    "new york": Family(_TIMES, 1.15, 1.087),
    "geneva": Family(_HELVETICA, 1.06, 1.04),
    "monaco": Family(_COURIER, 1, 1.2),
    "chicago": Family(2 * _HELVETICA[1:2] + 2 * _HELVETICA[3:], 1.06),
}
_SAME_WIDTHS = {
    "arial": "helvetica",
    "arial narrow": "helvetica narrow",
    "n helvetica narrow": "helvetica narrow",
    "book antiqua": "palatino",
    "courier new": "courier",
    "new century schlbk": "new century schoolbook",
    "times new roman": "times",
}
# Bitmap fonts whose pitch is not the outline's, rounded.
_SCREEN_PITCH = {("monaco", 9): 6}
_SCREEN_SPACE = {("helvetica", 10): 2}
_COURIER_PITCH = 0.6
_SPACE = 32


class Face(NamedTuple):
    font: str
    style: Style  # what is left to synthesise
    family: str
    stretch: float
    plain: str  # the font that the screen's is made from
    smeared: bool  # the screen makes this bold face by adding a pixel to the plain one

    def screen_widths(self, size: float, *, fractional: bool) -> list[float]:
        if fractional:
            return _exact_widths(self.font, size * self.stretch)
        return _whole_widths(self.plain, self.family, size * self.stretch, self.smeared)

    def enlarged(self, size: float, *, whole_pitch: bool) -> float:
        """The factor by which the LaserWriter drivers change this size."""
        if whole_pitch and self.family == "courier" and size * _COURIER_PITCH >= 1:
            return round(size * _COURIER_PITCH) / _COURIER_PITCH / size
        return _FAMILIES[self.family].enlarged if self.family in _FAMILIES else 1


def is_known(name: str) -> bool:
    return name.lower() in _FAMILIES or name.lower() in _SAME_WIDTHS


@lru_cache(maxsize=256)
def choose_face(name: str, style: Style, available: frozenset[str] | None) -> Face:
    """Helvetica stands in for an unknown font, and it or Times for one that the printer lacks."""
    key = _SAME_WIDTHS.get(name.lower(), name.lower())
    faces, stretch, _ = _FAMILIES.get(key, _FAMILIES["helvetica"])
    if available is not None and faces[0] not in available:
        faces = _HELVETICA if faces[0].startswith(("Helvetica", "AvantGarde")) else _TIMES
    if len(faces) == 1:
        return Face(faces[0], style, key, stretch, faces[0], smeared=False)
    drawn = style & (Style.BOLD | Style.ITALIC)
    return Face(faces[drawn], style ^ drawn, key, stretch, faces[0], Style.BOLD in style)


def printer_fonts() -> list[str]:
    return sorted({face for family in _FAMILIES.values() for face in family.faces})


def widths(font: str) -> list[int]:
    """Thousandths of the size, by Mac OS Roman code or the font's own."""
    return _metrics()["widths"][font]


def glyph_name(code: int) -> str:
    return _metrics()["names"][code]


class _Metrics(TypedDict):
    names: list[str]
    widths: dict[str, list[int]]


@cache
def _metrics() -> _Metrics:
    metrics: _Metrics = json.loads(Path(__file__).with_name("metrics.json").read_bytes())
    return metrics


@lru_cache(maxsize=256)
def _exact_widths(font: str, size: float) -> list[float]:
    return [width * size / 1000 for width in widths(font)]


@lru_cache(maxsize=256)
def _whole_widths(font: str, family: str, size: float, smeared: bool) -> list[float]:
    key = family, round(size)
    pitch = _SCREEN_PITCH.get(key)
    whole = [width and (pitch or int(width + 0.5)) for width in _exact_widths(font, size)]
    whole[_SPACE] = _SCREEN_SPACE.get(key, whole[_SPACE])
    return [width + smeared for width in whole]
