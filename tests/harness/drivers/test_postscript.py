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
from inkproof.harness.quickdraw import Canvas, Comment, Kind
from support import strategies
from support.pictures import plain_ghostscript

LASERWRITER = DRIVERS["laserwriter"]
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
