"""Writes the pages of docs/ that are made from the code's own tables, and their pictures."""

import tempfile
from pathlib import Path

from PIL import Image

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.probe import Probe, Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import named_sheets, pack
from inkproof.harness.drivers import DRIVERS, Setup
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.printers import PRINTERS
from inkproof.harness.quickdraw import Kind
from inkproof.lab.pictures.rendering import render

DOCS = Path(__file__).resolve().parents[1] / "docs"
PICTURED = ("laserwriter", "stylewriter")
SHARED = [probe for probe in PROBES if probe.job is None]
NOTICE = "<!-- Written by tools/make_docs.py. Change the code, and run that. -->"


def table(heads: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows))


def probe_table(probes: list[Probe]) -> str:
    def outcomes(probe: Probe) -> str:
        expected = probe.expect(Target(DRIVERS["laserwriter"], 1500))
        names = (f"**{name}**" if name == expected else name for name in probe.outcomes)
        looks = (outcome.looks for outcome in probe.outcomes.values())
        return "; ".join(f"{name}: {look}" for name, look in zip(names, looks, strict=True))

    rows = [
        [f"`{p.name}`", " ".join(str(int(kind)) for kind in p.comments), p.question, outcomes(p)]
        for p in probes
    ]
    return table(["Probe", "Comments", "Question", "Outcomes"], rows)


def probes_page() -> str:
    parts = [
        f"# The probes\n\n{NOTICE}",
        f"There are {len(PROBES)} probes. Each asks one question, and names the outcomes that\n"
        "paper can show. The outcome in bold is that of the `laserwriter` model on a Level 1\n"
        "printer. Each picture has `laserwriter` on the left and `stylewriter` on the right.",
    ]
    for number, (layout,) in enumerate(pack(SHARED), 1):
        parts += [
            f"## Sheet {number}",
            f"![Sheet {number} under two driver models](images/sheet-{number}.png)",
            probe_table([cell.probe for cell in layout.cells]),
        ]
    parts += [
        "## Jobs of their own",
        "These may kill a job, need two pages, or act on the whole page. A run prints them only\n"
        "through a driver that gives them a meaning.",
        probe_table([probe for probe in PROBES if probe.job]),
    ]
    return "\n\n".join(parts) + "\n"


def support_page() -> str:
    groups: dict[tuple[frozenset[Kind], frozenset[Kind]], list[str]] = {}
    for model in DRIVERS.values():
        groups.setdefault((model.honours, model.refuses), []).append(f"`{model.name}`")
    comments = [
        [f"{int(kind)} {kind.name}"]
        + ["yes" if kind in yes else "refused" if kind in no else "" for yes, no in groups]
        for kind in Kind
    ]
    drivers = [
        [f"`{m.name}`", m.summary, "PostScript" if m.postscript else "{} x {} dpi".format(*m.dpi)]
        for m in DRIVERS.values()
    ]
    printers = [
        [f"`{m.name}`", "{} x {}".format(*m.dpi), "yes" * m.colour, f"`{m.default_driver}`"]
        for m in PRINTERS.values()
    ]
    parts = [
        f"# Support matrix\n\n{NOTICE}",
        "## Comments that each driver model honours",
        table(["Comment", *(", ".join(names) for names in groups.values())], comments),
        "## Driver models",
        table(["Name", "Stands for", "Makes"], drivers),
        "## Printer models",
        table(["Name", "dpi", "Colour", "Usual driver"], printers),
        "The path of a PPD file also serves as a printer model.",
    ]
    return "\n\n".join(parts) + "\n"


PAGES = {"probes.md": probes_page, "support.md": support_page}


def draw_sheets(work: Path) -> None:
    setup, width = Setup(colour=False, resources=write_resource_file(work)), int(SHEET.width)
    for name, picture in named_sheets(SHARED).items():
        pair = Image.new("L", (4 * width + 60, 2 * int(SHEET.height)), 255)
        for side, driver in enumerate(DRIVERS[name] for name in PICTURED):
            render(picture, driver, work / "page.png", setup=setup, dpi=(288, 288), warn=str)
            page = driver.page_rect(LETTER)
            area = [4 * edge for edge in SHEET.moved(page.left, page.top)]
            sheet = Image.open(work / "page.png").convert("L").crop(area).reduce(2)
            pair.paste(sheet, (side * (2 * width + 60), 0))
        pair.quantize(8).save(DOCS / "images" / f"{name}.png", optimize=True)


def main() -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    for name, page in PAGES.items():
        (DOCS / name).write_text(page())
    with tempfile.TemporaryDirectory() as work:
        draw_sheets(Path(work))


if __name__ == "__main__":
    main()
