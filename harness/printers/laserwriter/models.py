"""The LaserWriters, with the figures of their PPD files."""

from dataclasses import dataclass, field

from inkproof.harness.geometry import A4, LEGAL, LETTER, Box, Paper
from inkproof.harness.printers.model import PrinterModel

LEVEL_1_PATH_LIMIT = 1500


@dataclass(frozen=True, kw_only=True)
class LaserWriterModel(PrinterModel):
    """A PostScript printer. `free_memory` is in bytes and `screen` in lines an inch."""

    family: str = "laserwriter"
    default_driver: str = "laserwriter"
    colour: bool = False
    appletalk_type: str = "LaserWriter"
    postscript: bool = True
    product: str
    version: str
    revision: int
    language_level: int
    fonts: frozenset[str] = field(repr=False)
    free_memory: int
    screen: int
    wait_timeout: int
    """Seconds for which the printer waits for more of a job."""


def _family(name: str, styles: str) -> set[str]:
    return {name if style == "." else f"{name}-{style}" for style in styles.split()}


_FONTS_13 = frozenset({"Symbol"}).union(
    _family("Courier", ". Bold Oblique BoldOblique"),
    _family("Helvetica", ". Bold Oblique BoldOblique"),
    _family("Times", "Roman Bold Italic BoldItalic"),
)
_FONTS_35 = _FONTS_13.union(
    _family("AvantGarde", "Book BookOblique Demi DemiOblique"),
    _family("Bookman", "Light LightItalic Demi DemiItalic"),
    _family("Helvetica-Narrow", ". Bold Oblique BoldOblique"),
    _family("NewCenturySchlbk", "Roman Bold Italic BoldItalic"),
    _family("Palatino", "Roman Bold Italic BoldItalic"),
    {"ZapfChancery-MediumItalic", "ZapfDingbats"},
)

_Corners = tuple[float, float, float, float]


def imageable_box(paper: Paper, left: float, bottom: float, right: float, top: float) -> Box:
    """Turns a PPD's corners, which count upwards, the other way up."""
    return Box(left, round(paper.height - top, 2), right, round(paper.height - bottom, 2))


def _areas(letter: _Corners, a4: _Corners, legal: _Corners) -> dict[Paper, Box]:
    sizes = (LETTER, letter), (A4, a4), (LEGAL, legal)
    return {paper: imageable_box(paper, *corners) for paper, corners in sizes}


LASERWRITERS = (
    LaserWriterModel(
        name="laserwriter",
        product="LaserWriter",
        version="23.0",
        revision=0,
        language_level=1,
        dpi=(300, 300),
        screen=60,
        fonts=_FONTS_13,
        path_limit=LEVEL_1_PATH_LIMIT,
        free_memory=173_936,
        wait_timeout=30,
        areas=_areas((18, 8, 593, 784), (17, 22, 578, 820), (65, 37, 547, 972)),
    ),
    LaserWriterModel(
        name="laserwriter-plus",
        product="LaserWriter Plus",
        version="38.0",
        revision=2,
        language_level=1,
        dpi=(300, 300),
        screen=60,
        fonts=_FONTS_35,
        path_limit=LEVEL_1_PATH_LIMIT,
        free_memory=172_872,
        wait_timeout=30,
        areas=_areas(
            (18, 7.92, 593.76, 784.32), (17.28, 22.08, 577.68, 819.84), (64.08, 42, 547.68, 966.24)
        ),
    ),
    LaserWriterModel(
        name="laserwriter-iint",
        product="LaserWriter II NT",
        version="47.0",
        revision=1,
        language_level=1,
        dpi=(300, 300),
        screen=60,
        fonts=_FONTS_35,
        path_limit=LEVEL_1_PATH_LIMIT,
        free_memory=434_204,
        wait_timeout=40,
        areas=_areas((15, 8, 597, 784), (13, 10, 577, 832), (15, 8, 597, 1000)),
    ),
    LaserWriterModel(
        name="laserwriter-select-360",
        product="LaserWriter Select 360",
        version="2013.112",
        revision=1,
        language_level=2,
        dpi=(600, 600),
        screen=85,
        fonts=_FONTS_35,
        path_limit=None,
        free_memory=1_203_584,
        wait_timeout=300,
        areas=_areas(
            (14.16, 11.34, 597.84, 777.66),
            (13.2, 11.34, 581.52, 827.82),
            (14.16, 11.34, 597.84, 993.66),
        ),
    ),
)
