"""Streams that other software wrote."""

import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.printers.imagewriter.machine import Machine
from support.data import data_names, data_path, need
from support.raster_printers import black_dots

II = printer_model("imagewriter-ii")
DRAWING = b"""/Times-Roman findfont 30 scalefont setfont 72 700 moveto (Dot for dot) show
0 60 moveto 570 792 lineto stroke 0.5 setgray 300 300 120 0 360 arc fill showpage
"""


def ghostscript(device, *options):
    need(shutil.which("gs"), "Ghostscript is not installed")
    command = ["gs", "-q", f"-sDEVICE={device}", "-sPAPERSIZE=letter", *options, "-o", "-", "-"]
    return subprocess.check_output(command, input=DRAWING * 2, timeout=60)


@pytest.mark.parametrize(
    ("device", "name", "dpi"),
    [
        ("appledmp", "imagewriter", (120, 72)),
        ("iwlo", "imagewriter", (160, 72)),
        ("iwhi", "imagewriter-ii", (160, 144)),
        ("iwlq", "imagewriter-lq", (320, 216)),
    ],
)
def test_ghostscript_dot_for_dot(device, name, dpi):
    bitmap = ghostscript("pbmraw", "-r{}x{}".format(*dpi))
    raster = ~np.asarray(Image.open(io.BytesIO(bitmap)))
    emulation = emulate(ghostscript(device), printer_model(name), LETTER, dpi, dots=True)
    assert emulation.messages == []
    assert raster.sum() > 10_000
    # Each page opens with a line feed: 24/144 in at first, and then 18/144.
    for page, feed in zip(emulation.pages, (24, 18), strict=True):
        moved = np.argwhere(raster) + np.array([feed * dpi[1] // 144, dpi[0] // 4])
        assert np.array_equal(np.argwhere(black_dots(page)), moved)


def graphics_dots(job):
    machine, count = Machine(II, LETTER), 0
    machine.unread += job
    while command := machine.step():
        if command.name in ("G", "S", "g"):
            count += int.from_bytes(command.data).bit_count()
    return count


CAPTURES = [
    name for ending in ("raw", "bin", "prn") for name in data_names("imagewriter", f"*.{ending}")
]


@pytest.mark.parametrize("name", CAPTURES)
def test_a_capture_is_as_its_source_says(name):
    path = data_path(name)
    rows = [row.split("\t") for row in path.with_name("SOURCES.tsv").read_text().splitlines()]
    (note,) = [row[-1] for row in rows if row[0] == path.name]
    job = path.read_bytes()
    if "log line" in note:
        job = job[job.index(b"\x1b") :]
    emulation = emulate(job, II, A4 if "Macintosh" in note else LETTER, dots=True)
    assert emulation.pages
    faults = [re.sub(r"byte \d+: |( \d)+$", "", message) for message in emulation.messages]
    assert faults == (["the job ends inside ESC G"] if "CUT OFF" in note else [])
    if stated := re.search(r"(\d+) (graphics )?dots", note):
        on_paper = sum(black_dots(page).sum() for page in emulation.pages)
        assert (graphics_dots(job) if stated[2] else on_paper) == int(stated[1])
    if "two pages" in note:
        assert len(emulation.pages) == 2


def test_the_colour_picture_has_a_ribbon_colour_for_each_of_its_own():
    job = data_path("imagewriter/iwiitool-image.prn").read_bytes()
    source = np.asarray(Image.open(data_path("imagewriter/iwiitool-source.bmp")).convert("RGB"))
    (page,) = emulate(job, II, LETTER, (72, 72), dots=True).pages
    both = np.dstack([source, page.pixels[:128, 18:146]]).reshape(-1, 6)
    pairs = np.unique(both, axis=0)
    assert len(pairs) == len(np.unique(pairs[:, :3], axis=0)) == 8
    assert len(np.unique(pairs[:, 3:], axis=0)) == 8
