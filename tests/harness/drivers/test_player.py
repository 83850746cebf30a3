"""The arithmetic of the comments, and the untidy ways in which real files use them."""

import numpy as np
import pytest

from inkproof.fixtures.colour import darkening_profile
from inkproof.fixtures.resources import CODE, write_resource_file
from inkproof.harness.drivers import DRIVERS, Placement, write_postscript
from inkproof.harness.drivers.player.curves import spline
from inkproof.harness.drivers.player.layout import share_error
from inkproof.harness.drivers.player.line_width import PenSize
from inkproof.harness.drivers.player.resources import read_file, read_string
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, Colour, Comment, Kind, Mode, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import FileName, GreyLevel, ResourceName, Rotation
from inkproof.harness.quickdraw.values import Point, Rect
from support.pictures import bounds_of, draw, inked, picture_of, plain_ghostscript

STEPS = [[(1, 4)], [(1, 1)], [1], [2], [(1, 4), (1, 4)], [1]]
WIDTHS = {
    "laserwriter": [0.25, 0.25, 0.25, 2, 0.125, 0.25],
    "laserwriter-appendix-b": [0.25, 0.25, 0.25, 0.5, 0.03125, 0.015625],
    "laserwriter-8": [0.25, 1, 1, 2, 0.5, 0.25],
    "laserwriter-sc": [0.25, 1, 1, 2, 0.5, 0.25],
}


@pytest.mark.parametrize("driver", WIDTHS)
def test_the_line_width_table(driver):
    pen, widths = PenSize(DRIVERS[driver].line_width), []
    for steps in STEPS:
        for step in steps:
            pen.resize((step, step)) if isinstance(step, int) else pen.set_line_width(
                step[0] / step[1]
            )
        widths.append(pen.current[0])
    assert widths == WIDTHS[driver]


@pytest.mark.parametrize("driver", WIDTHS)
def test_the_line_width_table_on_the_page(driver):
    """With pens 32 times as large, so that each width is whole half points."""
    canvas = Canvas(200, 600)
    canvas.pen(32)
    canvas.line((0, 0), (0, 0))
    for row, steps in enumerate(STEPS):
        for step in steps:
            canvas.pen(32 * step) if isinstance(step, int) else canvas.line_width(*step)
        canvas.line((10, 100 * row), (100, 100 * row))
    column = inked(canvas, driver, 288)[:, 240].reshape(6, -1)
    assert column.sum(axis=1) / 4 == pytest.approx(32 * np.array(WIDTHS[driver]), abs=0.26)


def test_the_spline_gives_its_test_vector():
    curve = spline([(0, 0), (60, 0), (60, 60), (60, 120)], closed=False)
    assert curve.start == (0, 0)
    assert np.allclose(
        curve.pieces, [[(40, 0), (60, 10), (60, 30)], [(60, 50), (60, 80), (60, 120)]]
    )


def test_a_closed_spline_starts_and_ends_midway_along_the_first_edge():
    square = [(0, 0), (60, 0), (60, 60), (0, 60)]
    curve = spline([*square, square[0]], closed=True)
    assert curve == spline(square, closed=True)
    assert (curve.start, curve.pieces[-1][2], len(curve.pieces)) == ((30, 0), (30, 0), 4)


def test_laser_prep_gives_a_space_ten_parts_more():
    assert share_error(b"ab cd e", "weights")[:2] == pytest.approx((1 / 26, 10 / 26))


def test_appendix_b_gives_the_spaces_four_fifths():
    every, more, _ = share_error(b"ab cd e", "80/20")
    assert (4 * every, 2 * (every + more)) == pytest.approx((0.2, 0.8))
    assert share_error(b"abcde", "80/20").every == pytest.approx(1 / 4)


def test_the_smooth_polygon_of_the_canvas_is_round_only_where_it_can_be():
    canvas = Canvas(100, 100)
    canvas.smooth_polygon([(10, 10), (90, 10), (90, 90), (10, 90)], fill=True, close=True)
    smooth, plain = inked(canvas, "laserwriter"), inked(canvas, "stylewriter")
    assert (smooth[50, 50], smooth[12, 12], plain[50, 50], plain[12, 12]) == (
        True,
        False,
        True,
        True,
    )


def test_operands_stay_on_the_stack_from_one_block_to_the_next():
    canvas = Canvas(100, 100)
    canvas.send_pen_to((60, 70))
    with canvas.postscript("currentpoint"):
        pass
    canvas.send_pen_to((20, 30))
    with canvas.postscript("lineto 0 -40 rlineto fill"):
        pass
    assert bounds_of(inked(canvas, "laserwriter")) == pytest.approx((20, 30, 60, 70), abs=1)


def test_a_clip_made_by_bare_postscript_holds_for_later_quickdraw():
    canvas = Canvas(100, 100)
    canvas.send_postscript("gsave newpath 50 50 10 0 360 arc clip")
    canvas.rect((0, 0, 100, 100))
    canvas.send_postscript("grestore")
    assert bounds_of(inked(canvas, "laserwriter")) == pytest.approx((40, 40, 60, 60), abs=1)


def test_drawing_under_an_empty_clip_shows_once_postscript_has_lifted_it():
    canvas = Canvas(100, 100)
    with canvas.hidden():
        with canvas.postscript(".5 .5 scale initclip", save=False):
            pass
        canvas.rect((40, 40, 80, 80))
    assert bounds_of(inked(canvas, "laserwriter")) == pytest.approx((20, 20, 40, 40), abs=1)
    assert not inked(canvas, "stylewriter").any()


def test_what_a_picture_leaves_open_does_not_reach_the_next():
    untidy, tidy = Canvas(100, 100), Canvas(100, 100)
    untidy.comment(Kind.RotateBegin, Rotation(angle=45))
    untidy.comment(Kind.PSBeginNoSave)
    untidy.send_postscript("5 dict begin (litter) 3 3 scale")
    tidy.rect((10, 10, 30, 30))
    job = write_postscript(
        [[Placement(untidy.picture), Placement(tidy.picture)]], DRIVERS["laserwriter"]
    )
    assert bounds_of(plain_ghostscript(job, 72)[..., 0] < 128) == pytest.approx(
        (40, 41, 60, 61), abs=1
    )


def test_rotations_may_not_nest_without_end():
    canvas = Canvas(10, 10)
    for _ in range(25):
        canvas.comment(Kind.RotateBegin, Rotation(angle=1))
    with pytest.raises(InputError, match="nested past the limit of 24"):
        draw(canvas, "laserwriter")


def test_a_bad_record_is_skipped_with_a_warning():
    canvas, warnings = Canvas(20, 20), []
    canvas.comment(Kind.SetLineWidth, b"\0")
    canvas.rect((0, 0, 20, 20))
    assert draw(canvas, "laserwriter-sc", warn=warnings.append).max() == 0
    assert warnings == [
        "a comment is skipped: SetLineWidth (182): 1 bytes are too few for its record"
    ]


def test_a_profile_applies_to_colours_and_to_bits():
    canvas = Canvas(20, 10)
    with canvas.colour_profile(darkening_profile()):
        canvas.bits(np.full((1, 1, 3), 230), (10, 0, 20, 10))
        canvas.colour(Colour.grey(230 / 255))
        canvas.rect((0, 0, 10, 10))
    srgb = 255 * (1.055 * ((230 / 255) ** 40) ** (1 / 2.4) - 0.055)
    assert draw(canvas, "laserwriter-appendix-b")[5, [4, 15], 0] == pytest.approx([srgb] * 2, abs=2)
    assert draw(canvas, "stylewriter")[5, [4, 15], 0].tolist() == [230, 230]


def test_a_damaged_profile_is_named():
    canvas, warnings = Canvas(10, 10), []
    with canvas.colour_profile(b"not a profile"):
        canvas.rect((0, 0, 10, 10))
    draw(canvas, "laserwriter-appendix-b", warn=warnings.append)
    assert "ICC profile is not applied" in warnings[0]


def test_named_postscript_is_read_only_from_the_folder_given(tmp_path):
    (tmp_path / "given").mkdir()
    secret = write_resource_file(tmp_path)
    (tmp_path / "given" / "link").symlink_to(secret)
    assert read_file(tmp_path, f"Hard Disk:{secret.name.upper()}", plain=False) == CODE
    assert read_string(secret, ResourceName(b"STR#", 200, 1)) == b"newpath"
    for name in (str(secret), f"../{secret.name}", "link"):
        with pytest.raises(InputError, match="has no file"):
            read_file(tmp_path / "given", name, plain=True)


def test_with_no_folder_given_the_code_is_left_out_and_the_user_told(tmp_path):
    canvas, warnings = Canvas(10, 10), []
    canvas.comment(Kind.PostScriptFile, FileName(str(write_resource_file(tmp_path))[-200:]))
    job = write_postscript(
        [[Placement(canvas.picture)]], DRIVERS["iigs-laserwriter"], None, warnings.append
    )
    assert CODE.strip() not in job
    assert "name its folder with --resources" in warnings[0]


@pytest.mark.parametrize("driver", ["laserwriter", "stylewriter"])
@pytest.mark.parametrize(
    ("begin", "end"),
    [
        (Comment(Kind.PostScriptBegin), Comment(Kind.PostScriptEnd)),
        (Comment(Kind.RotateBegin, Rotation().pack()), Comment(Kind.RotateEnd)),
    ],
    ids=["PostScript", "rotation"],
)
def test_an_origin_shift_outlasts_the_pair_that_it_is_in(driver, begin, end):
    block = op.Shape(op.Form.RECT, Verb.PAINT, Rect(50, 50, 60, 60))
    picture = picture_of(begin, op.Origin(Point(20, 30)), end, block)
    assert bounds_of(inked(picture, driver)) == pytest.approx((30, 20, 40, 30), abs=1)


def test_an_origin_shift_leaves_the_pen_where_it_is_on_the_paper():
    canvas = Canvas(100, 100)
    canvas.send_pen_to((40, 40))
    code = Comment(Kind.PostScriptHandle, b"10 0 rlineto 0 10 rlineto fill\r")
    picture = picture_of(*canvas.picture.operations, op.Origin(Point(20, 30)), code)
    assert bounds_of(inked(picture, "laserwriter")) == pytest.approx((40, 40, 50, 50), abs=1)


def test_an_old_style_colour_ends_a_grey_level():
    picture = picture_of(
        Comment(Kind.SetGrayLevel, GreyLevel(0.5).pack()),
        op.Set(op.Setting.OLD_FOREGROUND, 205),
        op.Shape(op.Form.RECT, Verb.PAINT, Rect(0, 0, 9, 9)),
    )
    assert draw(picture, "laserwriter")[4, 4].tolist() == [255, 0, 0]


@pytest.mark.parametrize("driver", ["laserwriter-appendix-b", "stylewriter"])
def test_text_in_not_src_bic_erases_its_cell_and_spares_its_letters(driver):
    canvas = Canvas(100, 100)
    canvas.rect((0, 0, 100, 60))
    canvas.font("Helvetica", 80, mode=Mode.NOT_SRC_BIC)
    canvas.text((10, 90), "H")
    ink = inked(canvas, driver)
    stem, beside, outside, stem_on_paper = ink[40, 20], ink[40, 39], ink[40, 90], ink[80, 20]
    assert (stem, beside, outside, stem_on_paper) == (True, False, True, False)
