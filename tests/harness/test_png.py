import zlib

import numpy as np
import pytest
from PIL import Image

from inkproof.harness.page import Page


@pytest.mark.parametrize("channels", [(), (3,)])
def test_pillow_reads_back_every_length_of_run(tmp_path, channels):
    runs = [1, 2, 1, 1, 31, 32, 33, 34, 100, 1]
    rows = np.random.default_rng(1).integers(0, 256, (len(runs), 50, *channels), np.uint8)
    rows[4] = rows[2]  # a row that the compressor has seen, on the far side of a splice
    pixels = rows.repeat(runs, axis=0)[:, ::-1]
    Page(pixels, (160, 144)).save(tmp_path / "page.PNG")
    with Image.open(tmp_path / "page.PNG") as image:
        assert np.array_equal(image, pixels)
        assert image.info["dpi"] == pytest.approx((160, 144), abs=0.02)
    stream = (tmp_path / "page.PNG").read_bytes().partition(b"IDAT")[2][:-16]
    assert len(zlib.decompress(stream)) == pixels.size + len(pixels)  # this checks the checksum
