import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkproof.harness.drivers import driver_model
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import A4, LETTER, PAPERS
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.page import Page
from inkproof.harness.printers import PRINTERS, RasterModel, emulate, encode, printer_model
from support.raster_printers import blank_page

RASTER = [name for name, model in PRINTERS.items() if isinstance(model, RasterModel)]
ONE_OF_EACH = ["imagewriter-ii", "imagewriter-lq", "stylewriter-2500"]
FRACTIONS = st.sampled_from([0, 1]) | st.floats(0, 1)
# Where, how high and wide, how many pixels across are alike, and the seed of their colours.
BLOTS = st.tuples(
    FRACTIONS,
    FRACTIONS,
    st.integers(1, 90),
    st.integers(1, 3000),
    st.sampled_from([1, 3, 8, 13, 70, 600, 3000]),
    st.integers(0, 99),
)


def blotted_page(model, paper, blots, colour):
    page = blank_page(model, paper, colour)
    left, top, right, bottom = model.dot_area(paper)
    area = page.pixels[top:bottom, left:right]
    for y, x, height, width, run, seed in blots:
        y, x = int(y * (bottom - top - height)), int(x * max(0, right - left - width))
        blot = area[y : y + height, x : x + width]
        shape = (height, blot.shape[1] // run + 1, *blot.shape[2:])
        levels = 255 * np.random.default_rng(seed).integers(0, 2, shape)
        blot[:] = levels.repeat(run, axis=1)[:, : blot.shape[1]]
    return page


@pytest.mark.parametrize("name", RASTER)
@settings(max_examples=12)
@given(
    paper=st.sampled_from(list(PAPERS.values())),
    sheets=st.lists(st.lists(BLOTS, max_size=4), min_size=1, max_size=2),
    colour=st.booleans(),
)
def test_encode_then_emulate_is_exact(name, paper, sheets, colour):
    model = printer_model(name)
    pages = [blotted_page(model, paper, blots, colour and model.colour) for blots in sheets]
    emulation = emulate(encode(pages, model, paper), model, paper, dots=True)
    assert (emulation.messages, emulation.error) == ([], None)
    for page, printed in zip(pages, emulation.pages, strict=True):
        assert (np.atleast_3d(page.pixels) == np.atleast_3d(printed.pixels)).all()


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_lone_dot_has_its_true_size_and_place(name):
    model = printer_model(name)
    page = blank_page(model)
    page.pixels[301, 203] = 0
    (printed,) = emulate(encode([page], model, LETTER), model, LETTER, (720, 720)).pages
    rows, columns = np.nonzero(printed.pixels < 255)
    ink = 1 - printed.pixels[rows, columns] / 255
    centre = [np.average(places + 0.5, weights=ink) for places in (columns, rows)]
    assert centre == pytest.approx(np.array([203.5, 301.5]) * 720 / model.dpi, abs=0.2)
    assert ink.sum() == pytest.approx(np.pi * (model.dot_size * 5) ** 2, rel=0.05)


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_greys_allow_for_fat_dots(name):
    model = printer_model(name)
    page = blank_page(model)
    levels = [0, 32, 64, 128, 192, 224, 255]
    across, down = model.dpi
    for inch, level in enumerate(levels, 1):
        page.pixels[inch * down : (inch + 1) * down, across : 2 * across] = level
    (printed,) = emulate(encode([page], model, LETTER), model, LETTER, (100, 100)).pages
    seen = [printed.pixels[100 * n + 10 : 100 * n + 90, 110:190].mean() for n in range(1, 8)]
    assert seen == pytest.approx(levels, abs=20)
    assert (seen[0], seen[-1]) == (0, 255)


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_an_rgb_page_of_greys_uses_black_alone(name):
    model = printer_model(name)
    page = blank_page(model, colour=True)
    page.pixels[200:300, 200:456] = np.arange(256)[:, None]
    assert encode([page], model, LETTER) == encode([Page(page.grey(), page.dpi)], model, LETTER)


@pytest.mark.parametrize("name", ["imagewriter", "stylewriter-ii"])
def test_a_model_without_colour_prints_it_as_grey(name):
    model = printer_model(name)
    page = blank_page(model, colour=True)
    page.pixels[200:300, 200:300] = (255, 0, 0)
    (printed,) = emulate(encode([page], model, LETTER), model, LETTER, dots=True).pages
    assert not printed.colour
    assert 0 < (printed.pixels == 0).sum() < 100 * 100


@pytest.mark.parametrize("paper", [LETTER, A4])
@pytest.mark.parametrize("name", RASTER)
def test_the_default_driver_draws_only_where_the_printer_can_mark(name, paper):
    model = printer_model(name)
    driver = driver_model(model.default_driver)
    drawn = driver.page_rect(paper)
    assert driver.dpi == model.dpi
    assert drawn.intersection(model.imageable(paper)) == drawn
    assert drawn.width >= SHEET.width
    assert drawn.height >= SHEET.height


def test_bad_requests_are_refused():
    model = printer_model("imagewriter-ii")
    with pytest.raises(InputError, match="1322 by 1684 pixels at 160x144 dpi, not 1360"):
        encode([blank_page(model)], model, A4)
    with pytest.raises(InputError, match="no page"):
        encode([], model, LETTER)
    with pytest.raises(InputError, match="takes PostScript"):
        encode([blank_page(model)], printer_model("laserwriter"), LETTER)
    with pytest.raises(InputError, match="cannot be drawn at 9000x9000"):
        emulate(b"", model, LETTER, (9000, 9000))
