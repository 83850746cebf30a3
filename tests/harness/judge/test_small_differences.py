"""What is just a fault, and what is just not. Each is drawn in one bare cell of a sheet."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.judge.dust import without_dust
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.marks import CONTENT, WEDGE
from inkproof.harness.judge.measures import Edge, Thickness
from inkproof.harness.judge.tolerance.band import excess
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import GENTLE, simulate_scan
from support.trial_sheets import cell, painted, trial_sheet

CELL = cell("moved 2 pt")
SQUARE = (30, 30, 90, 70)
CLEAN = replace(GENTLE, dust=0, spread=(0, 0))


def inside(*box):
    return Box(*box).moved(*CELL[:2])


def sheet(*boxes, level=0, printer="grey"):
    page = painted(trial_sheet(printer), CONTENT)
    for box in boxes:
        page = painted(page, inside(*box), level)
    return page


def aligned(expected, paper, **known):
    return replace(align(expected, simulate_scan(paper, 1, settings=CLEAN)), **known)


def kinds(expected, paper, box=CELL, **known):
    return {str(one.kind) for one in compare(aligned(expected, paper, **known), box)}


def thinned(page):
    """Each edge has lost most of a dot."""
    eaten = cv2.dilate(page.pixels, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
    return Page(cv2.addWeighted(eaten, 0.7, page.pixels, 0.3, 0), page.dpi)


def test_a_line_that_has_moved_along_itself_differs():
    assert kinds(sheet((20, 50, 100, 51)), sheet((22, 50, 102, 51)))


def test_a_speck_on_a_line_and_a_gap_in_it_are_dust():
    paper = painted(sheet((20, 50, 100, 53), (70, 48, 72, 50)), inside(40, 50, 42, 51.7))
    assert kinds(sheet((20, 50, 100, 53)), paper) == set()


def test_a_speck_is_not_made_a_fault_by_a_difference_that_is_not_judged():
    expected = sheet((20, 22, 90, 24))
    paper = sheet((20, 22, 90, 24), (20, 12, 90, 20), (50, 24, 52, 26))
    assert kinds(expected, paper, inside(0, 21, 132, 104)) == set()
    assert kinds(expected, paper)


def test_a_missing_hairline_is_found_though_the_bars_print_thin():
    hairline = (20, 50, 100, 50.24)
    assert kinds(sheet(hairline), thinned(sheet())) == {"missing"}
    assert kinds(sheet(hairline), painted(thinned(sheet()), inside(*hairline), 90)) == set()


def test_the_stub_of_a_dash_is_rounding_and_a_full_stop_is_not():
    assert kinds(sheet((50, 50, 52.4, 50.48)), sheet()) == set()
    assert kinds(sheet((50, 50, 51.2, 51.2)), sheet()) == {"missing"}


def test_ink_may_close_gaps_of_one_dot_but_not_of_a_point():
    fine = sheet(*((x, 30, x + 1.44, 70) for x in np.arange(30, 89, 1.68)))
    coarse = sheet(*((x, 30, x + 4, 70) for x in range(30, 90, 5)))
    assert kinds(fine, sheet((30, 30, 90.2, 70)), same_dots=True) == set()
    assert kinds(coarse, sheet((30, 30, 89, 70)), same_dots=True)


def test_a_pattern_is_held_to_its_place_where_the_job_places_every_dot():
    stripes, moved = (sheet(*((x, 20, x + 4, 60) for x in range(at, 110, 8))) for at in (10, 12))
    assert kinds(stripes, moved, same_dots=True)


def faded(page, share):
    """The two palest steps of the wedge print with this much of their ink."""
    for box, darkness in WEDGE[:2]:
        page = painted(page, box, round(255 * (1 - share * darkness)))
    return page


def test_a_pale_grey_may_print_as_faintly_as_the_wedges():
    alignment = aligned(sheet(SQUARE, level=224), faded(sheet(SQUARE, level=248), 0.3))
    assert (compare(alignment, CELL), doubt(alignment, CELL)) == ([], None)


def test_a_pale_grey_that_is_gone_is_in_doubt_if_the_wedge_is_faint_and_else_missing():
    faint, firm = (aligned(sheet(SQUARE, level=224), faded(sheet(), share)) for share in (0.4, 1))
    assert "pale grey" in doubt(faint, CELL)
    assert compare(firm, CELL)
    assert doubt(firm, CELL) is None


def test_a_speck_on_an_edge_is_taken_off_for_the_gauges():
    alignment = aligned(sheet(SQUARE), sheet(SQUARE, (50, 70, 51.5, 71.7)))
    gauge = Edge(CELL, "bottom")
    dusty, clean = (
        gauge.read(one.crop(CELL), one) - CELL.top
        for one in (alignment.scanned, without_dust(alignment, CELL))
    )
    assert dusty > 71.2
    assert clean == pytest.approx(70, abs=0.4)


@pytest.mark.parametrize(
    ("share", "grey"), [(0.01, 0.01), (0.04, 0.12), (0.068, 0.17), (0.12, 0.25)]
)
def test_a_tint_is_read_by_a_faint_wedge_and_bare_paper_is_not(share, grey):
    wedge = 0.005, 0.04, 0.12, 0.25, 0.4, 0.54, 0.7, 0.88
    scanned = InkMap(np.full((40, 40), share, np.float32), 4, 0, 0.24, wedge=wedge)
    assert scanned.coverage(scanned.ink) == pytest.approx(grey, abs=0.01)


def test_a_line_too_faint_to_be_a_stroke_still_has_a_thickness():
    scanned = aligned(sheet(), sheet()).scanned
    paper = np.full((16, 64), 0.02, np.float32)
    line = paper.copy()
    line[7:9] = 0.07
    assert Thickness(CELL).read(paper, scanned) is None
    assert Thickness(CELL).read(line, scanned) < 0.3


@pytest.mark.parametrize(
    ("drawn", "printed", "differs"),
    [
        ((220, 40, 30), (222, 42, 130), True),
        ((236, 0, 140), (225, 45, 135), False),
        ((47, 50, 127), (68, 40, 100), False),
        ((0, 150, 70), (8, 42, 20), False),
        ((0, 150, 70), (22, 22, 22), True),
    ],
    ids=[
        "red as magenta",
        "another magenta",
        "another purple",
        "green filled in",
        "green as black",
    ],
)
def test_a_colour_is_judged_by_its_hue(drawn, printed, differs):
    pages = (sheet(SQUARE, level=level, printer="colour") for level in (drawn, printed))
    assert ("colour" in kinds(*pages)) is differs


@pytest.mark.parametrize(("gain", "outside"), [(1, False), (1.05, True)])
def test_a_stroke_is_no_darker_for_lying_on_a_pixel_and_not_between_two(gain, outside):
    def stroke(middle):
        return np.tile(np.exp(-((np.arange(16) - middle) ** 2) / 6), (8, 1)).astype(np.float32)

    beyond = excess(stroke(7.5), gain * stroke(8), stroke(7.5), 0.7, peaked=True)
    assert bool(beyond.max() > 0.02) is outside
