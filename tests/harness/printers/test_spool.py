import copy
import dataclasses
import gc
import os
import pickle
import tracemalloc

import numpy as np
import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate, printer_model


def postscript(count):
    bar = "72 72 moveto 0 exch 72 add rlineto 9 0 rlineto 0 -72 rlineto fill showpage"
    return f"1 1 {count} {{ {bar} }} for".encode()


def imagewriter(count):
    """Like a Macintosh's, with no form feed."""
    page = b"\x1bV%04d\xff" + b"\r\x1bV0700\x01" * 40 + b"\n" * 66
    return b"".join(page % (number + 1) for number in range(count))


def stylewriter(count):
    band = "52 0000 {0:02x}00 1f00 {0:02x}00 47 0100 c4 00 0c"
    return b"".join(bytes.fromhex(band.format(number % 256)) for number in range(count))


JOBS = {"laserwriter": postscript, "imagewriter-ii": imagewriter, "stylewriter-ii": stylewriter}


def pages_of(name, count, dpi=(144, 144)):
    done = emulate(JOBS[name](count), printer_model(name), LETTER, dpi)
    assert (len(done.pages), done.error) == (count, None)
    return done.pages


@pytest.mark.parametrize("name", JOBS)
def test_memory_does_not_grow_with_a_job(name):
    def peak(count):
        tracemalloc.start()
        try:
            pages = pages_of(name, count)
            assert all(page.pixels.min() < 255 for page in pages[:: count // 6])
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    pages_of(name, 1)
    assert peak(120) < 1.2 * peak(12)


@pytest.mark.parametrize("name", JOBS)
def test_each_page_of_a_long_job_is_its_own(name):
    pages = pages_of(name, 8, (360, 360))
    assert len({page.pixels.tobytes() for page in pages}) == 8
    assert np.array_equal(pages[-2].pixels, pages_of(name, 7, (360, 360))[-1].pixels)


def test_a_spooled_page_is_a_page_like_any_other():
    pages = pages_of("imagewriter-ii", 5)
    page = pages[3]
    assert (type(pages), isinstance(page, Page), page.colour) == (list, True, False)
    moved = dataclasses.replace(page, dpi=(1, 1))
    for twin in (copy.deepcopy(page), pickle.loads(pickle.dumps(page)), moved):
        assert np.array_equal(twin.pixels, page.pixels)


def test_what_a_caller_writes_on_a_page_stays():
    pages = pages_of("imagewriter-ii", 6)
    pages[3].pixels[700, 700] = 7
    corner = pages[4].pixels[900:]
    assert pages[5].pixels[700, 700] == 255
    corner[0, 0] = 9
    assert pages[4].pixels[900, 0] == 9
    del corner
    assert (pages[3].pixels[700, 700], pages[4].pixels[900, 0]) == (7, 9)


def test_the_file_goes_with_the_pages():
    gc.collect()
    before = len(os.listdir("/dev/fd"))
    pages = pages_of("imagewriter-ii", 5)
    assert pages[4].pixels.size
    assert len(os.listdir("/dev/fd")) == before + 1
    del pages
    assert len(os.listdir("/dev/fd")) == before
