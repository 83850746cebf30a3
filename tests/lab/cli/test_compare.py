import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from inkproof.harness.geometry import Box
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import TYPICAL, simulate_scan
from inkproof.lab.cli import main
from support.random_pages import ORIGIN, compose, postscript, printed

CELLS = [
    cell._replace(planted=cell.planted and cell.fault == "missing word") for cell in compose(2)
]
FAULTY_CELL = next(cell.box.moved(*ORIGIN) for cell in CELLS if cell.planted)


def run(*arguments):
    return CliRunner().invoke(main, ["compare", *map(str, arguments)])


def pair(folder, **options):
    printed(postscript(CELLS, marks=options.get("marks", False))).save(folder / "page.png")
    simulate_scan(printed(postscript(CELLS, **options)), 1).save(folder / "scan.png")
    return folder / "page.png", folder / "scan.png"


@pytest.fixture(scope="module")
def correct(tmp_path_factory):
    return pair(tmp_path_factory.mktemp("correct"))


@pytest.mark.parametrize(("marks", "aligned_by"), [(True, "marks"), (False, "content")])
def test_a_fault_is_placed_on_the_paper_and_drawn(tmp_path, marks, aligned_by):
    picture = tmp_path / "new" / "diff.png"
    result = run(*pair(tmp_path, faulty=True, marks=marks), "--json", "--diff", picture)
    report = json.loads(result.stdout)
    assert (result.exit_code, report["verdict"], report["aligned_by"]) == (1, "differs", aligned_by)
    (region,) = report["regions"]
    box = Box(*region["box"])
    assert region["kind"] == "missing"
    assert box.intersection(FAULTY_CELL) == box
    assert box.centre[1] == pytest.approx(FAULTY_CELL.centre[1] - 3, abs=7)
    assert Image.open(picture).mode == "RGB"


def test_a_later_page_of_postscript_is_the_original(tmp_path, correct):
    job = tmp_path / "job.ps"
    job.write_bytes(b"%!PS\nshowpage\n" + postscript(CELLS))
    result = run(job, correct[1], "--page", 2)
    assert (result.exit_code, result.stdout) == (0, "match\n")
    assert "has 2 pages, so no page 3" in run(job, correct[1], "--page", 3).stderr


@pytest.mark.parametrize(("stated", "rows"), [(20, 3300), (20, 3100), (72, 3300), (9600, 3300)])
def test_an_original_with_a_silly_resolution_gets_a_likely_size(tmp_path, stated, rows):
    page, scan = pair(tmp_path, faulty=True)
    Image.open(page).crop((0, 0, 2550, rows)).save(page, dpi=(stated, stated))
    (region,) = json.loads(run(page, scan, "--json").stdout)["regions"]
    # With no known paper's shape, the page is taken to be as long as the scan.
    scale = 1 if rows == 3300 else max(Image.open(scan).size) / rows
    box = Box(*(edge / scale for edge in region["box"]))
    assert box.intersection(FAULTY_CELL) == box


def test_a_streak_is_one_note_and_no_difference(tmp_path, correct):
    pixels = np.array(Image.open(correct[1]))
    pixels[:, 1200:1202] = pixels[:, 1200:1202] * 0.8
    Page(pixels, (300, 300)).save(tmp_path / "streak.png")
    result = run(correct[0], tmp_path / "streak.png")
    assert result.stdout.splitlines() == [
        "note: a faint streak runs right across the page; clean the scanner's glass",
        "match",
    ]


def test_a_mirrored_page_differs(tmp_path, correct):
    scan = simulate_scan(printed(postscript(CELLS)), 2, settings=replace(TYPICAL, quarter_turns=0))
    Page(scan.pixels[:, ::-1].copy(), scan.dpi).save(tmp_path / "mirror.png")
    result = run(correct[0], tmp_path / "mirror.png")
    assert result.exit_code == 1
    assert "mirror image" in result.stdout


def test_a_blank_scan_is_inconclusive(tmp_path, correct):
    Image.new("L", (850, 1100), 250).save(tmp_path / "blank.png")
    result = run(correct[0], tmp_path / "blank.png", "--json", "--diff", tmp_path / "diff.png")
    assert result.exit_code == 3
    assert "not found in the scan" in json.loads(result.stdout)["reason"]
    assert "not written" in result.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--page", 2], "has 1 page, so no page 2"),
        (["--scan-page", 2], "has 1 page, so no page 2"),
        (["--dpi", 20], "165 inches long"),
        (["--diff", "diff.txt"], "must end in"),
    ],
)
def test_bad_input_is_named(correct, options, cause):
    result = run(*correct, *options)
    assert result.exit_code == 2
    assert cause in result.stderr
