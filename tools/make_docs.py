"""Writes the pages of docs/ that are made from the code's own tables, and their pictures."""

import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.observations import NO_OUTCOME, Observation, observations
from inkproof.fixtures.probe import Probe, Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import named_sheets, own_job, pack
from inkproof.harness.drivers import DRIVERS, DriverModel, Setup
from inkproof.harness.drivers.raster.outlines import font_file
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.printers import PRINTERS
from inkproof.harness.quickdraw import Canvas, Kind, Picture, Verb
from inkproof.lab.pictures.rendering import render

DOCS = Path(__file__).resolve().parents[1] / "docs"
PICTURED = ("laserwriter", "stylewriter")
SHARED = [probe for probe in PROBES if own_job(probe) is None]
FAMILIES = {
    "LaserWriter": ("laserwriter", "laserwriter-8"),
    "ImageWriter": ("imagewriter",),
    "ImageWriter LQ": ("imagewriter-lq",),
    "StyleWriter": ("stylewriter-2.1",),
}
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
        "The rule above a probe is drawn half before it and half after. Where a half is missing,\n"
        "grey, broken or of another width, the driver was not in its usual state there.\n"
        "[drivers.md](drivers.md#keeping-probes-apart) has what a run does about that.",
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
        "through a driver that gives them a meaning. One that sends PostScript with no saved\n"
        "state shares a sheet if the driver is not a PostScript one.",
        probe_table([probe for probe in PROBES if own_job(probe)]),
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
        [
            f"`{m.name}`",
            m.summary,
            "PostScript" if m.postscript else "{} x {} dpi".format(*m.dpi),
            "[the driver](observed.md)" if m.observed else "documents alone",
        ]
        for m in DRIVERS.values()
    ]
    printers = [
        [f"`{m.name}`", "{} x {}".format(*m.dpi), "yes" * m.colour, f"`{m.default_driver}`"]
        for m in PRINTERS.values()
        if not m.postscript
    ]
    parts = [
        f"# Support matrix\n\n{NOTICE}",
        "## Comments that each driver model honours",
        table(["Comment", *(", ".join(names) for names in groups.values())], comments),
        "## Driver models",
        table(["Name", "Stands for", "Makes", "Rests on"], drivers),
        "## Printer models",
        table(["Name", "dpi", "Colour", "Usual driver"], printers),
        "The LaserWriters have [a table of their own](laserwriter.md). A model may also be named\n"
        "as its badge has it, such as `Color StyleWriter 2400`, or by the path of a PPD file.",
    ]
    return "\n\n".join(parts) + "\n"


def documented(probe: Probe, like: DriverModel) -> str:
    """What Appendix B leads one to expect of a driver of this kind."""
    as_written = replace(like, habits=frozenset(), layout="80/20")
    if like.postscript:
        as_written = DRIVERS["laserwriter-appendix-b"]
    elif like.name.startswith("stylewriter"):
        as_written = DRIVERS["stylewriter"]
    target = Target(as_written, 1500)
    return "" if probe.needs(target) else probe.expect(target)


def shown(seen: Observation | None, promised: str) -> str:
    if seen is None:
        return "skipped"
    outcome = seen.outcome if seen.outcome == promised else f"**{seen.outcome}**"
    return outcome + f" ({seen.without})" * bool(seen.without)


def observed_table(models: list[DriverModel]) -> str:
    names = [name for model in models for name in model.observed]
    columns: dict[str, dict[str, Observation]] = {}
    for seen in sorted(observations(), key=lambda one: one.colour_quickdraw):
        if seen.driver in names:
            head = seen.driver + " †" * (not seen.colour_quickdraw)
            columns.setdefault(head, {})[seen.probe] = seen
    heads = sorted(columns)
    rows = [
        [f"`{probe.name}`", promised]
        + [shown(columns[head].get(probe.name), promised) for head in heads]
        for probe in PROBES
        if any(probe.name in column for column in columns.values())
        for promised in [documented(probe, models[0])]
    ]
    return table(["Probe", "Appendix B", *heads], rows)


def observed_page() -> str:
    parts = [
        f"# Appendix B beside Apple's drivers\n\n{NOTICE}",
        "Each driver ran in an emulated Macintosh, and its jobs were read in inkproof's printer\n"
        "emulators: no printer or paper took part. [probes.md](probes.md) has the questions and\n"
        "outcomes, [drivers.md](drivers.md#what-apples-drivers-do) the findings in brief, and\n"
        "`fixtures/observations.csv` the measures. `tools/observe.py BENCH` adds a driver.",
        "- The column for Appendix B is that of a model written from it. Where it is silent, the\n"
        "  model does the plain thing.\n"
        "- An outcome in **bold** is not that one.\n"
        "- In brackets is the outcome with the probe's comments left out. There\n"
        f"  `{NO_OUTCOME}` means that the page shows none of the probe's outcomes.\n"
        "- † marks a Macintosh with no Color QuickDraw.",
    ]
    for title, names in FAMILIES.items():
        parts += [f"## {title}", observed_table([DRIVERS[name] for name in names])]
    return "\n\n".join(parts) + "\n"


PAGES = {"probes.md": probes_page, "support.md": support_page, "observed.md": observed_page}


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


def one_drawing() -> Picture:
    canvas = Canvas(216, 132)
    canvas.pen(2)
    with canvas.dashed(9, 5):
        canvas.rect((4, 4, 212, 128), Verb.FRAME)
    canvas.smooth_polygon([(16, 66), (48, 10), (88, 30), (76, 84), (36, 122)], close=True)
    with canvas.rotated(30, (176, 94)):
        canvas.rect((156, 80, 196, 108), Verb.FRAME)
    canvas.font("Times", 22)
    with canvas.text_block(-20):
        canvas.text((104, 60), "Sideways")
    return canvas.picture


def draw_two_drivers(work: Path) -> None:
    captions = {
        "laserwriter": "LaserWriter: the comments are honoured",
        "imagewriter": "ImageWriter: they are ignored",
    }
    picture, font = one_drawing(), ImageFont.truetype(font_file("Helvetica"), 20)
    width, height = 2 * int(picture.frame.width), 2 * int(picture.frame.height)
    pair = Image.new("L", (2 * width + 64, height + 64), 255)
    for side, (name, caption) in enumerate(captions.items()):
        render(picture, DRIVERS[name], work / "page.png", setup=Setup(), dpi=(288, 288), warn=str)
        page = Image.open(work / "page.png").convert("L")
        left, top = (4 * edge for edge in DRIVERS[name].page_rect(LETTER)[:2])
        drawn = page.crop((left, top, left + 2 * width, top + 2 * height)).reduce(2)
        at = 16 + side * (width + 32)
        pair.paste(drawn, (at, 14))
        ImageDraw.Draw(pair).text((at + width // 2, height + 38), caption, 0, font, "mm")
    pair.quantize(8).save(DOCS / "images" / "two-drivers.png", optimize=True)


def main() -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    for name, page in PAGES.items():
        (DOCS / name).write_text(page())
    with tempfile.TemporaryDirectory() as work:
        draw_sheets(Path(work))
        draw_two_drivers(Path(work))


if __name__ == "__main__":
    main()
