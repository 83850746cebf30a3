"""The ImageWriters. docs/imagewriter.md says which of these figures are assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from inkproof.harness.geometry import A4, LEGAL, LETTER, Box, Paper
from inkproof.harness.printers.model import RasterModel

FEEDS_AN_INCH = 144

_LINE = 576
# The tractors decide where the line starts. These centre it on the paper.
_AREAS = {
    paper: Box(left, 0, left + _LINE, paper.height)
    for paper, left in ((LETTER, 18), (A4, 10), (LEGAL, 18))
}
_RIBBON = {"yellow": (250, 220, 30), "magenta": (230, 50, 130), "cyan": (20, 140, 215)}


@dataclass(frozen=True, kw_only=True)
class ImageWriterModel(RasterModel):
    """A dot-matrix printer."""

    family: str = "imagewriter"
    default_driver: str = "imagewriter"
    dpi: tuple[int, int] = (160, 144)
    fine_grid: tuple[int, int] = (480, 432)
    page_dpi: int = 300
    dot_size: float = 1.0
    flow: str = "cts"
    appletalk_type: str = "ImageWriter"
    areas: Mapping[Paper, Box] = field(default_factory=_AREAS.copy, repr=False, hash=False)
    inks: Mapping[str, tuple[int, int, int]] = field(
        default_factory=_RIBBON.copy, repr=False, hash=False
    )
    wires: int = 8
    """How many print in one pass of the finest graphics."""
    line_inches: float = 8
    identity: bytes
    """The start of its answer to ESC ?, or nothing if it gives none."""
    card_answers: bool = False
    """Whether its LocalTalk card passes that answer on."""
    lacks: bytes
    """The letters of the family's escape commands that this model does not know."""


_LQ_ONLY = b"CUhtk=@"

IMAGEWRITERS = (
    ImageWriterModel(
        name="imagewriter",
        colour=False,
        buffer_size=1024,
        identity=b"",
        lacks=_LQ_ONLY + b"?KamMwWxyz&",
    ),
    ImageWriterModel(
        name="imagewriter-ii", colour=True, buffer_size=2048, identity=b"IW10", lacks=_LQ_ONLY
    ),
    ImageWriterModel(
        name="imagewriter-lq",
        default_driver="imagewriter-lq",
        appletalk_type="LQ",
        colour=True,
        dpi=(320, 216),
        fine_grid=(640, 432),
        page_dpi=360,
        dot_size=0.65,
        wires=24,
        line_inches=13.6,
        buffer_size=5120,
        identity=b"LQ1",
        card_answers=True,
        lacks=b"",
    ),
)
