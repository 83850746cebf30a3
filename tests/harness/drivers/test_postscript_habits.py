"""Shapes, bits and text as LaserWriter 5.2, 7.0 and 8.3.4 were seen to print them."""

import pytest

from inkproof.harness.quickdraw import Canvas, Colour, Mode, Region, Verb
from support.pictures import bounds_of, draw, inked

BOTH = pytest.mark.parametrize("driver", ["laserwriter", "laserwriter-8"])


def warnings_of(canvas, driver="laserwriter"):
    said = []
    draw(canvas, driver, dpi=9, warn=said.append)
    return said


@pytest.mark.parametrize(("driver", "inset"), [("laserwriter", 8), ("laserwriter-8", 0)])
def test_laser_prep_makes_a_corner_circular_by_its_width(driver, inset):
    canvas = Canvas(90, 50)
    canvas.round_rect((0, 0, 90, 50), (40, 10))
    assert inked(canvas, driver)[4].argmax() == pytest.approx(inset, abs=1)


@BOTH
def test_a_thick_arc_is_cut_square_and_not_along_its_radius(driver):
    canvas = Canvas(90, 50)
    canvas.pen(20)
    canvas.arc((0, 0, 90, 50), 30, 200, Verb.FRAME)
    assert inked(canvas, "laserwriter-appendix-b")[16, 57]
    assert (inked(canvas, driver)[16, 57], inked(canvas, driver)[16, 64]) == (False, True)


@pytest.mark.parametrize(
    ("driver", "edges"), [("laserwriter", (10, 60)), ("laserwriter-8", (20, 50))]
)
def test_a_pen_wider_than_its_shape_overflows_it_in_laser_prep(driver, edges):
    canvas = Canvas(70, 30)
    canvas.pen((40, 4))
    canvas.rect((20, 0, 50, 24), Verb.FRAME)
    assert bounds_of(inked(canvas, driver))[::2] == pytest.approx(edges, abs=1)


@BOTH
@pytest.mark.parametrize(
    ("mode", "result"),
    [(Mode.SRC_XOR, "0111"), (Mode.NOT_SRC_OR, "1011"), (Mode.NOT_SRC_XOR, "1011")],
)
def test_xor_is_or_for_bits(driver, mode, result):
    canvas = Canvas(40, 10)
    canvas.rect((20, 0, 40, 10))
    canvas.bits([[0, 1, 0, 1]], (0, 0, 40, 10), mode)
    assert "".join(str(int(bit)) for bit in inked(canvas, driver)[5, 5::10]) == result


@BOTH
def test_bits_lose_their_mask_with_a_warning(driver):
    canvas = Canvas(20, 20)
    canvas.bits([[1]], (0, 0, 20, 20), mask=Region.of([(0, 0, 5, 5)]))
    assert inked(canvas, driver).all()
    assert "mask" in warnings_of(canvas, driver)[0]


@pytest.mark.parametrize(("driver", "erased"), [("laserwriter", 20), ("laserwriter-8", 0)])
def test_laser_prep_erases_two_rows_below_a_bitmap(driver, erased):
    canvas = Canvas(20, 60)
    canvas.rect((0, 0, 20, 60))
    canvas.bits([[1], [1]], (0, 0, 20, 20))
    assert (~inked(canvas, driver)[:, 10]).sum() == pytest.approx(erased, abs=1)


@BOTH
@pytest.mark.parametrize("mode", [Mode.SRC_COPY, Mode.NOT_SRC_COPY, Mode.NOT_SRC_BIC])
def test_text_erases_nothing_behind_it(driver, mode):
    canvas = Canvas(60, 40)
    canvas.rect((0, 0, 60, 40))
    canvas.font("Times", 24, mode=mode)
    canvas.text((5, 28), "Hg")
    assert inked(canvas, driver).all()
    assert "srcOr" in warnings_of(canvas, driver)[0]


@pytest.mark.parametrize(("driver", "black"), [("laserwriter", True), ("laserwriter-8", False)])
def test_only_laserwriter_8_inverts_a_pattern(driver, black):
    canvas = Canvas(10, 10)
    canvas.pen(mode=Mode.NOT_PAT_COPY)
    canvas.rect((0, 0, 10, 10))
    assert inked(canvas, driver)[5, 5] == black


@pytest.mark.parametrize(("rows", "levels"), [("aa00", 1), ("8822", 1), ("2288", 2), ("55aa", 2)])
def test_some_patterns_are_greys_and_the_same_a_row_lower_are_not(rows, levels):
    canvas = Canvas(24, 24)
    canvas.fill_pattern(bytes.fromhex(rows * 4))
    canvas.rect((0, 0, 24, 24), Verb.FILL)
    assert len(set(draw(canvas, "laserwriter", 150)[4:-4, 4:-4].flat)) == levels


def test_white_ink_gets_a_warning_where_the_driver_would_print_it_black():
    canvas = Canvas(10, 10)
    canvas.colour(Colour.grey(1))
    canvas.rect((0, 0, 10, 10))
    assert "white foreground" in warnings_of(canvas)[0]
    assert not warnings_of(canvas, "laserwriter-8")
