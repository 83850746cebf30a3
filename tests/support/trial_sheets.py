"""A sheet of varied cells, drawn by Ghostscript, in which faults can be planted."""

import io
import shutil
import subprocess
from functools import cache

import cv2
import numpy as np
from PIL import Image

from inkproof.harness.geometry import Box
from inkproof.harness.judge.marks import CONTENT, WEDGE, furniture
from inkproof.harness.page import Page
from support.data import need

CODE = "TRIAL-0123456789"
ORIGIN = (38, 36)

_PROLOGUE = """
/F { exch findfont exch scalefont [1 0 0 -1 0 0] makefont setfont } def
/L { setlinewidth moveto lineto stroke } def
/T { moveto show } def
/P { /rows exch def /dx exch def gsave 16 24 100 64 rectclip dx dx translate
     0 8 120 { /x exch def 0 8 96 { gsave x exch translate
     8 8 true [1 0 0 1 0 0] rows imagemask grestore } for } for grestore } def
/Helvetica 7 F
"""
_WORDS = "/Times-Roman 10 F (Pack my box with five) 12 40 T "
_GREY = "setgray 20 24 90 60 rectfill"
_TURN = "66 56 translate {} rotate /Helvetica 12 F (Rotated label) -36 4 T"
_CIRCLE = "newpath 66 56 24 0 360 arc stroke "
_BRICKS = "<ff808080ff080808> P"
_PHOTO = (
    "16 24 translate 100 64 scale 50 32 8 [50 0 0 32 0 0] <"
    + cv2.resize(np.random.default_rng(1).integers(0, 256, (8, 12), np.uint8), (50, 32))
    .tobytes()
    .hex()
    + "> image"
)

# For each cell, what is right, and the fault that can be planted in it.
CELLS = {
    "missing hairline": ("20 40 110 40 1 L 20 60.1 110 60.1 0 L", "20 40 110 40 1 L"),
    "missing word": (_WORDS + "(dozen liquor jugs) 12 52 T", _WORDS + "(dozen liquor) 12 52 T"),
    "missing dash": (
        "[4 4] 0 setdash 20 50 112 50 1 L",
        "[4 4] 0 setdash 56 50 20 50 1 L 112 50 68 50 1 L",
    ),
    "other dashes": ("[4 4] 0 setdash 20 30 110 80 1 L", "[6 2] 0 setdash 20 30 110 80 1 L"),
    "turned 3 degrees": (_TURN.format(30), _TURN.format(33)),
    "moved 2 pt": ("30 30 60 40 rectstroke", "32 30 60 40 rectstroke"),
    "text 3% wider": (_WORDS, "12 0 translate 1.03 1 scale -12 0 translate " + _WORDS),
    "mirrored": (_TURN.format(0), "132 0 translate -1 1 scale " + _TURN.format(0)),
    "thin line wider": ("20 50 110 50 1 L", "20 50 110 50 1.75 L"),
    "thick line wider": ("20 30 110 80 4 L", "20 30 110 80 4.75 L"),
    "other curve": (
        "20 80 moveto 40 20 90 20 110 80 curveto stroke",
        "20 80 moveto 44 24 86 24 110 80 curveto stroke",
    ),
    "lighter grey": (f"0.5 {_GREY}", f"0.75 {_GREY}"),
    "darker grey": (f"0.85 {_GREY}", f"0.6 {_GREY}"),
    "extra line": (_CIRCLE, _CIRCLE + "56 56 76 56 0.5 L"),
    "darker pattern": ("0 <8800220088002200> P", "0 <aa55aa55aa55aa55> P"),
    "narrower line": ("60 24 60 90 2 L", "60 24 60 90 1.25 L"),
    "solid moved": ("30 30 60 40 rectfill", "30 32 60 40 rectfill"),
    "missing white line": ("20 24 90 60 rectfill 1 setgray 30 50 100 50 1 L", f"0 {_GREY}"),
    "bricks": (f"0 {_BRICKS}", None),
    "gradient": ("0 1 99 { dup 99 div setgray 16 add 24 1.5 64 rectfill } for", None),
    "photograph": (_PHOTO, None),
    "small print": ("24 8 96 { (The quick brown fox jumps over it) exch 8 exch T } for", None),
    "like a mark": ("4 setlinewidth 52 42 20 20 rectstroke 58 48 8 8 rectfill", None),
    "wrong colour": (
        "1 0 0 setrgbcolor 20 24 40 60 rectfill 0 0 1 setrgbcolor 70 24 110 84 1 L",
        "0 0.5 0 setrgbcolor 20 24 40 60 rectfill 0 0 1 setrgbcolor 70 24 110 84 1 L",
    ),
}
GREY_FAULTS = tuple(name for name, (_, fault) in CELLS.items() if fault and "colour" not in name)

# Ghostscript's device and resolution for each kind of printer.
PRINTERS = {
    "laser": ("pbmraw", (300, 300)),
    "grey": ("pgmraw", (300, 300)),
    "colour": ("ppmraw", (300, 300)),
    "inkjet": ("pbmraw", (360, 360)),
    "ribbon": ("pbmraw", (160, 144)),
}


def cell(name):
    row, column = divmod(list(CELLS).index(name), 4)
    return Box(0, 0, 132, 104).moved(CONTENT.left + 132 * column, CONTENT.top + 104 * row)


@cache
def trial_sheet(printer="laser", faults=(), *, scale=1.0, pattern_phase=0, wedge=True):
    program = [_PROLOGUE, f"{ORIGIN[0]} {792 - ORIGIN[1]} translate {scale} {-scale} scale"]
    for b, darkness in WEDGE * wedge:
        program.append(f"{1 - darkness} setgray {b.left} {b.top} {b.width} {b.height} rectfill")
    program.append("0 setgray")
    program += [f"{b.left} {b.top} {b.width} {b.height} rectfill" for b in furniture(CODE)]
    for name, (right, wrong) in CELLS.items():
        drawing = wrong if name in faults else right
        drawing = drawing.replace(f"0 {_BRICKS}", f"{pattern_phase} {_BRICKS}")
        box = cell(name)
        program.append(f"gsave {box.left} {box.top} translate ({name}) 4 10 T {drawing} grestore")
    page = _render("\n".join(program), *PRINTERS[printer])
    return _fat_dots(page) if printer == "ribbon" else page


def _render(program, device, dpi):
    need(shutil.which("gs"), "Ghostscript is not installed")
    screen = "60 45 { 180 mul cos exch 180 mul cos add 2 div } setscreen"
    command = ["gs", "-q", "-dSAFER", "-sPAPERSIZE=letter", f"-sDEVICE={device}", "-o-"]
    done = subprocess.run(
        [*command, f"-r{dpi[0]}x{dpi[1]}", "-"],
        input=f"{screen} {program} showpage".encode(),
        capture_output=True,
        check=True,
    )
    image = Image.open(io.BytesIO(done.stdout))
    return Page(np.asarray(image.convert("L") if image.mode == "1" else image), dpi)


def _fat_dots(page):
    """A round dot of about a point for each pixel, as the pins of an ImageWriter strike."""
    fine = np.full(np.multiply(page.pixels.shape, 2), 255, np.uint8)
    fine[::2, ::2] = page.pixels
    dot = np.array([[0, 1, 1, 0], [1, 1, 1, 1], [1, 1, 1, 1], [0, 1, 1, 0]], np.uint8)
    return Page(cv2.erode(fine, dot), (page.dpi[0] * 2, page.dpi[1] * 2))


def painted(page, box, level=255):
    """A trial sheet with one box of it, in sheet points, at one level."""
    left, top, right, bottom = np.rint(np.multiply(box.moved(*ORIGIN), page.dpi * 2) / 72)
    pixels = page.pixels.copy()
    pixels[int(top) : int(bottom), int(left) : int(right)] = level
    return Page(pixels, page.dpi)
