from dataclasses import replace

import numpy as np
import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import GENTLE, OFFICE, WORN, simulate_scan

UPRIGHT = replace(GENTLE, quarter_turns=0)


def corner_square(dpi=(300, 300)):
    """Two inches by three, with a black square inch near the top left."""
    across, down = dpi
    pixels = np.full((3 * down, 2 * across), 255, np.uint8)
    pixels[down // 4 : down // 4 + down, across // 4 : across // 4 + across] = 0
    return Page(pixels, dpi)


def test_the_seed_decides_the_scan():
    first, again, other = (simulate_scan(corner_square(), seed).pixels for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_all_four_orientations_occur():
    corners = set()
    for seed in range(24):
        pixels = simulate_scan(corner_square(), seed, dpi=50).pixels
        centre = np.argwhere(pixels < 128).mean(axis=0)
        corners.add(tuple(centre > np.divide(pixels.shape, 2)))
    assert len(corners) == 4


def test_pixels_that_are_not_square_become_so():
    scan = simulate_scan(corner_square((160, 144)), 1, dpi=200, settings=UPRIGHT)
    assert scan.dpi == (200, 200)
    assert np.ptp(np.argwhere(scan.pixels < 128), axis=0) == pytest.approx((200, 200), abs=3)


def test_spread_grows_each_edge():
    def side(spread):
        settings = replace(UPRIGHT, spread=(spread, spread))
        dark = simulate_scan(corner_square(), 1, settings=settings).pixels < 128
        return dark.sum() ** 0.5 * 72 / 300

    assert side(0.48) - side(0) == pytest.approx(0.96, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_no_part_of_the_paper_is_cut_off(seed):
    paper = Page(np.full((1100, 850), 255, np.uint8), (100, 100))
    scan = simulate_scan(paper, seed, dpi=100, settings=replace(WORN, black_lid=True)).pixels
    assert max(scan[[0, -1]].max(), scan[:, [0, -1]].max()) < 128


def test_colour_survives():
    red = Page(np.full((200, 200, 3), (255, 0, 0), np.uint8), (100, 100))
    assert simulate_scan(red, 1).pixels[300, 300].tolist() == pytest.approx((240, 40, 40), abs=35)


def test_an_absurd_resolution_is_refused():
    with pytest.raises(InputError, match="50 to 1200 dpi"):
        simulate_scan(corner_square(), 1, dpi=0)


def test_an_office_scanner_whitens_the_paper():
    paper = Page(np.full((200, 200), 255, np.uint8), (100, 100))
    assert np.median(simulate_scan(paper, 1, settings=OFFICE).pixels) == 255
    assert np.median(simulate_scan(paper, 1).pixels) < 250


def test_dots_finer_than_the_scan_still_gain():
    dots = np.full((1200, 1200), 255, np.uint8)
    dots[::4, ::4] = 0
    thin, fat = (
        simulate_scan(Page(dots, (600, 600)), 1, dpi=100, settings=replace(UPRIGHT, spread=(s, s)))
        for s in (0, 0.12)
    )
    # One pixel in sixteen becomes five, of an ink that is not quite black.
    assert 11 / 15 < np.median(fat.pixels) / np.median(thin.pixels) < 13 / 15
