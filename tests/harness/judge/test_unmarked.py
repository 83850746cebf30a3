from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from PIL import Image

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import UnreadableError
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.judge.unmarked import align_unmarked
from inkproof.harness.page import Page
from inkproof.harness.printers import printer_model
from inkproof.harness.scan.mishaps import photographed, tinted, with_tractor_strips
from inkproof.harness.scan.simulator import GENTLE, OFFICE, TYPICAL, WORN, simulate_scan
from inkproof.lab.reading.any_page import compare_pages
from support.random_pages import ORIGIN, compose, drawn_for, postscript, printed

INK_JET = printer_model("stylewriter-ii")
UPRIGHT = replace(TYPICAL, quarter_turns=0)
BLACK_LID = replace(TYPICAL, black_lid=True)
CONDITIONS = {
    "worn": lambda page: simulate_scan(page, 1, settings=WORN),
    "office feeder": lambda page: simulate_scan(page, 2, settings=OFFICE),
    "150 dpi": lambda page: simulate_scan(page, 3, dpi=150),
    "wrong dpi": lambda page: Page(simulate_scan(page, 4, dpi=200).pixels, (72, 72)),
    "yellow paper": lambda page: simulate_scan(tinted(page, (250, 235, 150)), 5),
    "tractor strips": lambda page: simulate_scan(with_tractor_strips(page), 6, settings=BLACK_LID),
    "askew": lambda page: simulate_scan(page, 9, settings=replace(TYPICAL, skew=12)),
    "photograph": lambda page: photographed(page, 7),
    "cropped margin": lambda page: Page(
        simulate_scan(page, 8, settings=UPRIGHT).pixels[150:, 170:], (300, 300)
    ),
}


@cache
def original():
    return printed(postscript(compose(5)))


def drawn(program):
    return printed(f"%!\n/Times-Roman findfont 11 scalefont setfont {program} showpage\n".encode())


def paragraph(change=""):
    """Thirty lines of text. `change` is applied to the one whose baseline is 282 points down."""
    words = "jumps over the lazy dog and packs my box with five dozen liquor jugs"
    return drawn(
        " ".join(
            f"gsave 72 {720 - 14 * n} translate {change * (n == 15)} "
            f"0 0 moveto ({n * 37 % 101} {words[n % 9 :]}) show grestore"
            for n in range(30)
        )
    )


@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_correct_page_matches(condition):
    alignment = align_unmarked(original(), CONDITIONS[condition](original()))
    assert compare(alignment) == []
    assert doubt(alignment) is None


@pytest.mark.parametrize(
    ("printer", "colour"),
    [("laserwriter-iint", False), ("imagewriter-ii", False), ("stylewriter-2400", True)],
)
def test_faults_are_found_in_their_own_cells_alone(printer, colour):
    cells = compose(3, colour=colour)
    right, wrong = (printed(postscript(cells, faulty=f), printer, colour=colour) for f in (0, 1))
    boxes = [found.box for found in compare(align_unmarked(right, simulate_scan(wrong, 3)))]
    failed = [
        c for c in cells if any(not b.intersection(c.box.moved(*ORIGIN)).empty for b in boxes)
    ]
    assert failed == [cell for cell in cells if cell.planted]


@pytest.mark.parametrize("change", ["0 2 translate", "2 0 translate", "1.03 1 scale"])
def test_the_field_does_not_follow_one_wrong_line_of_text(change):
    found = compare(align_unmarked(paragraph(), simulate_scan(paragraph(change), 2)))
    assert found
    assert all(one.box.intersection(Box(70, 270, 420, 288)) == one.box for one in found)


def test_a_move_that_feed_could_explain_is_not_called_a_match():
    def sparse(left):
        return drawn(
            f"100 700 moveto (A page with little on it) show newpath {left} 400 moveto "
            "200 0 rlineto 0 100 rlineto -200 0 rlineto closepath stroke "
            "400 250 50 0 360 arc stroke"
        )

    assert doubt(align_unmarked(sparse(100), simulate_scan(sparse(100), 3))) is None
    alignment = align_unmarked(sparse(100), simulate_scan(sparse(102), 3))
    assert compare(alignment) or "out of line" in doubt(alignment)


def test_a_lost_full_stop_is_not_dust():
    right, wrong = (drawn(f"72 700 moveto (Pack my box with jugs{end}) show") for end in (".", ""))
    assert [found.kind for found in compare(align_unmarked(right, simulate_scan(wrong, 1)))] == [
        "missing"
    ]


def test_dashes_that_differ_by_specks_are_not_dust():
    right, wrong = (
        drawn(f"72 700 moveto (Dashes) show [{dashes}] 0 setdash 72 680 moveto 64 0 rlineto stroke")
        for dashes in ("6 2", "2 2")
    )
    assert compare(align_unmarked(right, simulate_scan(wrong, 1)))


def test_printing_outside_the_scan_is_in_doubt_and_not_missing():
    scan = Page(simulate_scan(original(), 7, settings=UPRIGHT).pixels[:2500], (300, 300))
    alignment = align_unmarked(original(), scan)
    assert compare(alignment) == []
    assert "outside the scan" in doubt(alignment)


def greys(more=""):
    words = "jumps over the lazy dog and packs my box with five dozen jugs"
    bars = " ".join(
        f"{level} setgray 72 {650 - 60 * n} 300 30 rectfill 0 setgray "
        f"72 {685 - 60 * n} moveto ({n * 37} {words}) show "
        f"72 {250 - 24 * n} moveto ({words[n:]} {n * 91}) show"
        for n, level in enumerate((0.9, 0.88, 0.92, 0.7, 0.5, 0.9))
    )
    program = f"%!\n/Times-Roman 11 selectfont {bars} {more} showpage\n"
    return drawn_for(program.encode(), INK_JET)


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (lambda image: image.point(lambda level: 255 * (level > 128)), "in grey"),
        (lambda image: image.point(lambda level: (level - 40) * 1.4).convert("1"), "in grey"),
        (lambda image: image.point(lambda level: level * 1.3), "clean-up off"),
    ],
    ids=["threshold", "dither", "clean-up"],
)
def test_greys_that_a_scanner_spoils_are_in_doubt_and_other_faults_are_found(spoil, advice):
    paper = greys("420 500 moveto (Added) show")
    scan = simulate_scan(paper, 1, settings=GENTLE)
    pixels = np.asarray(spoil(Image.fromarray(scan.pixels)).convert("L"))
    alignment = align_unmarked(greys(), Page(pixels, scan.dpi))
    assert [round(found.box.left, -1) for found in compare(alignment)] == [420]
    assert advice in doubt(alignment)


def test_a_shadow_puts_a_photograph_in_doubt():
    photograph = photographed(original(), 7)
    photograph.pixels[1500:2100, :1400] //= 2
    comparison = compare_pages(original(), photograph)
    assert (comparison.verdict, comparison.regions) == ("inconclusive", [])
    assert "shadow" in comparison.reason


def test_a_halftoned_page_matches_itself():
    alignment = align_unmarked(original(), original())
    assert (compare(alignment), doubt(alignment)) == ([], None)


@pytest.mark.parametrize("shape", [(1, 1), (1100, 850)])
def test_a_blank_on_either_side_is_named(shape):
    blank = Page(np.full(shape, 255, np.uint8), (100, 100))
    with pytest.raises(UnreadableError, match="not found in the scan"):
        align_unmarked(original(), blank)
    with pytest.raises(UnreadableError, match="expected page is blank"):
        align_unmarked(blank, original())


def test_another_page_is_not_aligned():
    with pytest.raises(UnreadableError, match="not found in the scan"):
        align_unmarked(original(), simulate_scan(paragraph(), 1))


def grey_block(level):
    page = paragraph()
    pixels = page.pixels.copy()
    pixels[2300:2700, 600:1500] = level
    return Page(pixels, page.dpi)


@pytest.mark.parametrize(
    ("level", "verdict"), [(128, "match"), (88, "inconclusive"), (50, "differs")]
)
def test_a_grey_that_a_tone_curve_could_explain_is_shown_but_not_failed(level, verdict):
    comparison = compare_pages(
        grey_block(128), simulate_scan(grey_block(level), 1, settings=GENTLE)
    )
    assert (comparison.verdict, bool(comparison.regions)) == (verdict, verdict != "match")


def test_a_tint_that_a_threshold_drops_is_not_taken_for_thin_ink():
    plain = paragraph()
    shaded = plain.pixels.copy()
    shaded[:1500] = np.minimum(shaded[:1500], 228)
    marked = plain.pixels.copy()
    marked[700:730, 2100:2130] = 0
    scan = simulate_scan(Page(marked, plain.dpi), 1, settings=GENTLE)
    scan = Page((scan.pixels > 150) * np.uint8(255), scan.dpi)
    with_tint, without = (
        compare_pages(Page(one, plain.dpi), scan) for one in (shaded, plain.pixels)
    )
    spreads = [one.alignment.scanned.spread for one in (with_tint, without)]
    assert spreads[0] == pytest.approx(spreads[1], abs=0.02)
    assert [round(one.box.left / 10) for one in with_tint.regions] == [50]
