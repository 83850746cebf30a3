"""Pages that a seed composes, with faults planted, as each family of printers prints them."""

import io
import random
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
from PIL import Image

from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.judge.marks import CONTENT, WEDGE, furniture
from inkproof.harness.page import Page
from inkproof.harness.printers import RasterModel, emulate, encode, printer_model
from support.data import need

ORIGIN = (38, 40)
_FONTS = ("Times-Roman", "Helvetica", "Palatino-Roman", "Helvetica-Bold", "Times-Italic")
_WORDS = "quartz ribbon platen feed jumps over lazy sphinx paper black judge vow of my".split()  # noqa: SIM905
_COLOURS = ("1 0 0", "0 0.6 0", "0 0 1", "0 1 1", "1 0 1", "1 1 0")
_PROLOGUE = """%!PS
/F { exch findfont exch scalefont [1 0 0 -1 0 0] makefont setfont } def
/R { 4 2 roll moveto 1 index 0 rlineto 0 exch rlineto neg 0 rlineto closepath } def
"""


def _font(rng):
    return f"/{rng.choice(_FONTS)} {rng.choice((9, 10, 12))} F "


def _phrase(rng, letters):
    words = []
    while len(" ".join(words)) < letters:
        words.append(rng.choice(_WORDS))
    return " ".join(words)[: letters + 1]


def _line(rng, width):
    turn = rng.choice((0, 90, rng.uniform(0, 180)))
    return f"{turn} rotate {width} setlinewidth -32 0 moveto 32 0 lineto stroke "


def _hairline(rng, wrong):
    line = _line(rng, 0.24)
    return "-44 -36 88 72 R stroke " + ("" if wrong else line)


def _word(rng, wrong):
    start = f"{_font(rng)} -50 0 moveto ({_phrase(rng, 8)} ) show "
    word = rng.choice(_WORDS)
    return start + ("" if wrong else f"({word}) show")


def _dash(rng, wrong):
    length, lost = rng.choice((4, 6, 8)), rng.randrange(4)
    dashes = [n for n in range(36 // length) if not (wrong and n == lost)]
    strokes = " ".join(f"{2 * length * n - 34} 0 moveto {length} 0 rlineto" for n in dashes)
    return f"{rng.choice((0, 90, rng.uniform(0, 180)))} rotate {strokes} stroke"


def _dash_pattern(rng, wrong):
    patterns = rng.sample(("4 4", "6 2", "8 4", "2 2", "8 3 2 3"), 2)
    return f"[{patterns[wrong]}] 0 setdash {_line(rng, rng.choice((1, 2)))}"


def _rotation(rng, wrong):
    turn = rng.uniform(-35, 35) + rng.choice((-3, 3)) * wrong
    return f"{turn} rotate {_font(rng)} -42 0 moveto ({_phrase(rng, 14)}) show"


def _shift(rng, wrong):
    shapes = ("-30 -20 60 40 R stroke", "-30 -20 60 40 R fill", "0 0 24 0 360 arc stroke")
    shape = rng.choice((*shapes, f"{_font(rng)} -40 0 moveto ({_phrase(rng, 12)}) show"))
    dx, dy = rng.choice(((2, 0), (-2, 0), (0, 2), (0, -2)))
    return f"{dx * wrong} {dy * wrong} translate {shape}"


def _wider_text(rng, wrong):
    text = f"{_font(rng)} 0 0 moveto ({_phrase(rng, 17)}) show"
    return f"-56 0 translate {1 + 0.03 * wrong} 1 scale {text}"


def _mirror(rng, wrong):
    return f"{-1 if wrong else 1} 1 scale {_font(rng)} -36 0 moveto ({_phrase(rng, 12)}) show"


def _wider_line(rng, wrong):
    return _line(rng, rng.choice((0.5, 1, 2, 3, 4)) + 0.75 * wrong)


def _curve(rng, wrong):
    x, y = rng.uniform(10, 30), rng.uniform(20, 40) + rng.choice((-4, 4)) * wrong
    return f"-44 24 moveto {-x} {-y} {x} {-y} 44 24 curveto stroke"


def _grey(rng, wrong):
    level = rng.uniform(0.25, 0.6)
    levels = rng.sample((level, level + 0.25), 2)
    return f"{levels[wrong]} setgray -40 -28 80 56 R fill"


def _colour(rng, wrong):
    colours = rng.sample(_COLOURS, 2)
    shape = rng.choice(("-30 -20 60 40 R fill", _line(rng, 3)))
    return f"{colours[wrong]} setrgbcolor {shape}"


FAULTS = {
    "missing hairline": _hairline,
    "missing word": _word,
    "missing dash": _dash,
    "other dashes": _dash_pattern,
    "turned 3 degrees": _rotation,
    "moved 2 pt": _shift,
    "text 3% wider": _wider_text,
    "mirrored": _mirror,
    "line 0.75 pt wider": _wider_line,
    "other curve": _curve,
    "grey 25 points off": _grey,
    "wrong colour": _colour,
}


class Cell(NamedTuple):
    """`box` is on the sheet, whose corner is at ORIGIN on the paper."""

    fault: str
    box: Box
    planted: bool
    seed: float


def compose(seed, *, colour=False, kinds=FAULTS):
    """Each kind of drawing twice, in random places. One of each pair has its fault planted."""
    rng = random.Random(seed)
    names = [name for name in kinds if colour or name != "wrong colour"]
    places = rng.sample(range(24), 2 * len(names))
    corners = [(CONTENT.left + 132 * (n % 4), CONTENT.top + 104 * (n // 4)) for n in places]
    return [
        Cell(names[n // 2], Box(0, 0, 132, 104).moved(*corner), n % 2 == 1, rng.random())
        for n, corner in enumerate(corners)
    ]


def postscript(cells, *, faulty=False, marks=False):
    program = [_PROLOGUE, f"{ORIGIN[0]} {792 - ORIGIN[1]} translate 1 -1 scale"]
    if marks:
        for b, darkness in WEDGE:
            program.append(f"{1 - darkness} setgray {b.left} {b.top} {b.width} {b.height} R fill")
        program.append("0 setgray")
        program += [f"{b.left} {b.top} {b.width} {b.height} R fill" for b in furniture("RANDOM")]
    for cell in cells:
        rng = random.Random(cell.seed)
        x, y = (middle + rng.uniform(-3, 3) for middle in cell.box.centre)
        caption = f"/Helvetica 7 F -58 -41 moveto ({_phrase(rng, 14)}) show newpath"
        drawing = FAULTS[cell.fault](rng, faulty and cell.planted)
        program.append(f"gsave {x} {y} translate {caption} {drawing} grestore")
    return "\n".join([*program, "showpage\n"]).encode()


def drawn_for(program, model, *, colour=False):
    """The page that a driver would hand to a printer of dots, from Ghostscript."""
    need(shutil.which("gs"), "Ghostscript is not installed")
    device, dpi = "ppmraw" if colour else "pgmraw", "{}x{}".format(*model.dpi)
    command = ["gs", "-q", "-dSAFER", "-sPAPERSIZE=letter", f"-sDEVICE={device}", f"-r{dpi}"]
    drawn = subprocess.check_output([*command, "-o-", "-"], input=program)
    return Page(np.asarray(Image.open(io.BytesIO(drawn))), model.dpi)


def printed(program, printer="laserwriter-iint", *, colour=False):
    """The emulator's page. A printer of dots gets them from Ghostscript, through our encoder."""
    need(shutil.which("gs"), "Ghostscript is not installed")
    model = printer_model(printer)
    if isinstance(model, RasterModel):
        program = encode([drawn_for(program, model, colour=colour)], model, LETTER)
    return emulate(program, model, LETTER).pages[0]
