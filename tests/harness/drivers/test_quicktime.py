import struct
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from inkproof.harness.quickdraw import Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.values import Rect
from support.pictures import draw, picture_of

RED, GREEN, BLUE, WHITE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255] * 3, [0] * 3
COLOURS = [[RED, GREEN, BLUE], [WHITE, BLACK, RED]]
GROUND = op.Shape(op.Form.RECT, Verb.PAINT, Rect(0, 0, 100, 100))


def quicktime(codec, data, depth=24, size=(3, 2), table=(), extension=b"", scale=1):
    more = b"".join(struct.pack(">4H", 0, *(257 * level for level in rgb)) for rgb in table)
    more = (struct.pack(">6xH", len(table) - 1) + more if table else b"") + extension
    description = struct.pack(
        ">I4s24xHH8xI34xHh", 86 + len(more), codec, *size, len(data), depth, 0 if table else -1
    )
    zoom = round(65536 * scale)
    head = struct.pack(">2xi12xi16x14x4h8x", zoom, zoom, 0, 0, *size[::-1])
    return op.QuickTime(head + description + more + data)


def saved(image, image_format, **options):
    data = BytesIO()
    image.save(data, image_format, **options)
    return data.getvalue()


def pixels_of(*operations, size=(3, 2)):
    said = []
    pixels = draw(picture_of(*operations, size=size), warn=said.append).tolist()
    assert not said
    return pixels


@pytest.mark.parametrize(
    ("depth", "rows", "table"),
    [
        (24, "ff0000 00ff00 0000ff 00  ffffff 000000 ff0000 00", ()),
        (32, "00ff0000 0000ff00 000000ff  00ffffff 00000000 00ff0000", ()),
        (16, "7c00 03e0 001f  7fff 0000 7c00", ()),
        (8, "23 b9 d2 00  00 ff 23 00", ()),
        (4, "0120 3400", (RED, GREEN, BLUE, WHITE, BLACK)),
    ],
)
def test_raw_pixels_at_each_depth(depth, rows, table):
    assert pixels_of(quicktime(b"raw ", bytes.fromhex(rows), depth, table=table)) == COLOURS


def test_raw_greys_run_from_white_to_black():
    image = quicktime(b"raw ", bytes([0, 55, 255, 0]), 40, (3, 1))
    assert pixels_of(image, size=(3, 1)) == [[WHITE, [200] * 3, BLACK]]


@pytest.mark.parametrize("compression", ["raw", "packbits", "tiff_lzw"])
def test_tiff(compression):
    data = saved(Image.fromarray(np.uint8(COLOURS)), "TIFF", compression=compression)
    assert pixels_of(quicktime(b"tiff", data)) == COLOURS


def test_bmp_rows_come_without_their_headers():
    rows = saved(Image.fromarray(np.uint8(COLOURS)), "BMP")[54:]
    assert pixels_of(quicktime(b"WRLE", rows)) == COLOURS


def test_bmp_runs_take_the_descriptions_colours():
    runs, extension = bytes.fromhex("0301 0000 0200 0101 0001"), b"\0\0\0\x0cbmp \0\0\0\1"
    image = quicktime(b"WRLE", runs, 8, table=(RED, BLUE), extension=extension)
    assert pixels_of(image) == [[RED, RED, BLUE], [BLUE] * 3]


@pytest.mark.parametrize("scale", [1, 3])
def test_what_lies_under_a_clear_png_pixel_shows(scale):
    rgba = np.uint8([[[*GREEN, 0], [*WHITE, 255], [*RED, 255]], [[*BLUE, 255]] * 2 + [[0] * 4]])
    image = quicktime(b"png ", saved(Image.fromarray(rgba), "PNG"), scale=scale)
    drawn = np.array(pixels_of(GROUND, image, size=(3 * scale, 2 * scale)))
    wanted = np.array([[BLACK, WHITE, RED], [BLUE, BLUE, BLACK]])
    assert np.array_equal(drawn, wanted.repeat(scale, 0).repeat(scale, 1))


@pytest.mark.parametrize("driver", ["laserwriter", "stylewriter"])
def test_clear_and_half_clear_black_on_paper(driver):
    png = saved(Image.fromarray(np.uint8([[[0, 0], [0, 128], [0, 255]]])), "PNG")
    picture = picture_of(quicktime(b"png ", png, size=(3, 1), scale=10))
    assert draw(picture, driver)[5, 5:30:10, 0].tolist() == pytest.approx([255, 127, 0], abs=2)


def test_a_png_may_name_one_colour_as_clear_and_have_sixteen_bits():
    png = saved(Image.fromarray(np.uint16([[0x8000, 0x1234, 0xFFFF]])), "PNG", transparency=0x1234)
    image = quicktime(b"png ", png, size=(3, 1))
    assert pixels_of(GROUND, image, size=(3, 1)) == [[[128] * 3, BLACK, WHITE]]


@given(
    st.sampled_from([b"raw ", b"WRLE", b"tiff", b"png "]),
    st.sampled_from([0, 1, 8, 16, 24, 33, 99]),
    st.binary(max_size=3),
)
def test_too_little_data_is_a_warning(codec, depth, data):
    said = []
    draw(picture_of(quicktime(codec, data, depth, (40, 2))), dpi=9, warn=said.append)
    assert "gives way to its fallback" in said[0]
