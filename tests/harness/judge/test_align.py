from dataclasses import replace

import cv2
import numpy as np
import pytest

from inkproof.harness.geometry import Box
from inkproof.harness.judge import marks
from inkproof.harness.judge.align import UnreadableError, align
from inkproof.harness.judge.code import read_code
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.page import Page
from inkproof.harness.scan.files import load_scans
from inkproof.harness.scan.simulator import GENTLE, TYPICAL, WORN, simulate_scan
from support.data import data_path
from support.trial_sheets import CODE, cell, painted, trial_sheet


def upright_scan(seed=1):
    return simulate_scan(trial_sheet(), seed, settings=replace(TYPICAL, quarter_turns=0))


def within(name, *edges):
    return Box(*edges).moved(cell(name).left, cell(name).top)


@pytest.mark.parametrize("turns", range(4))
def test_marks_alone_place_and_measure_the_content(turns):
    settings = replace(WORN, quarter_turns=turns, dust=0, black_lid=turns % 2 == 0)
    scan = simulate_scan(trial_sheet("inkjet"), turns, settings=settings)
    sheet = ink_map(scan)
    assert read_code(scan) == CODE
    assert sheet.ink.shape == (720 * sheet.per_point, 536 * sheet.per_point)
    assert sheet.resolution == pytest.approx(72 / 300, rel=0.03)
    # A solid of 60 by 40 points, centred in this box.
    column = sheet.crop(within("solid moved", 40, 20, 80, 80)).mean(axis=1)
    centre = np.average(np.arange(len(column)) + 0.5, weights=column) / sheet.per_point
    assert centre == pytest.approx(30, abs=0.3)
    assert (column > 0.5).sum() / sheet.per_point == pytest.approx(40, abs=0.8)


@pytest.mark.parametrize("spread", [-0.08, 0.0, 0.2])
def test_spread_from_the_strip_corrects_a_line_width(spread):
    line = within("missing dash", 20, 70, 110, 72)
    page = painted(trial_sheet("inkjet"), line, 0)
    sheet = ink_map(simulate_scan(page, 2, settings=replace(GENTLE, spread=(spread, spread))))
    ink = sheet.crop(line.inset(5, -5)).mean(axis=1).sum() / sheet.per_point
    assert sheet.spread == pytest.approx(spread, abs=0.07)
    assert ink - 2 * sheet.spread == pytest.approx(2, abs=0.06)


@pytest.mark.parametrize("lost", range(len(marks.MARKS)))
def test_a_worn_ribbon_may_lose_any_one_mark(lost):
    page = trial_sheet("ribbon")
    scan = simulate_scan(painted(page, marks.MARKS[lost].inset(-1, -1)), lost, settings=WORN)
    assert read_code(scan) == CODE
    assert compare(align(page, scan)) == []


def test_a_photograph_with_perspective_and_uneven_light_matches():
    pixels = upright_scan().pixels
    rows, columns = pixels.shape
    flat = np.float32([[0, 0], [columns, 0], [columns, rows], [0, rows]])
    held = np.float32([[400, 300], [2600, 380], [2850, 3600], [150, 3500]])
    seen = cv2.warpPerspective(pixels, cv2.getPerspectiveTransform(flat, held), (3000, 4000))
    photograph = Page((seen * np.linspace(0.6, 1, 3000)).astype(np.uint8), (72, 72))
    assert compare(align(trial_sheet(), photograph)) == []


def test_marks_ten_points_from_a_black_lid_are_found():
    page = Page(trial_sheet().pixels[108:, 117:], (300, 300))
    scan = simulate_scan(page, 1, settings=replace(WORN, black_lid=True))
    assert compare(align(page, scan)) == []


def test_a_sheet_printed_smaller_matches():
    assert compare(align(trial_sheet(), simulate_scan(trial_sheet(scale=0.9), 1))) == []


def test_a_shift_of_all_the_content_is_not_aligned_away():
    pixels = trial_sheet().pixels.copy()
    content = np.s_[420:3000, 180:2370]
    pixels[content] = np.roll(pixels[content], 6, axis=0)
    differences = compare(align(trial_sheet(), simulate_scan(Page(pixels, (300, 300)), 1)))
    for name in ("missing hairline", "moved 2 pt", "small print"):
        assert any(not found.box.intersection(cell(name)).empty for found in differences)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda pixels: pixels[:, 400:], "outside the scan"),
        (lambda pixels: pixels[:1500], "too few of the six"),
        (lambda pixels: pixels[:, ::-1], "too few of the six"),
        (lambda pixels: pixels[:1, :1], "no registration marks"),
        (lambda pixels: np.full_like(pixels, 255), "no registration marks"),
        (lambda pixels: cv2.resize(pixels, (850, 1100), interpolation=cv2.INTER_AREA), "300 dpi"),
    ],
)
def test_a_spoilt_scan_is_unreadable(spoil, reason):
    with pytest.raises(UnreadableError, match=reason):
        align(trial_sheet(), Page(spoil(upright_scan().pixels), (300, 300)))


@pytest.mark.parametrize(
    ("lost", "reason"), [(Box(-2, 100, 3, 500), "left edge"), (marks.BLACK_PATCH, "too faint")]
)
def test_lost_furniture_is_named(lost, reason):
    with pytest.raises(UnreadableError, match=reason):
        ink_map(simulate_scan(painted(trial_sheet(), lost), 1))


@pytest.mark.parametrize("thresholded", [True, False])
def test_black_and_white_is_known_through_jpeg(thresholded):
    pixels = upright_scan().pixels
    pixels = (pixels > 140) * np.uint8(255) if thresholded else pixels
    jpeg = cv2.imdecode(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 75])[1], 0)
    assert ink_map(Page(jpeg, (300, 300))).bilevel is thresholded


def test_a_blank_expected_page_is_blamed():
    with pytest.raises(UnreadableError, match="expected page"):
        align(Page(np.full((792, 612), 255, np.uint8), (72, 72)), upright_scan())


def test_half_a_sheet_still_gives_its_code():
    assert read_code(Page(upright_scan().pixels[:1500], (300, 300))) == CODE


@pytest.mark.parametrize("name", ["zesje-checkboxes-scan.jpg", "handwrite-grid-photo.jpg"])
def test_real_strangers_are_not_taken_for_sheets(name):
    (scan,) = load_scans(data_path(f"paper/{name}"))
    with pytest.raises(UnreadableError):
        ink_map(scan)
    assert read_code(scan) is None
