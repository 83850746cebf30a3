import re
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.sheets import named_sheets
from inkproof.harness.drivers import DRIVERS, Placement, Setup, fonts, write_postscript
from inkproof.harness.drivers.postscript.syntax import CodeFilter, string
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.quickdraw import Canvas, Colour, Comment, Kind, Patterns
from support import strategies
from support.pictures import bounds_of, inked, plain_ghostscript

LASERWRITER = DRIVERS["laserwriter"]
STRIPES = bytes([0xF0] * 8)
FIRST_MODEL = printer_model("laserwriter")


def job_of(*pictures, **setup):
    return write_postscript([[Placement(one)] for one in pictures], LASERWRITER, Setup(**setup))


def ghostscript_says(program):
    command = ["gs", "-q", "-dSAFER", "-dNODISPLAY", "-dBATCH", "-dNOPAUSE", "-_"]
    return subprocess.run(command, input=program, capture_output=True, timeout=60).stdout


@pytest.fixture(scope="module")
def sheets():
    return list(named_sheets(probe for probe in PROBES if probe.job is None).values())


def test_a_job_is_7_bit_and_follows_the_conventions(sheets):
    job = job_of(*sheets, title="café)\n\x04%%EOF" * 9)
    assert re.fullmatch(rb"[\n\t -~]*", job)
    assert max(map(len, job.splitlines())) <= 255
    marks = re.findall(rb"(?m)^%%(\w+)", job)
    order = [
        b"EndComments",
        b"BeginProlog",
        b"EndProlog",
        b"BeginSetup",
        b"EndSetup",
        b"Page",
        b"Trailer",
        b"EOF",
    ]
    assert sorted(order, key=marks.index) == order
    assert (marks.count(b"Page"), marks.count(b"EOF")) == (len(sheets), 1)
    assert f"%%Pages: {len(sheets)}\n".encode() in job


def test_each_page_stands_alone(sheets):
    head, *pages = re.split(rb"(?m)^(?=%%Page:|%%Trailer)", job_of(*sheets))
    last_alone = plain_ghostscript(head + pages[-2] + pages[-1], 72)
    assert np.array_equal(last_alone, plain_ghostscript(job_of(sheets[-1]), 72))


def test_the_prologue_takes_a_small_part_of_the_first_laserwriters_memory():
    """Counted at Level 1's prices, as if every word were a new name: 8 bytes an object, 40 and its
    length a name, and 20 a place in a dictionary."""
    prologue = re.search(rb"(?s)%%BeginProlog.*%%EndProlog", job_of())[0]
    words = re.findall(rb"[^\s{}]+|{", prologue)
    places = sum(map(int, re.findall(rb"(\d+) dict", prologue)))
    taken = 8 * len(words) + sum(40 + len(word) for word in set(words)) + 20 * places
    assert taken < FIRST_MODEL.free_memory / 5


@settings(max_examples=12)
@given(
    strategies.pictures(
        strategies.operations.filter(
            lambda item: (
                not (
                    isinstance(item, Comment)
                    and item.kind in (Kind.PostScriptHandle, Kind.TextIsPostScript)
                )
            )
        )
    )
)
def test_any_picture_without_code_of_its_own_runs_on_level_1(picture):
    assert emulate(job_of(picture), FIRST_MODEL, LETTER, (36, 36)).error is None


def test_a_colour_image_prints_grey_where_there_is_no_colorimage():
    canvas = Canvas(300, 100)
    canvas.bits([[(255, 0, 0), (0, 255, 0), (0, 0, 255)]], (0, 0, 300, 100))
    (page,) = emulate(job_of(canvas.picture, colour=True), FIRST_MODEL, LETTER).pages
    greys = [page.pixels[200:500, x : x + 300].mean() / 255 for x in (180, 600, 1020)]
    assert greys == pytest.approx([0.30, 0.59, 0.11], abs=0.04)


def test_a_font_that_the_printer_lacks_is_not_asked_for():
    canvas = Canvas(100, 100)
    canvas.font("Palatino")
    canvas.text((0, 20), "a")
    assert b"font Palatino-Roman" in job_of(canvas.picture)
    assert b"Palatino" not in job_of(canvas.picture, fonts=FIRST_MODEL.fonts)


def test_text_stays_text():
    text = bytes(range(256)) + b")show(%" * 30
    assert ghostscript_says(string(text).encode() + b" {=} forall").split() == [
        b"%d" % c for c in text
    ]


@settings(max_examples=15)
@given(st.binary(max_size=30).filter(lambda data: b"\r" not in data), st.integers(0, 40))
def test_a_string_in_embedded_code_keeps_its_bytes_however_it_is_split(data, cut):
    code = b"% caf\x8e (\r(" + re.sub(rb"[()\\]", rb"\\\g<0>", data) + b") {=} forall\r"
    cleaner = CodeFilter()
    cleaned = (cleaner.feed(code[: cut + 8]) + cleaner.feed(code[cut + 8 :])).encode()
    assert re.fullmatch(rb"[\n\t -~]*", cleaned)
    assert ghostscript_says(cleaned).split() == [b"%d" % code for code in data]


def test_embedded_code_cannot_end_the_job_or_pass_for_its_structure():
    cleaned = CodeFilter().feed(b"%%EOF\r/caf\x8e 1 def\x04caf\x8e\r%%Page: 2 2\r")
    assert cleaned == " %%EOF\n/caf_8E 1 def caf_8E\n %%Page: 2 2\n"


@pytest.mark.parametrize("font", ["Times-Italic", "Helvetica-Bold", "Symbol", "Palatino-Roman"])
def test_the_stored_widths_are_ghostscripts(font):
    text = b"The quick brown fox, 1985!"
    said = ghostscript_says(
        b"/%s findfont 1000 scalefont setfont (%s) stringwidth pop =" % (font.encode(), text)
    )
    assert sum(fonts.widths(font)[code] for code in text) == pytest.approx(float(said), abs=2)


def test_drawing_leaves_no_arrays_or_patterns_in_the_printers_memory():
    canvas = Canvas(100, 100)
    canvas.pen(pattern=STRIPES)
    with canvas.rotated(10, (50, 50)), canvas.dashed(3, 4), canvas.text_block(20):
        canvas.line((0, 0), (90, 90))
        canvas.text((9, 9), "a")
    canvas.rect((0, 0, 9, 9))
    drawing = job_of(canvas.picture).partition(b"%%EndPageSetup")[2]
    assert re.findall(rb"[\[<{(]|array|string|matrix", drawing) == [b"("]


def test_a_long_curve_in_a_patterned_pen_fits_level_1():
    canvas = Canvas(500, 500)
    canvas.pen(6, pattern=STRIPES)
    canvas.smooth_polygon([(10 + 4 * n, 10 + 400 * (n % 2)) for n in range(100)], close=True)
    canvas.smooth_polygon([(9, 9)] * 4)
    assert emulate(job_of(canvas.picture), FIRST_MODEL, LETTER).error is None


def test_a_patterned_curve_has_no_gaps_where_it_is_divided():
    def ink(pattern):
        canvas = Canvas(100, 100)
        canvas.pen(8, pattern=pattern)
        canvas.colour(Colour(0, 0, 0), Colour(0, 0, 0))
        canvas.smooth_polygon([(10, 10), (50, 30), (90, 10), (90, 90), (10, 90)], close=True)
        return inked(canvas, "laserwriter", 144)

    patterned, plain = ink(STRIPES), ink(Patterns.BLACK)
    assert (patterned ^ plain).sum() < 0.02 * plain.sum()


@pytest.mark.parametrize("lengths", [(0,) * 11 + (5,), (0, 90), (1, 1), tuple(range(1, 256))])
@pytest.mark.parametrize("pattern", [Patterns.BLACK, STRIPES])
def test_any_dashes_run_on_level_1(lengths, pattern):
    canvas = Canvas(100, 100)
    canvas.pen(pattern=pattern)
    with canvas.dashed(*lengths, offset=5):
        canvas.line((5, 5), (5, 5), (900, 900))
    assert emulate(job_of(canvas.picture), FIRST_MODEL, LETTER, (36, 36)).error is None


def test_an_image_row_may_be_longer_than_a_level_1_string():
    canvas = Canvas(100, 100)
    canvas.bits(np.full((1, 22000, 3), (90, 0, 0)), (0, 0, 50, 20))
    assert re.findall(rb"/row (\d+) string", job_of(canvas.picture)) == [b"3"]
    assert bounds_of(inked(canvas, "laserwriter")) == pytest.approx((0, 0, 50, 20), abs=1)
