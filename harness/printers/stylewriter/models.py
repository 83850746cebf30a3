"""The StyleWriters. docs/stylewriter.md says which of these figures are assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from inkproof.harness.geometry import PAPERS, POINTS_PER_INCH, Box, Paper
from inkproof.harness.printers.model import RasterModel

DPI = 360
RESERVE = 2048
"""Bytes of the buffer that a host should leave free."""

_CARTRIDGE = {"yellow": (255, 235, 0), "magenta": (235, 20, 150), "cyan": (0, 170, 235)}
# In dots. Where the two known drivers differ, the top and bottom are the wider of their margins.
_SIDE, _TOP, _BOTTOM = 72, 90, 114


def _areas(widest: int) -> dict[Paper, Box]:
    """A row is whole bytes, so the width is a multiple of 8 dots."""
    per_point = DPI // POINTS_PER_INCH
    areas = {}
    for paper in PAPERS.values():
        width = min(widest, paper.width * per_point - 2 * _SIDE) // 8 * 8
        dots = _SIDE, _TOP, _SIDE + width, paper.height * per_point - _BOTTOM
        areas[paper] = Box(*(edge / per_point for edge in dots))
    return areas


@dataclass(frozen=True, kw_only=True)
class StyleWriterModel(RasterModel):
    """An ink-jet printer with no fonts and no flow control. The host asks how much room it has."""

    family: str = "stylewriter"
    default_driver: str = "stylewriter"
    dpi: tuple[int, int] = (DPI, DPI)
    fine_grid: tuple[int, int] = (DPI, DPI)
    page_dpi: int = DPI
    dot_size: float = 0.3
    baud: int = 57600
    flow: str = "none"
    needs_dialogue: bool = True
    appletalk_type: str = "StyleWriter1200AT"
    inks: Mapping[str, tuple[int, int, int]] = field(
        default_factory=_CARTRIDGE.copy, repr=False, hash=False
    )
    identity: bytes
    end_of_identity: bytes = b"\r"
    variant: int | None = None
    """Tells apart the colour models, which share an identity. The others must not be asked."""
    buffer_unit: int = 256
    """The bytes in each unit of free space that it reports."""
    differences: bool = True
    """Whether each row is sent as its difference from the row above."""
    reports_idle: bool = True
    """Whether its status says when it has finished. The first model always reads as busy."""
    has_sensors: bool = False
    """Whether it can tell that its door is open or its ink has run out."""
    line_dots: int = 2896
    """How far right a band may reach: the furthest that either known driver goes."""
    lacks: bytes = b""
    """The family's commands that it is known not to have."""
    band_rows: int = 800
    block_size: int = 16000
    """The most that we put in one block. It is within the limits of both known drivers."""
    job_start: bytes = b""
    black_page_start: bytes = b"nuA"
    colour_page_start: bytes = b""
    job_end: bytes = b"El"


_II = StyleWriterModel(
    name="stylewriter-ii", identity=b"SW", colour=False, buffer_size=0xF8 * 256, areas=_areas(2880)
)
_1500 = replace(
    _II,
    name="stylewriter-1500",
    identity=b"CS",
    variant=4,
    colour=True,
    buffer_size=0x87 * 256,
    line_dots=2920,
    job_start=b"Dm0nZAH",
    black_page_start=b"L",
    colour_page_start=b"L",
)
_2200 = replace(
    _1500,
    name="stylewriter-2200",
    variant=2,
    appletalk_type="ColorStyleWriter2400AT",
    buffer_size=0xA3 * 256,
    areas=_areas(2920),
    has_sensors=True,
    band_rows=400,
    job_start=b"Dm2nZA",
    black_page_start=b"BL",
    colour_page_start=b"HL",
)

STYLEWRITERS = (
    replace(
        _II,
        name="stylewriter",
        identity=b"IJ10",
        buffer_size=0xA0 * 64,
        buffer_unit=64,
        differences=False,
        reports_idle=False,
        line_dots=2880,
        lacks=b"PF",
        block_size=8000,
    ),
    _II,
    # Apple's driver reads three bytes of a name, and would take a fourth for the next answer.
    replace(_II, name="stylewriter-1200", identity=b"SW3", end_of_identity=b"", job_end=b"EYl"),
    _1500,
    _2200,
    replace(_2200, name="stylewriter-2400", variant=1, buffer_size=0xF8 * 256),
    replace(_2200, name="stylewriter-2500", variant=5, buffer_size=0x80 * 256),
)
