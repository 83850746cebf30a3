"""A picture's page from a Macintosh, held to the model's. Altered pictures stand in for drivers."""

from functools import cache

import pytest

from inkproof.fixtures.sheets import Layout, draw_sheet
from inkproof.harness.drivers import DRIVERS, Placement
from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.quickdraw import Canvas, Patterns, Style, Verb, read_pict, save_picture
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.values import Colour, Point, Rect
from inkproof.lab.macintosh.placing import as_drawn
from inkproof.lab.macintosh.workload import workload_of
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import open_run
from inkproof.lab.runs.against_model import hold_to_model
from inkproof.lab.runs.likeness import partings
from support.benches import SIMULATED, inkproof, printer, write_bench

PRINTER = printer_model("laserwriter-iint")
CORNER = 8, 68
TEXT, LINE, PATCH = Box(20, 20, 200, 44), Box(20, 80, 280, 82), Box(20, 120, 120, 200)


def drawing(font="Times", words="The quick brown fox", pen=1, pattern=Patterns.GREY, shift=0):
    canvas = Canvas(300, 220)
    with canvas.at(shift, shift):
        if words:
            canvas.font(font, 18, Style.BOLD if font == "Helvetica" else Style.PLAIN)
            canvas.text((20, 40), words)
        canvas.fill_pattern(pattern)
        canvas.rect(PATCH, Verb.FILL)
        canvas.oval((160, 120, 280, 200), Verb.FRAME)
        canvas.pen(pen)
        canvas.line((20, 80), (280, 80))
    return canvas.picture


def filled(verb):
    canvas = Canvas(300, 220)
    canvas.rect((0, 0, 300, 220), verb)
    return canvas.picture


def job_of(*placements):
    return make_job([placements], DRIVERS["laserwriter"], PRINTER, setup_for(PRINTER, LETTER))


def on_a_sheet(picture):
    sheet = draw_sheet(Layout(()), "ABCDEFGH-1", ["a picture"])
    return job_of(Placement(sheet), Placement(picture, *CORNER))


@cache
def ink_of(picture):
    return ink_map(emulate(on_a_sheet(picture), PRINTER, LETTER).pages[0])


def found_in(picture):
    found = partings(ink_of(drawing()), ink_of(drawing(words="")), ink_of(picture), CONTENT)
    return [(str(one.kind), one.box.moved(-CORNER[0], -CORNER[1])) for one in found]


@pytest.mark.parametrize(
    "change",
    [{"font": "Helvetica"}, {"pattern": bytes.fromhex("f0f0f0f00f0f0f0f"), "shift": 1}],
    ids=str,
)
def test_other_glyphs_another_screen_and_other_rounding_are_no_difference(change):
    assert found_in(drawing(**change)) == []


@pytest.mark.parametrize(
    ("change", "kind", "place"),
    [
        ({"words": ""}, "missing", TEXT),
        ({"pen": 0}, "missing", LINE),
        ({"pen": 4}, "darker", LINE),
        ({"pattern": Patterns.BLACK}, "darker", PATCH),
        ({"pattern": Patterns.WHITE}, "missing", PATCH),
    ],
)
def test_a_difference_is_named_and_placed(change, kind, place):
    ((seen, box),) = found_in(drawing(**change))
    assert seen == kind
    assert box.intersection(place.inset(-6, -6)) == box
    assert box.width > 0.7 * place.width


def test_a_blot_in_place_of_text_is_a_difference():
    picture = drawing(words="")
    blot = op.Shape(op.Form.RECT, Verb.PAINT, Rect(20, 24, 170, 44))
    blotted = Picture(picture.frame, (*picture.operations, blot), picture.frame)
    assert [kind for kind, _ in found_in(blotted)] == ["extra"]


def run_of(picture, lab):
    save_picture(picture, lab / "drawing.pict")
    bench = write_bench(lab, printer(model=PRINTER.name), SIMULATED)
    done = inkproof("run", "--bench", bench, lab / "drawing.pict", "--out", lab / "runs")
    assert done.exit_code == 0, done.output
    return lab / "runs"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_of(drawing(), tmp_path_factory.mktemp("lab"))


def held(run, sent, name):
    """The judgement of a good scan, had a Macintosh sent this job."""
    with open_run(run) as folder:
        unit = folder.run.units[0].model_copy(update={"driver_model": "laserwriter"})
        files = {"file": folder.add(f"jobs/{name}.ps", sent), "model_file": unit.jobs[0].file}
        judgement = record.Judgement(verdict="match")
        job = unit.jobs[0].model_copy(update=files)
        hold_to_model(folder, unit, job, PRINTER, [judgement], name)
        return judgement, judgement.difference and folder.read(judgement.difference)


def test_a_sound_page_in_another_font_still_matches(run):
    judgement, picture = held(run, on_a_sheet(drawing("Helvetica")), "sound")
    assert (judgement.verdict, judgement.reason, picture) == ("match", "", None)


@pytest.mark.parametrize(("verb", "kind"), [(Verb.ERASE, "missing"), (Verb.PAINT, "extra")])
def test_a_picture_that_came_out_blank_or_black_differs(run, verb, kind):
    judgement, picture = held(run, on_a_sheet(filled(verb)), kind)
    assert judgement.verdict == "differs"
    assert f"parts from that of the model laserwriter: {kind} at" in judgement.reason
    assert judgement.regions[0].kind == kind
    assert picture.startswith(b"\x89PNG")


def test_colours_that_the_driver_does_not_keep_leave_a_doubt_and_no_match(tmp_path):
    canvas = Canvas(300, 220)
    canvas.colour(Colour.grey(0.8))
    canvas.rect((0, 0, 300, 220))
    judgement, _ = held(run_of(canvas.picture, tmp_path), on_a_sheet(filled(Verb.PAINT)), "grey")
    assert judgement.verdict == "inconclusive"
    assert "darker at" in judgement.reason
    assert "the picture has colours" in judgement.reason


def test_a_page_without_the_sheet_differs(run):
    judgement, _ = held(run, job_of(Placement(filled(Verb.ERASE))), "bare")
    assert (judgement.verdict, "no sheet" in judgement.reason) == ("differs", True)


def test_a_sheets_title_is_not_its_last_drawing():
    assert isinstance(draw_sheet(Layout(()), "ABCDEFGH-1", ["title"]).operations[-1], op.Shape)


def test_a_reduced_picture_keeps_pens_of_a_whole_point_and_unmoved_postscript():
    frame = Rect(0, 0, 400, 400)
    pens = op.PenSize(Point(0, 1)), op.PenSize(Point(7, 16))
    placed = as_drawn(Placement(Picture(frame, pens, frame), 8, 68, 0.25))
    assert [pen.size for pen in placed.picture.operations] == [(4, 4), (0, 4), (8, 16)]
    assert (placed.picture.frame, placed.x, placed.y, placed.scale) == ((8, 68, 108, 168), 8, 68, 1)


def test_a_macintosh_is_given_a_fine_picture_in_the_form_that_system_6_scales():
    fine = Picture(Rect(0, 0, 10, 10), (), Rect(0, 0, 80, 80), (576, 576))
    (((sent,),),) = workload_of([[[Placement(fine, 8, 68)]]]).jobs
    assert read_pict(sent.picture).frame == fine.source
    assert sent.destination.hex(" ", 2) == "0044 0008 004e 0012"
