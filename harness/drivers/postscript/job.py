"""A whole PostScript job, by Adobe's Document Structuring Conventions 3.0."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from inkproof.harness.drivers.document import Document, Placement, Setup
from inkproof.harness.drivers.models import DriverModel
from inkproof.harness.drivers.player.play import play
from inkproof.harness.drivers.player.stage import Warn
from inkproof.harness.drivers.postscript.device import PostScriptWriter
from inkproof.harness.drivers.postscript.syntax import numbers, string
from inkproof.harness.geometry import Box

if TYPE_CHECKING:
    from inkproof.harness.page import Page

_PROCSET = "procset inkproof 1.0 0"
_LONGEST_TITLE = 48


def write_job(document: Document, model: DriverModel, setup: Setup, warn: Warn) -> bytes:
    writer = PostScriptWriter(colour=setup.colour, warn=warn, habits=model.habits)
    pages: list[str] = []
    forms = False
    for number, placements in enumerate(document, 1):
        pages += [f"%%Page: {number} {number}", *_page(placements, model, setup, writer, warn)]
        pages.append("copypage" if writer.keeps_page else "showpage")
        forms |= writer.keeps_page
    return _assemble(pages, len(document), model, setup, writer, forms=forms)


def write_pixels(pages: Sequence["Page"], model: DriverModel, setup: Setup) -> bytes:
    """Pages that are already drawn, each as one image the size of the paper."""
    from inkproof.harness.drivers.postscript import images  # it loads NumPy

    lines = []
    paper = Box(0, 0, setup.paper.width, setup.paper.height)
    for number, page in enumerate(pages, 1):
        rgb = page.pixels if page.colour else page.pixels[:, :, None].repeat(3, axis=2)
        lines += [
            f"%%Page: {number} {number}",
            f"gsave 0 {numbers(paper.height)} translate 1 -1 scale",
            images.sampled(rgb, paper, colour=setup.colour),
            "grestore showpage",
        ]
    writer = PostScriptWriter(colour=setup.colour, warn=lambda _: None)
    return _assemble(lines, len(pages), model, setup, writer, forms=False)


def _assemble(
    pages: list[str],
    count: int,
    model: DriverModel,
    setup: Setup,
    writer: PostScriptWriter,
    *,
    forms: bool,
) -> bytes:
    paper = setup.paper
    lines = [
        *_header(model, setup, count, writer.fonts.names, forms=forms),
        "%%BeginProlog",
        f"%%BeginResource: {_PROCSET}",
        _prologue(),
        "%%EndResource",
        "%%EndProlog",
        "%%BeginSetup",
        f"%%BeginFeature: *PageSize {paper.name.capitalize()}",
        f"/{paper.name} where {{pop {paper.name}}} if",
        "%%EndFeature",
        "inkproof begin",
        *writer.fonts.job_setup(),
        "%%EndSetup",
        *pages,
        "%%Trailer",
        "erasepage end" if writer.keeps_page else "end",
        "%%EOF\n",
    ]
    return "\n".join(lines).encode("ascii")


def _header(
    model: DriverModel, setup: Setup, pages: int, fonts: list[str], *, forms: bool
) -> list[str]:
    paper = setup.paper
    needed = [f"%%+ font {font}" for font in fonts]
    if needed:
        needed[0] = f"%%DocumentNeededResources: font {fonts[0]}"
    return [
        "%!PS-Adobe-3.0",
        f"%%Creator: inkproof driver model {model.name}",
        f"%%Title: {string(setup.title.encode('mac_roman', 'replace')[:_LONGEST_TITLE])}",
        "%%LanguageLevel: 1",
        "%%DocumentData: Clean7Bit",
        f"%%DocumentMedia: {paper.name.capitalize()} {numbers(paper.width, paper.height)} 0 () ()",
        f"%%BoundingBox: 0 0 {numbers(paper.width, paper.height)}",
        f"%%Pages: {pages}",
        f"%%PageOrder: {'Special' if forms else 'Ascend'}",
        *needed,
        f"%%DocumentSuppliedResources: {_PROCSET}",
        "%%EndComments",
    ]


def _page(
    placements: Sequence[Placement],
    model: DriverModel,
    setup: Setup,
    writer: PostScriptWriter,
    warn: Warn,
) -> list[str]:
    rect = model.page_rect(setup.paper)
    whole = Box(0, 0, rect.width, rect.height)
    for placed in placements:
        frame, scale = placed.picture.frame, placed.scale
        shift = placed.x - frame.left * scale, placed.y - frame.top * scale
        writer.begin_picture(
            whole.intersection(placed.limit or whole), (scale, 0, 0, scale, *shift)
        )
        play(placed.picture, model, setup, writer, warn)
        writer.end_picture()
    return [
        "%%BeginPageSetup",
        f"Qv /page save put {numbers(rect.left, setup.paper.height - rect.top)} translate",
        "1 -1 scale Qbase currentmatrix pop",
        *writer.fonts.take_page_setup(),
        "%%EndPageSetup",
        writer.take_page() + "Qv /page get restore",
    ]


@cache
def _prologue() -> str:
    """Without its comments, which would cost a second or two on a serial line."""
    lines = Path(__file__).with_name("prologue.ps").read_text("ascii").splitlines()
    return "\n".join(line.strip() for line in lines if line and not line.startswith("%"))
