"""What Apple's drivers did with variations of the text and polygon comments."""

import pytest

from inkproof.harness.drivers import DRIVERS
from inkproof.harness.quickdraw import Canvas, Justification, Kind, Patterns, Region, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import GreyLevel, Smoothing
from inkproof.harness.quickdraw.values import Point
from support.pictures import bounds_of, draw, inked, picture_of

SQUARE = [(10, 10), (90, 10), (90, 90), (10, 90), (10, 10)]
LASERWRITERS = ["laserwriter", "laserwriter-8"]


def lettered():
    canvas = Canvas(100, 100)
    canvas.font("Helvetica", 14)
    return canvas


@pytest.mark.parametrize("driver", [n for n, m in DRIVERS.items() if Kind.TextBegin in m.honours])
def test_each_text_block_is_drawn_under_its_own_clip(driver):
    canvas = lettered()
    canvas.rect((98, 98, 100, 100))
    for top in (0, 30, 60):
        with canvas.text_block(), canvas.clipped((0, top, 30, top + 25)):
            canvas.text((2, top + 20), "HHHHHH")
    ink = inked(canvas, driver)[:90]
    assert [rows.any() for rows in ink.reshape(3, 30, 100)] == [True] * 3
    assert not ink[:, 31:].any()


@pytest.mark.parametrize(("angle", "has_bits"), [(0, True), (10, False)])
def test_an_empty_clip_hides_no_text_in_a_block_and_only_turning_hides_bits(angle, has_bits):
    canvas = lettered()
    with canvas.text_block(angle):
        with canvas.hidden():
            canvas.text((2, 20), "HH")
        canvas.bits([[1]], (60, 60, 90, 90))
    ink = inked(canvas, "laserwriter")
    assert (ink[:40].any(), ink[75, 75]) == (True, has_bits)


def test_a_line_that_is_too_long_is_squeezed_whatever_its_justification():
    canvas = Canvas(200, 30)
    canvas.font("Monaco", 9)  # 6 to the letter, and Courier 10.8 on paper
    with canvas.text_block(justify=Justification.RIGHT):
        canvas.text((20, 20), "HHHHHHHHHHHH HHHHHHHHHHHH")
    assert bounds_of(inked(canvas, "laserwriter", 288))[::2] == pytest.approx((80, 680), abs=4)


def curve(smoothing, lines_pen=4, last_pen=4, region=False):
    canvas = Canvas(100, 100)
    canvas.pen(8)
    with canvas.between(Kind.PolyBegin, Kind.PolyEnd):
        canvas.comment(Kind.PolySmooth, smoothing)
        canvas.pen(lines_pen)
        with canvas.hidden():
            canvas.line(*SQUARE)
        canvas.pen(last_pen)
        if region:
            canvas.region(Region.of([]), Verb.FILL)
    return canvas


@pytest.mark.parametrize(
    ("driver", "pens", "framed"),
    [
        ("laserwriter", (0, 0), False),
        ("laserwriter", (0, 4), False),
        ("laserwriter-8", (0, 0), False),
        ("laserwriter-8", (0, 4), True),
    ],
)
def test_the_pen_before_poly_begin_does_not_frame_a_curve(driver, pens, framed):
    assert inked(curve(Smoothing(close=True), *pens), driver).any() == framed


@pytest.mark.parametrize(
    ("driver", "filled"), [("laserwriter", [True, False]), ("laserwriter-8", [False, True])]
)
def test_what_fills_a_curve(driver, filled):
    by_region = curve(Smoothing(close=True), region=True)
    by_record = curve(Smoothing(fill=True, close=True))
    assert [inked(one, driver)[50, 50] for one in (by_region, by_record)] == filled


def test_laserwriter_8_forgets_a_poly_close_before_poly_smooth():
    canvas = Canvas(100, 100)
    canvas.pen(4)
    with canvas.between(Kind.PolyBegin, Kind.PolyEnd):
        canvas.comment(Kind.PolyClose)
        canvas.comment(Kind.PolySmooth, Smoothing())
        canvas.line(*SQUARE)
    corners = [inked(canvas, name)[11, 11] for name in ("laserwriter-8", "laserwriter-appendix-b")]
    assert corners == [True, False]


@pytest.mark.parametrize("driver", LASERWRITERS)
def test_a_grey_level_lasts_until_something_is_drawn_in_another_pattern(driver):
    canvas = Canvas(100, 10)
    canvas.rect((0, 0, 10, 10))
    canvas.comment(Kind.SetGrayLevel, GreyLevel(0.8))
    canvas.normal()
    canvas.rect((10, 0, 20, 10))
    canvas.pen(pattern=Patterns.GREY)
    canvas.rect((20, 0, 30, 10))
    canvas.normal()
    canvas.rect((30, 0, 40, 10))
    assert draw(canvas, driver)[5, 5:40:10, 0] == pytest.approx([0, 204, 128, 0], abs=1)


def in_font(number, name, codes):
    text = op.FontName(number, name), op.Set(op.Setting.FONT, number), op.Text(Point(5, 50), codes)
    warnings = []
    return draw(picture_of(*text), warn=warnings.append), warnings


def test_central_european_text_keeps_its_letters_and_family():
    page, warnings = in_font(30740, "Times CE", "Příliš Łódź".encode("mac_latin2"))
    assert (page == in_font(20, "Times", "Prílis Lódz".encode("mac_roman"))[0]).all()
    assert warnings == [
        "the Central European script of the font Times CE loses the accents that Roman lacks"
    ]


@pytest.mark.parametrize(
    ("number", "name", "script"),
    [(16384, "Osaka", "Japanese"), (17921, "Baghdad", "Arabic"), (2000, "Geneva CY", "Cyrillic")],
)
def test_another_script_is_named(number, name, script):
    assert f"the {script} script of the font {name} " in in_font(number, name, b"\x93\xfa")[1][0]
    assert not any("script" in warning for warning in in_font(number, name, b"plain")[1])
