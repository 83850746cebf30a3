import numpy as np
import pytest
from hypothesis import given

from inkproof.harness.drivers import DRIVERS, Placement, fonts, rasterise
from inkproof.harness.drivers.raster.outlines import font_file
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, Colour, Kind, Mode, Patterns, Region, Style, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import ColourTable
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import Point, Rect
from support import shapes, strategies
from support.pictures import bounds_of, draw, inked, picture_of, points_of


def rgb(*channels):
    return Colour(*(257 * channel for channel in channels))


@pytest.mark.parametrize("ends", [((0, 0), (5, 2)), ((5, 2), (0, 0))])
def test_a_slanted_line_has_quickdraws_own_pixels(ends):
    canvas = Canvas(10, 10)
    canvas.line(*ends)
    assert points_of(inked(canvas)) == {(0, 0), (1, 1), (2, 1), (3, 1), (4, 2), (5, 2)}


@pytest.mark.parametrize("kind", shapes.KINDS)
def test_seeded_shapes_have_the_pixels_that_quickdraw_printed(kind):
    seed, *observed = shapes.CHECKSUMS.read_text().split()
    numbers = range(shapes.KINDS.index(kind), len(observed), len(shapes.KINDS))
    ours = {n: shapes.checksum(shapes.drawn(shapes.shape(seed, n)[1])) for n in numbers}
    assert len(ours) == 100
    assert ours == {n: observed[n] for n in numbers}


@pytest.mark.parametrize(
    ("size", "widths"),
    [((16, 3), [12, 16, 14]), ((139, 3), [105, 139, 113]), ((2, 9), [0, *[2] * 7, 0])],
)
def test_a_thin_oval_has_the_rows_that_quickdraw_printed(size, widths):
    canvas = Canvas(*size)
    canvas.oval((0, 0, *size))
    assert inked(canvas).sum(axis=1).tolist() == widths


def test_a_corner_of_no_height_takes_its_width_from_every_row():
    shape = op.Shape(op.Form.ROUND_RECT, Verb.PAINT, Rect(0, 0, 19, 3))
    assert bounds_of(inked(picture_of(op.OvalSize(Point(18, 0)), shape))) == (9, 0, 10, 3)


def test_a_shift_of_origin_leaves_patterns_where_they_are():
    pattern = op.SetPattern(op.PatternRole.FILL, bytes([0x80] + [0] * 7))
    shape = op.Shape(op.Form.RECT, Verb.FILL, Rect(0, 0, 8, 8))
    assert points_of(inked(picture_of(pattern, op.Origin(Point(-3, -2)), shape))) == {(8, 8)}


def test_the_pen_hangs_below_and_right_and_no_pen_draws_nothing():
    canvas = Canvas(30, 30)
    canvas.pen((3, 5))
    canvas.line((10, 10), (20, 10))
    canvas.pen((0, 5))
    canvas.line((0, 0), (29, 29))
    assert bounds_of(inked(canvas)) == (10, 10, 23, 15)


@pytest.mark.parametrize("shape", ["rect", "oval"])
def test_a_frame_lies_inside_its_shape(shape):
    canvas = Canvas(60, 60)
    canvas.pen((2, 4))
    getattr(canvas, shape)((10, 10, 50, 40), Verb.FRAME)
    ink = inked(canvas)
    assert bounds_of(ink) == (10, 10, 50, 40)
    assert (ink[25].sum(), ink[:, 30].sum()) == (4, 8)


def test_a_polygons_frame_hangs_outside_and_is_not_closed():
    canvas = Canvas(60, 60)
    canvas.pen(2)
    canvas.polygon([(10, 10), (40, 10), (40, 40)], Verb.FRAME)
    assert bounds_of(inked(canvas)) == (10, 10, 42, 42)
    assert not inked(canvas)[25, 20:30].any()


def test_a_polygon_fills_even_odd():
    canvas = Canvas(100, 100)
    canvas.polygon([(50, 0), (80, 90), (0, 35), (100, 35), (20, 90)])
    assert (inked(canvas)[20, 50], inked(canvas)[50, 50]) == (True, False)


def test_45_degrees_of_an_arc_points_at_the_corner_of_its_box():
    canvas, backwards = Canvas(200, 50), Canvas(200, 50)
    canvas.arc((0, 0, 200, 50), 0, 45)
    backwards.arc((0, 0, 200, 50), 405, -45)
    assert bounds_of(inked(canvas)) == pytest.approx((100, 0, 171, 25), abs=2)
    assert np.array_equal(inked(canvas), inked(backwards))


def test_a_framed_region_is_the_region_less_its_inset():
    canvas = Canvas(20, 20)
    canvas.region(Region.of([(0, 0, 4, 8), (0, 4, 8, 8)]), Verb.FRAME)
    rows = ["".join(".#"[int(bit)] for bit in row) for row in inked(canvas)[:8, :8]]
    assert rows == ["####....", *["#..#...."] * 3, "#..#####", *["#......#"] * 2, "########"]


def test_patterns_are_anchored_to_the_port_and_magnified_by_whole_pixels():
    canvas = Canvas(24, 8)
    canvas.fill_pattern(bytes([0x80] + [0] * 7))
    canvas.rect((3, 0, 24, 8), Verb.FILL)
    assert points_of(inked(canvas)) == {(8, 0), (16, 0)}
    assert points_of(inked(canvas, dpi=144)) == {
        (x + d, y) for x in (16, 32) for d in (0, 1) for y in (0, 1)
    }


def test_a_pixel_pattern_is_tiled_in_its_own_colours():
    tile = PixMap(Rect(0, 0, 2, 1), 2, b"\0\1", 8, ((0, rgb(9, 8, 7)), (1, rgb(1, 2, 3))))
    canvas = Canvas(4, 1)
    canvas.colour(rgb(255, 0, 0))
    canvas.fill_pattern(PixelPattern(Patterns.BLACK, tile))
    canvas.rect((0, 0, 4, 1), Verb.FILL)
    assert draw(canvas)[0].tolist() == [[9, 8, 7], [1, 2, 3]] * 2


# For a source of 0101 over a destination of 0011.
BOOLEAN = ["0101", "0111", "0110", "0010", "1010", "1011", "1001", "0001"]


@pytest.mark.parametrize("mode", range(16))
def test_boolean_modes(mode):
    canvas = Canvas(4, 1)
    canvas.rect((2, 0, 4, 1))
    if mode < 8:
        canvas.bits([[0, 1, 0, 1]], (0, 0, 4, 1), mode)
    else:
        canvas.pen(pattern=b"\x55" * 8, mode=mode)
        canvas.rect((0, 0, 4, 1))
    assert "".join(str(int(bit)) for bit in inked(canvas)[0]) == BOOLEAN[mode % 8]


@pytest.mark.parametrize(
    ("mode", "result"),
    [
        (Mode.BLEND, [120, 100, 178]),
        (Mode.ADD_PIN, [51, 51, 51]),
        (Mode.ADD_OVER, [44, 200, 230]),
        (Mode.SUB_PIN, [51, 51, 210]),
        (Mode.AD_MAX, [200, 100, 220]),
        (Mode.SUB_OVER, [156, 0, 210]),
        (Mode.AD_MIN, [100, 100, 10]),
        (Mode.TRANSPARENT, [200, 100, 10]),
        (Mode.SRC_COPY + 64, [200, 100, 10]),
    ],
)
def test_arithmetic_modes(mode, result):
    def pixel(channels, how):
        return op.Bits(PixMap.of([[channels]]), Rect(0, 0, 1, 1), Rect(0, 0, 1, 1), how)

    operand = op.SetColour(op.ColourRole.OPERAND, rgb(51, 51, 51))
    picture = picture_of(pixel((100, 100, 220), 0), operand, pixel((200, 100, 10), mode))
    assert draw(picture)[0, 0].tolist() == result


def test_transparent_mode_passes_over_the_background_and_hilite_swaps_it():
    canvas = Canvas(2, 1)
    canvas.rect((0, 0, 1, 1))
    canvas.bits([[(255, 255, 255)]], (0, 0, 2, 1), Mode.TRANSPARENT)
    canvas.pen(mode=Mode.HILITE)
    canvas.rect((0, 0, 2, 1))
    assert draw(canvas)[0].tolist() == [[0, 0, 0], [204, 204, 255]]


def test_mode_23_hides_the_pen_and_not_the_other_verbs():
    canvas = Canvas(2, 1)
    with canvas.magic_pen():
        canvas.rect((0, 0, 1, 1))
        canvas.rect((1, 0, 2, 1), Verb.FILL)
    assert points_of(inked(canvas)) == {(1, 0)}


def test_bits_keep_inside_their_mask_and_the_clip():
    canvas = Canvas(8, 8)
    with canvas.clipped(Region.of([(0, 0, 8, 1), (0, 2, 8, 3)])):
        canvas.bits([[1]], (0, 0, 8, 8), mask=Region.of([(1, 0, 2, 8), (4, 2, 5, 8)]))
    assert points_of(inked(canvas)) == {(1, 0), (1, 2), (4, 2)}


def test_a_shrunken_bitmap_loses_no_line():
    canvas = Canvas(2, 1)
    canvas.bits([[1, 0, 0, 0, 0, 0, 0, 0]], (0, 0, 2, 1))
    assert points_of(inked(canvas)) == {(0, 0)}


@pytest.mark.parametrize("driver", ["stylewriter", "laserwriter"])
def test_origin_shifts_add_up_and_move_the_clip(driver):
    shift, clip = op.Origin(Point(-10, -5)), op.Clip(Region(Rect(0, 0, 6, 50)))
    picture = picture_of(clip, shift, shift, op.Shape(op.Form.RECT, Verb.PAINT, Rect(0, 0, 9, 9)))
    assert bounds_of(inked(picture, driver)) == pytest.approx((20, 10, 26, 19), abs=1)


def test_old_colours():
    picture = picture_of(op.Set(op.Setting.OLD_FOREGROUND, 273), op.Line(Point(0, 0), Point(0, 0)))
    assert draw(picture)[0, 0].tolist() == [0, 255, 255]


def test_pixels_need_not_be_square():
    canvas = Canvas(72, 72)
    canvas.oval((0, 0, 72, 72))
    (page,) = rasterise([[Placement(canvas.picture)]], DRIVERS["imagewriter-lq"])
    assert page.pixels.shape[:2] == (2376, 2720)
    assert bounds_of(page.grey() < 128) == (80, 108, 400, 324)


def styled(style, text="Hey", font="Times"):
    canvas = Canvas(120, 60)
    canvas.font(font, 24, style)
    canvas.text((10, 40), text)
    return inked(canvas, dpi=144)


def test_text_styles():
    plain = styled(Style.PLAIN)
    widths = [bounds_of(styled(style))[2] for style in (Style.CONDENSE, Style.PLAIN, Style.EXTEND)]
    assert np.diff(widths).tolist() == [4, 4]  # a point after each of two letters
    assert styled(Style.BOLD).sum() > 1.2 * plain.sum()
    assert styled(Style.BOLD, font="Symbol").sum() > 1.2 * styled(Style.PLAIN, font="Symbol").sum()
    assert not (styled(Style.OUTLINE, "H") & styled(Style.PLAIN, "H")).any()
    assert styled(Style.SHADOW, "H").sum() > styled(Style.OUTLINE, "H").sum()
    underline = (styled(Style.UNDERLINE) & ~plain)[85]
    assert np.count_nonzero(np.diff(underline)) == 4  # broken once, round the y


def test_mathematical_signs_come_from_symbol():
    assert np.array_equal(styled(Style.PLAIN, "∑"), styled(Style.PLAIN, b"\xe5", "Symbol"))


def test_all_35_fonts_are_found():
    assert len({font_file(font) for font in fonts.printer_fonts()}) == 35


def test_a_iigs_page_has_only_the_ribbons_colours():
    canvas = Canvas(32, 16)
    canvas.comment(Kind.FillColorTable, ColourTable(0, (0xF00, *[0x888] * 14, 0xFFF)))
    canvas.rect((0, 0, 16, 16))
    canvas.colour(rgb(0, 0, 255))
    canvas.rect((16, 0, 32, 16))
    pixels = draw(canvas, "iigs-imagewriter")
    assert set(np.unique(pixels)) == {0, 255}
    assert (pixels[:, :16] == (255, 0, 0)).all()
    assert pixels[:, 16:].mean() == pytest.approx(0x88, abs=10)


def test_a_page_too_large_is_refused():
    with pytest.raises(InputError, match="150,000,000 pixels"):
        draw(Canvas(10, 10), dpi=5000)


@given(strategies.pictures())
def test_no_picture_draws_outside_the_page_rectangle(picture):
    (page,) = rasterise([[Placement(picture)]], DRIVERS["quickdraw-text-rotation"], dpi=(24, 24))
    assert page.pixels[:5].min() == page.pixels[:, :6].min() == 255
