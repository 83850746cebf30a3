from dataclasses import replace

import numpy as np
import pytest

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.marks import LEFT_TICKS
from inkproof.harness.judge.passes import drift
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import simulate_scan
from support.trial_sheets import cell, painted, trial_sheet

HEIGHTS = np.array([tick.centre[1] for tick in LEFT_TICKS])


def in_two_directions(page, nozzles):
    """Every other pass is 0.6 pt to the right."""
    pixels = page.pixels.copy()
    back = np.arange(len(pixels)) // nozzles % 2 == 1
    pixels[back] = np.roll(pixels[back], 3, axis=1)
    return Page(pixels, page.dpi)


def with_uprights(page):
    for name in ("missing word", "mirrored", "extra line", "bricks"):
        page = painted(page, Box(124, 4, 127, 100).moved(*cell(name)[:2]), 0)
    return page


def test_the_papers_drift_is_followed_and_a_passs_jump_is_not():
    paper = HEIGHTS / 400 + 0.3 * np.sin(HEIGHTS / 110)
    jumps = 0.28 * (-1) ** np.arange(len(HEIGHTS))
    assert drift(HEIGHTS, paper + jumps)[1:-1] == pytest.approx(paper[1:-1], abs=0.06)


@pytest.mark.parametrize("nozzles", [24, 48, 64])
def test_passes_that_do_not_meet_fail_nothing_and_hide_no_move(nozzles):
    paper = in_two_directions(with_uprights(trial_sheet("inkjet", ("moved 2 pt",))), nozzles)
    alignment = align(with_uprights(trial_sheet("inkjet")), simulate_scan(paper, nozzles))
    found = compare(replace(alignment, same_dots=True))
    assert found
    assert [one for one in found if one.box.intersection(cell("moved 2 pt")).empty] == []


def test_the_ticks_show_that_some_passes_interleave_worse_than_others():
    page = with_uprights(trial_sheet("inkjet"))
    pixels = page.pixels.copy()
    astray = np.arange(len(pixels)) // 80 % 4 == 1
    pixels[astray] = np.minimum(*(np.roll(pixels[astray], by, axis=1) for by in (-1, 2)))
    even, uneven = (align(page, simulate_scan(one, 1)) for one in (page, Page(pixels, page.dpi)))
    assert even.width_scatter < 0.04
    assert uneven.width_scatter > 0.12
    upright = Box(120, 4, 131, 100).moved(*cell("mirrored")[:2])
    assert compare(replace(uneven, same_dots=True), upright) == []
    assert compare(replace(uneven, same_dots=True, width_scatter=0), upright)
