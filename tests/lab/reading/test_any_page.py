"""Real paper. The places are model-labelled, from viewing the scans, in points on the original."""

import cv2
import numpy as np
import pytest

from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.judge import planes
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.scan.files import load_scans
from inkproof.lab.reading.any_page import compare_pages
from support.data import data_path

CORNER_MARKS = [(28, 33), (567, 33), (28, 808), (567, 808)]
ID_BARS = [(130, 778), (280, 778), (345, 778), (460, 778), (260, 796), (335, 796)]
# For each page of the scan, a point in each pen mark or word.
SURVEY_MARKS = {
    1: "70,186 151,222 70,258 70,294 70,354 70,370 70,438 70,455 363,540 236,575 317,614 "
    "70,649 235,651 70,702 277,753 305,788",
    2: "278,133 140,224 85,320 110,320 138,325 278,371 95,494 120,580 495,482",
    3: "154,186 236,222 152,258 153,294 70,354 70,438 307,539 398,576 481,613 318,649 70,649 "
    "152,649 232,649 70,718 248,753 250,788",
    4: "363,133 68,172 100,218 400,272 363,373 235,409 317,424 317,441 150,575 140,600",
}


def compared(original, scan, page=1, scan_page=1):
    return compare_pages(
        load_scans(data_path(f"paper/{original}"), page)[0],
        load_scans(data_path(f"paper/{scan}"), scan_page)[0],
    )


def holds(box, point):
    return box.left <= point[0] <= box.right and box.top <= point[1] <= box.bottom


def flagged(comparison, box):
    return any(not region.box.intersection(box).empty for region in comparison.regions)


def share_of_blue_ink_flagged(comparison):
    scanned = comparison.alignment.scanned
    blue = scanned.colour[..., 2].astype(int) - scanned.colour[..., 0] > 60
    framed = np.zeros_like(blue)
    for region in comparison.regions:
        framed[planes.window(region.box.inset(-1, -1), scanned.per_point)] = True
    return framed[blue].mean()


@pytest.mark.parametrize("scan_page", SURVEY_MARKS)
def test_a_bilevel_feeder_scan_differs_only_where_ink_was_added(scan_page):
    page = 2 - scan_page % 2
    comparison = compared("sdaps-survey.pdf", "sdaps-survey-scans.tif", page, scan_page)
    added = [tuple(map(int, point.split(","))) for point in SURVEY_MARKS[scan_page].split()]
    added += CORNER_MARKS + ID_BARS * (page == 2)
    boxes = [region.box.inset(-2, -2) for region in comparison.regions]
    assert [point for point in added if not any(holds(box, point) for box in boxes)] == []
    # The faint line on the second page is broken, and may be found in pieces.
    added += [(530, 487)] * (scan_page == 2)
    assert [box for box in boxes if not any(holds(box, point) for point in added)] == []


def test_a_colour_feeder_scan_differs_at_its_pen_marks_and_code_but_not_its_text():
    comparison = compared("zesje-checkboxes.jpg", "zesje-checkboxes-scan.jpg")
    assert share_of_blue_ink_flagged(comparison) > 0.99
    assert flagged(comparison, Box(505, 48, 538, 80))
    for row in (324, 399, 474, 549, 624, 699):
        assert flagged(comparison, Box(60, row - 3, 500, row + 3))
    for text in (Box(50, 56, 380, 70), Box(180, 70, 380, 200), Box(50, 70, 62, 230)):
        assert not flagged(comparison, text)


def test_a_photograph_of_curled_paper_differs_at_its_handwriting_but_not_its_labels():
    comparison = compared("handwrite-grid.pdf", "handwrite-grid-photo.jpg")
    assert share_of_blue_ink_flagged(comparison) > 0.99
    assert not flagged(comparison, Box(0, 0, 595, 55))
    for row in range(10):
        assert not flagged(comparison, Box(0, 130, 595, 134).moved(0, 75.6 * row))


def test_a_photograph_of_an_imagewriter_print_aligns_with_the_emulator():
    job = data_path("imagewriter/iwiitool-image.prn").read_bytes()
    (page,) = emulate(job, printer_model("imagewriter-ii"), LETTER).pages
    (photograph,) = load_scans(data_path("imagewriter/iwiitool-print2.jpg"))
    cropped = Page(photograph.pixels[1000:1860, 480:1400].copy(), photograph.dpi)
    alignment = compare_pages(page, cropped).alignment
    for left, top in np.ndindex(2, 2):
        quarter = Box(28, 10, 82, 64).moved(54 * left, 54 * top)
        wanted = planes.blur(alignment.expected.crop(quarter), 4)
        around = planes.blur(alignment.scanned.crop(quarter.inset(-5, -5)), 4)
        _, likeness, _, place = cv2.minMaxLoc(
            cv2.matchTemplate(around, wanted, cv2.TM_CCOEFF_NORMED)
        )
        assert likeness > 0.7
        assert np.divide(place, alignment.scanned.per_point) == pytest.approx((5, 5), abs=1)
