"""The LaserWriters, with the figures of their PPD files."""

from dataclasses import dataclass, field
from functools import partial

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


def _model(
    name: str,
    product: str,
    version: tuple[str, int],
    free_memory: int,
    areas: tuple[_Corners, _Corners, _Corners],
    *,
    dpi: int = 300,
    screen: int = 60,
    fonts: frozenset[str] = _FONTS_35,
    wait: int = 30,
) -> LaserWriterModel:
    """`areas` are those of letter, A4 and legal paper. Level 2's versions count from 2000."""
    level = 2 if float(version[0]) >= 2000 else 1
    sizes = zip((LETTER, A4, LEGAL), areas, strict=True)
    return LaserWriterModel(
        name=f"laserwriter-{name}".rstrip("-"),
        product=product,
        version=version[0],
        revision=version[1],
        language_level=level,
        dpi=(dpi, dpi),
        screen=screen,
        fonts=fonts,
        path_limit=LEVEL_1_PATH_LIMIT if level == 1 else None,
        free_memory=free_memory,
        wait_timeout=wait,
        areas={paper: imageable_box(paper, *corners) for paper, corners in sizes},
    )


_FIRST = (18, 8, 593, 784), (17, 22, 578, 820), (65, 37, 547, 972)
_PLUS = (18, 7.92, 593.76, 784.32), (17.28, 22.08, 577.68, 819.84), (64.08, 42, 547.68, 966.24)
_II = (15, 8, 597, 784), (13, 10, 577, 832), (15, 8, 597, 1000)
_IIF = (31, 31, 583, 761), (27, 31, 571, 811), (15, 8, 597, 1000)
_NT = (15, 6, 597, 773), (13, 4, 577, 825), (15, 6, 597, 989)
_NTR = (14.16, 5.4, 597.84, 773.4), (12.96, 3.6, 581.28, 825.6), (14.16, 5.4, 597.84, 989.4)
_320 = (9.36, 14.28, 600.72, 783.72), (10.56, 7.68, 586.56, 829.68), (64, 54, 548, 954)
_310 = (9.84, 9.12, 593.28, 775.68), (6, 7.92, 581.76, 826.56), (25.92, 251.04, 578.64, 982.32)
_360 = (14.16, 11.34, 597.84, 777.66), (13.2, 11.34, 581.52, 827.82), (14.16, 11.34, 597.84, 993.66)
_PRO = (9.84, 14.22, 601.2, 783.66), (9.84, 14.22, 578.16, 833.82), (9.84, 14.22, 601.2, 999.66)
_810 = (16, 14.4, 595.4, 778), (16, 16, 578.88, 825.17), (16, 9.81, 596.16, 995)
_16 = (11.52, 14.16, 599.04, 782.04), (10.68, 14.16, 582.84, 831.96), (11.52, 14.16, 599.04, 998.04)
_fine = partial(_model, dpi=600, screen=85)

LASERWRITERS = (
    _model("", "LaserWriter", ("23.0", 0), 173_936, _FIRST, fonts=_FONTS_13),
    _model("plus", "LaserWriter Plus", ("38.0", 2), 172_872, _PLUS),
    _model("iint", "LaserWriter II NT", ("47.0", 1), 434_204, _II, wait=40),
    _model("iintx", "LaserWriter II NTX", ("47.0", 1), 434_204, _II, wait=40),
    # These two PPDs leave Zapf Dingbats out of the 35, which is taken for a slip.
    _model("iif", "LaserWriter IIf", ("2010.113", 1), 296_304, _IIF),
    _model("iig", "LaserWriter IIg", ("2010.113", 1), 509_428, _IIF, screen=106),
    _model("personal-nt", "LaserWriter Personal NT", ("51.8", 0), 402_366, _NT),
    _model("personal-ntr", "LaserWriter Personal NTR", ("2010.129", 1), 1_203_433, _NTR),
    _model("personal-320", "LaserWriter Personal 320", ("2013.112", 1), 425_600, _320, screen=53),
    _model("select-310", "LaserWriter-Select 310", ("52.5", 0), 203_912, _310, fonts=_FONTS_13),
    _fine("select-360", "LaserWriter Select 360", ("2013.112", 1), 1_203_584, _360, wait=300),
    _fine("pro-600", "LaserWriter Pro 600", ("2010.130", 1), 2_078_077, _PRO),
    _fine("pro-630", "LaserWriter Pro 630", ("2010.130", 1), 2_406_169, _PRO),
    _model("pro-810", "LaserWriter Pro 810", ("2011.113", 12), 430_000, _810, dpi=400),
    _fine("16-600", "LaserWriter 16/600 PS", ("2014.106", 1), 1_539_456, _16, wait=300),
    # No PPD of these two has been seen. Their version is the 16/600's, and so are the 12/640's
    # memory and areas; the 4/600's are those of the Personal 320, which it replaced.
    _fine("4-600", "LaserWriter 4/600 PS", ("2014.106", 1), 425_600, _320, wait=300),
    _fine("12-640", "LaserWriter 12/640 PS", ("2014.106", 1), 1_539_456, _16, wait=300),
)
