"""Drawing small pictures through either back end, and looking at the pixels."""

import subprocess
from io import BytesIO

import numpy as np
from PIL import Image

from inkproof.harness.drivers import DRIVERS, Placement, Setup, rasterise, write_postscript
from inkproof.harness.geometry import LETTER
from inkproof.harness.quickdraw import Canvas, Picture
from inkproof.harness.quickdraw.values import Rect


def picture_of(*operations, size=(100, 100)):
    frame = Rect(0, 0, *size)
    return Picture(frame, operations, frame)


def plain_ghostscript(job, dpi):
    """Ghostscript as it comes, with none of our own code round the job."""
    command = ["gs", "-q", "-dSAFER", "-sDEVICE=ppmraw", "-sPAPERSIZE=letter", f"-r{dpi}"]
    done = subprocess.run([*command, "-o", "-", "-_"], input=job, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[:300]
    return np.asarray(Image.open(BytesIO(done.stdout)))


def draw(drawn, driver="stylewriter", dpi=72, warn=None, **setup):
    """RGB pixels of the picture's frame."""
    picture = drawn.picture if isinstance(drawn, Canvas) else drawn
    model = DRIVERS[driver]
    document = [[Placement(picture)]]
    if model.postscript:
        pixels = plain_ghostscript(write_postscript(document, model, Setup(**setup), warn), dpi)
    else:
        pixels = rasterise(document, model, Setup(**setup), warn, dpi=(dpi, dpi))[0].pixels
    page, scale = model.page_rect(LETTER), dpi / 72
    left, top = round(page.left * scale), round(page.top * scale)
    width, height = round(picture.frame.width * scale), round(picture.frame.height * scale)
    return pixels[top : top + height, left : left + width]


def inked(drawn, driver="stylewriter", dpi=72, **setup):
    return draw(drawn, driver, dpi, **setup).min(axis=2) < 128


def points_of(ink):
    return {(int(x), int(y)) for y, x in np.argwhere(ink)}


def bounds_of(ink):
    ys, xs = np.nonzero(ink)
    return int(xs.min()), int(ys.min()), int(xs.max()) + 1, int(ys.max()) + 1
