from functools import cache

import numpy as np
import pytest

from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.reading.any_page import compare_pages
from inkproof.lab.reading.second_run import lettering_on_paper
from support.paper.laser import FONTS, laser_print
from support.paper.scanner import scanned
from support.paper.trials import loaded
from support.random_pages import postscript

MODEL = printer_model("laserwriter-iint")
FACES = ("Courier-Bold 20", "Courier 9", "Times-Roman 10", "Helvetica 12")
EDGES = (50, 210, 330, 450, 560)
# For each row of the page, what is right and what is planted.
ROWS = {
    "the same": ("(Pack my box) show", "(Pack my box) show"),
    "turned the same": ("8 rotate (FLIP HALF) show",) * 2,
    "raised": ("(FLIP HALF) show", "0 2 rmoveto (FLIP HALF) show"),
    "lowered": ("(FLIP HALF) show", "0 -2 rmoveto (FLIP HALF) show"),
    "late": ("(FLIP HALF) show", "2 0 rmoveto (FLIP HALF) show"),
    "turned": ("(FLIP HALF) show", "3 rotate (FLIP HALF) show"),
    "mirrored": ("(FLIP HALF) show", "(FLIP HALF) dup stringwidth rmoveto -1 1 scale show"),
    "a letter lost": ("(FLIP HALF) show", "(FLIP HAL) show"),
    "a letter added": ("(FLIP HAL) show", "(FLIP HALF) show"),
    "a stop lost": ("(Pack my.) show", "(Pack my) show"),
    "another word": ("(Pack my box) show", "(Pack my jug) show"),
    "smaller": ("(FLIP HALF) show", "1 0.6 scale (FLIP HALF) show"),
}


def cell(face, row):
    left, right = EDGES[FACES.index(face) :][:2]
    top = 120 + 48 * [*ROWS].index(row)
    return Box(left, top, right, top + 46)


def job(planted):
    lines = []
    for face in FACES:
        font, size = face.split()
        for row, drawings in ROWS.items():
            x, y = cell(face, row).left + 3, 792 - cell(face, row).bottom + 10
            place = f"/{font} findfont {size} scalefont setfont {x} {y} moveto"
            lines.append(f"gsave initmatrix {place} {drawings[planted]} grestore")
    return postscript([], marks=True).replace(b"showpage", "\n".join([*lines, "showpage"]).encode())


@cache
def compared(fonts, lettered=True):
    rng = np.random.default_rng(3)
    scan = loaded(scanned(laser_print(job(True), 300, rng, fonts=fonts), rng)[0])
    lettering = lettering_on_paper(job(False), MODEL, LETTER, 0) if lettered else ()
    return compare_pages(emulate(job(False), MODEL, LETTER).pages[0], scan, lettering).regions


def failed_rows(regions, face):
    return [
        row for row in ROWS if any(not r.box.intersection(cell(face, row)).empty for r in regions)
    ]


@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("fonts", FONTS)
def test_other_outlines_pass_and_other_text_does_not(fonts, face):
    assert failed_rows(compared(fonts), face) == [*ROWS][2:]


def test_by_their_pixels_other_outlines_differ():
    assert "the same" in failed_rows(compared("Liberation", lettered=False), FACES[0])


def lines_of(program, number=0):
    start = b"%!\n/Courier findfont 10 scalefont setfont "
    return lettering_on_paper(start + program, MODEL, LETTER, number)


def test_a_job_tells_where_its_text_is_and_words_join():
    (line,) = lines_of(b"100 692 moveto 90 rotate (one ) show 0 0 (two) ashow showpage")
    figures = [*line.start, *line.along, *line.up, line.length]
    assert figures == pytest.approx([100, 100, 0, -10, -10, 0, 4.2], abs=0.1)


def test_each_page_has_its_own_text_and_a_copied_page_keeps_it():
    program = b"9 9 moveto (a) show showpage 9 99 moveto (b) show copypage 9 199 moveto (c) show"
    heights = [
        [round(one.start[1]) for one in lines_of(program + b" showpage", n)] for n in range(4)
    ]
    assert heights == [[783], [693], [693, 593], []]


def test_text_of_no_size_and_a_job_that_fails_give_no_lines():
    assert lines_of(b"9 9 moveto () show 1 0.0001 scale (flat) show showpage") == []
    assert lines_of(b"(no current point) show showpage") == []
