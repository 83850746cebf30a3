from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from inkproof.harness.geometry import Box
from inkproof.harness.judge import overlay, planes
from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare, compare_each
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import TYPICAL, WORN, simulate_scan
from support.trial_sheets import CELLS, GREY_FAULTS, ORIGIN, PRINTERS, cell, painted, trial_sheet

GREYS = {"lighter grey", "darker grey", "gradient", "photograph", "wrong colour"}


@cache
def faulty_laser():
    alignment = align(trial_sheet(), simulate_scan(trial_sheet("laser", GREY_FAULTS), 7))
    return alignment, compare(alignment)


def in_cell(differences, name):
    return [found for found in differences if not found.box.intersection(cell(name)).empty]


def failed_cells(differences):
    return {name for name in CELLS if in_cell(differences, name)}


@pytest.mark.parametrize("settings", [TYPICAL, WORN], ids=["typical", "worn"])
@pytest.mark.parametrize("printer", PRINTERS)
def test_a_correct_page_matches(printer, settings):
    page = trial_sheet(printer)
    alignment = align(page, simulate_scan(page, len(printer), settings=settings))
    assert compare(alignment) == []
    in_doubt = {name for name in CELLS if doubt(alignment, cell(name))}
    assert in_doubt <= (GREYS if settings is WORN else set())


def test_greys_that_spreading_ink_fills_in_are_in_doubt():
    page = trial_sheet("inkjet")
    alignment = align(page, simulate_scan(page, 1, settings=replace(TYPICAL, spread=(0.25, 0.25))))
    assert "greys fill in" in doubt(alignment, cell("lighter grey"))
    assert doubt(alignment, cell("small print")) is None


@pytest.mark.parametrize("dpi", [150, 300, 600])
def test_faults_are_found_in_their_own_cells_alone(dpi):
    scan = simulate_scan(trial_sheet("laser", GREY_FAULTS), dpi, dpi=dpi)
    assert failed_cells(compare(align(trial_sheet(), scan))) == set(GREY_FAULTS)


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ("missing hairline", "missing"),
        ("missing word", "missing"),
        ("missing dash", "missing"),
        ("extra line", "extra"),
        ("missing white line", "extra"),
        ("moved 2 pt", "moved"),
        ("solid moved", "moved"),
        ("thin line wider", "wider"),
        ("thick line wider", "wider"),
        ("narrower line", "narrower"),
        ("lighter grey", "lighter"),
        ("darker grey", "darker"),
        ("darker pattern", "darker"),
        ("mirrored", "changed"),
    ],
)
def test_the_kind_of_a_fault_is_named(fault, kind):
    assert {found.kind for found in in_cell(faulty_laser()[1], fault)} == {kind}


def test_one_box_is_judged_alone_and_its_fault_placed():
    box = cell("missing dash")
    (found,) = compare(faulty_laser()[0], box)
    assert found.box == pytest.approx(Box(60, 49.5, 64, 50.5).moved(box.left, box.top), abs=1.5)
    assert compare(faulty_laser()[0], Box(600, 0, 700, 100)) == []


def test_a_difference_fails_only_the_boxes_that_hold_some_of_it():
    page = trial_sheet()
    left, top, right, bottom = cell("mirrored")
    for bar in (
        Box(left - 9, top - 9, right - 20, top - 6),
        Box(left - 9, top - 9, left - 6, bottom),
    ):
        page = painted(page, bar, 0)
    alignment = align(trial_sheet(), simulate_scan(page, 1))
    around, inside = compare_each(alignment, [cell("text 3% wider"), cell("mirrored")])
    assert (len(around), inside) == (1, [])


@pytest.mark.parametrize("on_paper", [True, False])
@pytest.mark.parametrize(
    ("line", "forgiven"),
    [((90, 30, 118, 30.25), True), ((30, 76, 30.25, 90), True), ((96, 50, 124, 50.25), False)],
    ids=["level sliver", "upright sliver", "hairline"],
)
def test_a_sliver_in_line_with_a_solids_edge_is_rounding(line, forgiven, on_paper):
    box = cell("solid moved")
    pages = [trial_sheet(), painted(trial_sheet(), Box(*line).moved(box.left, box.top), 0)]
    expected, paper = pages if on_paper else pages[::-1]
    assert (compare(align(expected, simulate_scan(paper, 2)), box) == []) is forgiven


@pytest.mark.parametrize("depth", [0.04, -0.04])
def test_light_that_varies_in_the_middle_of_the_page_is_followed(depth):
    scan = simulate_scan(trial_sheet(), 5)
    y, x = np.ogrid[: scan.pixels.shape[0], : scan.pixels.shape[1]]
    light = 0.95 + depth * np.sin(x / 130) * np.sin(y / 170)
    uneven = Page((scan.pixels * light).astype(np.uint8), scan.dpi)
    assert compare(align(trial_sheet(), uneven)) == []


def test_a_pale_grey_that_should_not_be_there_is_not_taken_for_light():
    block = Box(20, 66, 110, 96).moved(*cell("missing word")[:2])
    alignment = align(trial_sheet(), simulate_scan(painted(trial_sheet(), block, 225), 3))
    assert failed_cells(compare(alignment)) == {"missing word"}
    assert doubt(alignment) is None


def with_gain(page):
    return Page((255 * (page.pixels / 255) ** 2.2).astype(np.uint8), page.dpi)


def test_the_wedge_shows_a_printers_tone_curve_and_wrong_greys_are_still_found():
    wrong = {"lighter grey", "darker grey"}
    scan = simulate_scan(with_gain(trial_sheet("grey", tuple(sorted(wrong)))), 2)
    assert failed_cells(compare(align(trial_sheet(), scan))) & GREYS == wrong
    without = simulate_scan(with_gain(trial_sheet("grey", wedge=False)), 2)
    assert "gradient" in failed_cells(compare(align(trial_sheet(wedge=False), without)))


def test_a_wrong_colour_is_found():
    scan = simulate_scan(trial_sheet("colour", ("wrong colour",)), 1)
    differences = compare(align(trial_sheet("colour"), scan))
    assert failed_cells(differences) == {"wrong colour"}
    assert {found.kind for found in differences} == {"colour"}


def test_a_pattern_in_another_phase_is_the_same_tone():
    assert compare(align(trial_sheet(), simulate_scan(trial_sheet(pattern_phase=3), 2))) == []


def test_a_block_of_text_is_not_excused_as_a_pattern():
    block = Box(4, 16, 128, 100).moved(*cell("small print")[:2])
    rows, columns = planes.window(block.moved(*ORIGIN), 300 / 72)
    pixels = trial_sheet().pixels.copy()
    pixels[rows, columns] = np.roll(pixels[rows, columns], 8, axis=1)
    alignment = align(trial_sheet(), simulate_scan(Page(pixels, (300, 300)), 1))
    for left in range(10, 100, 15):
        assert compare(alignment, Box(left, 20, left + 15, 60).moved(*block[:2]))


def test_a_halftone_matches_its_grey():
    assert compare(align(trial_sheet("grey"), simulate_scan(trial_sheet(), 3))) == []


def test_dust_is_not_a_difference():
    scan = simulate_scan(trial_sheet(), 4, settings=replace(TYPICAL, dust=400))
    assert compare(align(trial_sheet(), scan)) == []


def test_content_with_no_paper_showing_matches():
    page = painted(trial_sheet(), CONTENT, 0)
    assert compare(align(page, simulate_scan(page, 1, settings=WORN))) == []


def test_a_grey_scan_leaves_only_the_coloured_cell_in_doubt():
    alignment = align(trial_sheet("colour"), simulate_scan(trial_sheet("grey"), 1))
    assert "in colour" in doubt(alignment, cell("wrong colour"))
    assert doubt(alignment, cell("gradient")) is None


def test_a_bilevel_scan_leaves_greys_in_doubt_but_not_text():
    scan = simulate_scan(trial_sheet(), 4)
    alignment = align(trial_sheet(), Page((scan.pixels > 140) * np.uint8(255), scan.dpi))
    assert "in grey" in doubt(alignment, cell("lighter grey"))
    assert doubt(alignment, cell("small print")) is None
    assert compare(alignment, cell("small print")) == []


def test_a_dead_pin_puts_the_sheet_in_doubt():
    page = trial_sheet("ribbon")
    pixels = page.pixels.copy()
    pixels[np.arange(len(pixels)) % 32 < 4] = 255
    assert "print head" in doubt(align(page, simulate_scan(Page(pixels, page.dpi), 1)))


@pytest.mark.parametrize(
    ("name", "colours"),
    [("missing word", {"red"}), ("extra line", {"blue"}), ("small print", set())],
)
def test_the_overlay_colours_what_differs(name, colours):
    alignment, differences = faulty_laser()
    pixels = overlay.difference_image(alignment, differences, cell(name)).pixels
    assert pixels.shape[:2] == alignment.scanned.picture(cell(name)).pixels.shape
    shown = {
        label
        for label, colour in (("red", overlay.MISSING), ("blue", overlay.EXTRA))
        if (np.abs(pixels - np.array(colour)).max(axis=2) < 30).any()
    }
    assert shown == colours
