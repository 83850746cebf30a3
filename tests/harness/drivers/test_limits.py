"""Small pictures that would take minutes or gigabytes to play."""

import struct
import tracemalloc
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from inkproof.harness.drivers import DRIVERS, Placement, write_postscript
from inkproof.harness.drivers.player import quicktime
from inkproof.harness.drivers.postscript import device
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, Comment, Kind, Mode, Region, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import FileName, ProfilePiece, ProfileStep
from support.pictures import draw, inked, picture_of

PAGE = 0, 0, 600, 800


def job_of(picture, warn=None):
    return write_postscript([[Placement(picture)]], DRIVERS["laserwriter-appendix-b"], warn=warn)


@pytest.mark.parametrize(
    ("count", "step"),
    [
        (1001, lambda canvas: canvas.rect(PAGE)),
        (30, lambda canvas: canvas.bits([[1]], PAGE, Mode.BLEND)),
        (30, lambda canvas: canvas.region(Region.of([PAGE]), Verb.FRAME)),
        (40, lambda canvas: canvas.text((0, 700), "W")),
        (2, lambda canvas: canvas.polygon([(0, 0), (600, 800)] * 4000)),
    ],
    ids=["fills", "blends", "region frames", "huge letters", "polygon edges"],
)
def test_the_work_on_a_page_is_limited(count, step):
    canvas = Canvas(*PAGE[2:])
    canvas.font("Times", 900)
    for _ in range(count):
        step(canvas)
    with pytest.raises(InputError, match="1,000 times the work of filling the page"):
        draw(canvas, dpi=36)


def test_thin_lines_and_frames_do_not_count_as_their_bounds():
    canvas = Canvas(*PAGE[2:])
    canvas.pen(mode=Mode.PAT_XOR)
    canvas.rect((0, 0, 500, 700), Verb.FRAME)
    canvas.line((9, 9), (490, 690))
    once = inked(canvas, dpi=144)
    for _ in range(300):
        canvas.rect((0, 0, 500, 700), Verb.FRAME)
        canvas.line((9, 9), (490, 690))
    assert once[20:1380, 2:998].any(axis=1).all()
    assert once[:2].sum() == 2 * 1000
    assert np.array_equal(inked(canvas, dpi=144), once)


@pytest.mark.parametrize(
    "step",
    [
        lambda canvas: canvas.polygon([(0, 0), (600, 800)] * 3000),
        lambda canvas: canvas.bits(np.ones((32000, 1), bool), PAGE),
    ],
    ids=["polygon", "tall bitmap"],
)
def test_one_operation_takes_memory_in_proportion_to_the_page(step):
    canvas = Canvas(*PAGE[2:])
    step(canvas)
    draw(Canvas(9, 9))  # so that imports are not counted
    tracemalloc.start()
    try:
        draw(canvas)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50 * 600 * 800


@pytest.mark.parametrize(
    "comment",
    [
        Comment(Kind.CMComment, ProfilePiece(ProfileStep.END).pack()),
        Comment(Kind.PostScriptFile, FileName("again").pack()),
    ],
    ids=["profiles", "files"],
)
def test_loading_is_limited(comment):
    with pytest.raises(InputError, match="limit of 1,000 "):
        job_of(picture_of(*[comment] * 1001))


def test_a_pages_postscript_is_limited(monkeypatch):
    monkeypatch.setattr(device, "MAX_JOB_BYTES", 10_000)
    canvas = Canvas(100, 100)
    canvas.bits(np.ones((300, 300), bool), (0, 0, 99, 99))
    with pytest.raises(InputError, match="10,000 bytes of PostScript"):
        job_of(canvas.picture)


def test_quicktime_images_share_one_limit_on_pixels(monkeypatch):
    monkeypatch.setattr(quicktime, "MAX_IMAGE_PIXELS", 150)
    png = BytesIO()
    Image.new("L", (10, 10)).save(png, "PNG")
    head = struct.pack(">2xi12xi16x14x4h8xI4s", 65536, 65536, 0, 0, 10, 10, 8, b"png ")
    said = []
    job = job_of(picture_of(*[op.QuickTime(head + png.getvalue())] * 2), said.append)
    assert job.count(b"{Qh} image") == 1
    assert "limit of 150 pixels" in said[0]


def test_warnings_neither_flood_nor_command_the_terminal():
    canvas = Canvas(100, 100)
    for number in range(200):
        canvas.font(f"\x1b[2J{number}")
        canvas.text((0, 0), "a")
    said = []
    job_of(canvas.picture, said.append)
    assert said[0] == "Helvetica stands in for the font ?[2J0"
    assert said[100:] == ["further warnings are left out"]
