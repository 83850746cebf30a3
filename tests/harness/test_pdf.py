import subprocess

import numpy as np

from inkproof.harness.page import Page
from inkproof.harness.pdf import save_pdf
from inkproof.harness.scan.files import load_scans


def test_other_readers_find_each_page_at_its_size(tmp_path):
    dots = np.random.default_rng(1).choice(np.array([0, 255], np.uint8), (150, 101))
    grey, colour = np.full((100, 200), 90, np.uint8), np.full((50, 50, 3), (200, 30, 30), np.uint8)
    save_pdf([Page(pixels, (100, 100)) for pixels in (dots, grey, colour)], tmp_path / "all.pdf")
    first, second, third = load_scans(tmp_path / "all.pdf")
    assert np.array_equal(first.pixels, dots)
    assert np.allclose(second.pixels, grey, atol=2)
    assert np.allclose(third.pixels, colour, atol=3)
    strict = ["gs", "-q", "-dPDFSTOPONERROR", "-dPDFSTOPONWARNING", "-sDEVICE=nullpage", "-o", "-"]
    assert subprocess.check_output([*strict, tmp_path / "all.pdf"], timeout=60) == b""
