"""Pictures that real applications made, and the two back ends against each other."""

import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest

from inkproof.harness.drivers import DRIVERS, Placement, Setup, rasterise, write_postscript
from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.quickdraw import Canvas, Comment, Patterns, Style, Verb, load_picture
from inkproof.harness.quickdraw import operations as op
from support.data import data_names, data_path
from support.pictures import draw, inked, plain_ghostscript

PICTURES = data_names("pict", "*.pict")
MACINTOSH = [model for model in DRIVERS.values() if model.machine == "macintosh"]
AREA = Box(0, 0, 536, 720)
# What the PostScript driver warns of when it has to draw something else than QuickDraw would.
LIMITS = ("left out", "region's bounds", "copied by", "colour pattern")


def real(name):
    return load_picture(data_path(f"pict/{name}.pict"))


@pytest.mark.parametrize("name", PICTURES)
def test_every_driver_draws_every_picture(name):
    document = [[Placement.fitted(load_picture(data_path(name)), AREA)]]
    for model in MACINTOSH:
        warnings = []
        if model.postscript:
            job = write_postscript(document, model, Setup(colour=False), warnings.append)
            printed = emulate(job, printer_model("laserwriter-select-360"), LETTER, (72, 72))
            assert printed.error is None
            (page,) = printed.pages
        else:
            (page,) = rasterise(document, model, warn=warnings.append, dpi=(50, 45))
        assert (page.pixels < 250).sum() > 20 or any("regions are left out" in w for w in warnings)


def far_from(one, other):
    """Pixels of one page whose colour is nowhere within two pixels on the other."""
    near = np.ones((5, 5), np.uint8)
    low, high = cv2.erode(other, near).astype(int), cv2.dilate(other, near).astype(int)
    return ((one < low - 3) | (one > high + 3)).any(axis=2).astype(np.uint8)


def disagreement(postscript, quickdraw):
    """The share of the inked pixels that are more than two pixels out.

    PostScript fills each pixel that a shape touches, which closes a gap of up to two pixels that
    QuickDraw leaves between two shapes. Those gaps are not counted.
    """
    gaps = far_from(quickdraw, postscript)
    wider = cv2.morphologyEx(gaps, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    return (far_from(postscript, quickdraw) | wider).sum() / max(
        (postscript < 255).any(axis=2).sum(), 1
    )


@pytest.mark.parametrize("name", PICTURES)
def test_the_back_ends_agree_without_comments(name):
    """Patterns are made solid, since the PostScript driver prints the grey ones as halftones."""
    picture = load_picture(data_path(name))
    operations = [
        item for item in picture.operations if not isinstance(item, Comment | op.SetPattern)
    ]
    placed = Placement.fitted(replace(picture, operations=tuple(operations)), AREA)
    postscript = replace(DRIVERS["laserwriter-appendix-b"], honours=frozenset(), machine="iigs")
    quickdraw = replace(postscript, postscript=False, machine="macintosh")
    warnings = []
    job = write_postscript([[placed]], postscript, warn=warnings.append)
    (page,) = rasterise([[placed]], quickdraw, dpi=(216, 216))
    apart = disagreement(plain_ghostscript(job, 216), page.pixels)
    assert apart < 0.001 or any(limit in warning for warning in warnings for limit in LIMITS)


def every_shape():
    canvas = Canvas(400, 300)
    canvas.pen((3, 5))
    for column, verb in enumerate((Verb.FRAME, Verb.PAINT, Verb.FILL)):
        with canvas.at(10 + 60 * column, 10):
            canvas.rect((0, 0, 50, 30), verb)
            canvas.round_rect((0, 40, 50, 70), (24, 16), verb)
            canvas.oval((0, 80, 50, 110), verb)
            canvas.arc((0, 120, 50, 150), 30, 250, verb)
            canvas.polygon([(25, 160), (40, 200), (0, 175), (50, 175), (10, 200)], verb)
        canvas.fill_pattern(bytes.fromhex("f0783c1e0f87c3e1"))
    canvas.line((10, 230), (90, 250), (20, 290), (120, 220))
    for row, style in enumerate([*Style, Style.BOLD | Style.ITALIC]):
        canvas.font(["Times", "Symbol", "Geneva"][row % 3], 18, style)
        canvas.text((210, 30 + 30 * row), "Café ≤ 'No' ß")
    canvas.fill_pattern(Patterns.WHITE)
    canvas.oval((140, 10, 170, 40), Verb.FILL)
    return canvas


def test_the_back_ends_agree_on_every_shape_style_and_pattern():
    drawn = [
        draw(every_shape(), driver, 300) for driver in ("laserwriter-appendix-b", "laserwriter-ls")
    ]
    assert disagreement(*drawn) < 0.001
    assert disagreement(drawn[0], np.roll(drawn[1], 4, axis=1)) > 0.01


# Those that are bits alone. Of the others, ImageMagick fails on tm_food, tm_mire32 and
# tm_P564B1400, reads qdv_DiskMode_SCSI as all black, and leaves out the masks of two more.
BITMAPS = """
    opf_icc224 qdv_AlbumWorldMap qdv_KptBryceXanadesFjord qdv_PhotoShop1Gradient qdv_UltraPaint
    qdv_applet tm_1 tm_16bit tm_32bit tm_BLK tm_FLAG_B24 tm_TRU256 tm_VENUS tm_test
"""


@pytest.mark.parametrize("name", BITMAPS.split())
def test_bitmaps_equal_imagemagicks(name):
    path = data_path(f"pict/{name}.pict")
    command = ["convert", f"pict:{path}", "-alpha", "off", "-depth", "16", "ppm:-"]
    data = np.frombuffer(subprocess.check_output(command, timeout=60), np.uint8)
    theirs = (cv2.imdecode(data, cv2.IMREAD_UNCHANGED)[..., ::-1] >> 8).astype(np.uint8)
    picture = load_picture(path)
    roomy = replace(DRIVERS["stylewriter"], margins={"letter": (0, 0, 0, 0)})
    placed = Placement(replace(picture, frame=picture.source))
    setup = Setup(LETTER._replace(width=900, height=900))
    (page,) = rasterise([[placed]], roomy, setup, dpi=(72, 72))
    frame = slice(picture.source.height), slice(picture.source.width)
    # From five bits to eight, ImageMagick pads with zeros, so that its white is not quite white.
    spare = 3 if name == "tm_16bit" else 0
    assert np.array_equal(page.pixels[frame] >> spare, theirs[frame] >> spare)


@pytest.mark.parametrize("driver", ["laserwriter", "quickdraw-text-rotation", "stylewriter"])
def test_a_rotated_label_appears_once(driver):
    inside_the_circle = draw(real("qdv_rotated"), driver, 144).max(axis=2)[40:-40, 100:-100] < 128
    columns = np.flatnonzero(inside_the_circle.any(axis=0))
    assert columns[-1] - columns[0] < 2 * 24  # no level copy beside the upright one
    assert inside_the_circle.any(axis=1).sum() > 180


def test_only_the_text_or_only_its_bitmap_is_drawn():
    picture = real("poi_figure_b")
    no_bits = replace(
        picture, operations=tuple(o for o in picture.operations if not isinstance(o, op.Bits))
    )
    assert np.array_equal(inked(picture, "laserwriter"), inked(no_bits, "laserwriter"))
    assert inked(picture, "stylewriter").sum() > inked(no_bits, "stylewriter").sum()


def test_quicktime_jpeg_and_png_show_the_same_drawing():
    jpeg, png = (draw(real(name), dpi=36).astype(int) for name in ("tm_qt_jpeg", "tm_qt_png"))
    assert png.std() > 30
    assert np.abs(jpeg - png).mean() < 12


def test_a_quicktime_tiff_from_an_application_is_drawn():
    warnings = []
    assert draw(real("tm_P30946BDC"), dpi=36, warn=warnings.append).std() > 30
    assert not warnings


def test_another_codec_is_named_and_its_notice_drawn():
    warnings = []
    assert draw(real("qdv_RegensBurgCinepak"), warn=warnings.append).min() == 0
    assert "'cvid' (Cinepak)" in warnings[0]
