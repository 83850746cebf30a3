import contextlib
import random
import subprocess
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from PIL import Image

from inkproof.harness.drivers import DRIVERS, Placement, rasterise, write_postscript
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, load_picture, read_pict, write_pict
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from support import strategies
from support.data import data_names, data_path


@pytest.mark.parametrize("name", data_names("pict", "*.pict"))
def test_a_real_picture_survives_being_written(name):
    picture = load_picture(data_path(name))
    assert read_pict(write_pict(picture)) == picture


@given(strategies.pictures())
def test_any_picture_survives_being_written(picture):
    assert read_pict(write_pict(picture)) == picture


def test_imagemagick_reads_what_we_write():
    pixels = np.random.default_rng(1).integers(0, 256, (20, 300, 3), np.uint8)
    pixels[5:9] = 77
    canvas = Canvas(300, 20)
    canvas.bits(pixels, (0, 0, 300, 20))
    read = subprocess.run(
        ["convert", "pict:-", "-depth", "8", "ppm:-"],
        input=write_pict(canvas.picture),
        capture_output=True,
        timeout=60,
    )
    assert np.array_equal(Image.open(BytesIO(read.stdout)), pixels)


def test_what_the_format_cannot_hold_is_refused():
    canvas = Canvas(10, 10)
    canvas.line((0, 0), (40_000, 0))
    with pytest.raises(InputError, match="does not fit the PICT format"):
        write_pict(canvas.picture)


SMALL = [
    "poi_equation_v1",
    "poi_figure_c",
    "qdv_PixPattern",
    "qdv_MacDraft",
    "tm_qt_mire",
    "tm_8",
    "tm_6",
]


@pytest.mark.parametrize("name", SMALL)
def test_a_cut_file_is_always_refused_with_our_own_error(name):
    data = data_path(f"pict/{name}.pict").read_bytes()
    for length in random.Random(1).sample(range(len(data) - 4), 60):
        with pytest.raises(InputError):
            read_pict(data[:length])


@pytest.mark.parametrize("name", SMALL)
def test_a_mutated_file_plays_or_raises_only_our_own_error(name):
    data = data_path(f"pict/{name}.pict").read_bytes()
    chance, played = random.Random(2), 0
    for _ in range(40):
        mutated = bytearray(data)
        for _ in range(3):
            mutated[chance.randrange(512, len(data))] = chance.choice(
                [0, 255, 128, chance.randrange(256)]
            )
        with contextlib.suppress(InputError):
            document = [[Placement(read_pict(bytes(mutated)))]]
            write_postscript(document, DRIVERS["laserwriter"])
            rasterise(document, DRIVERS["quickdraw-text-rotation"], dpi=(36, 36))
            played += 1
    assert played


@pytest.mark.parametrize(
    ("pixels", "depth", "shown"),
    [([[1, 0]], 1, [[0, 0, 0], [255] * 3]), ([[(9, 8, 7), (6, 5, 4)]], 32, [[9, 8, 7], [6, 5, 4]])],
)
def test_a_pattern_of_any_depth_is_a_pixmap_with_a_colour_table(pixels, depth, shown):
    canvas = Canvas(9, 9)
    canvas.fill_pattern(PixelPattern(b"fallback", PixMap.of(pixels)))
    data = write_pict(canvas.picture)
    tile = data.partition(b"fallback")[2]
    assert (tile[0] & 0x80, tile[28:30], tile[52:54]) == (0x80, depth.to_bytes(2), b"\0\x01")
    assert read_pict(data).operations[-1].pattern.content.rgb().tolist() == [shown]
