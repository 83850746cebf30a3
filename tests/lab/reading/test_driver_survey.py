import json
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

from inkproof.fixtures import survey
from inkproof.harness.drivers import DRIVERS, Placement, Setup, fonts, rasterise, write_postscript
from inkproof.harness.drivers.review import review
from inkproof.harness.errors import BenchError
from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.printers import emulate, encode, printer_model
from inkproof.harness.quickdraw import Kind, load_picture
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.reading.driver_survey import identify
from support.benches import inkproof, printer, write_bench

PRINTERS = {
    "imagewriter": "imagewriter-ii",
    "iigs-imagewriter": "imagewriter-ii",
    "imagewriter-lq": "imagewriter-lq",
    "stylewriter": "stylewriter-ii",
    "stylewriter-7.1": "stylewriter",
}


def scan_of_survey(driver, paper=LETTER, seed=5, picture=None, **place):
    document = [[Placement(picture or survey.picture(), **place)]]
    setup = Setup(paper, colour=False)
    if driver.postscript:
        (page,) = emulate(
            write_postscript(document, driver, setup), printer_model("laserwriter"), paper
        ).pages
    else:
        (page,) = rasterise(document, driver, setup)
        if driver.name in PRINTERS:
            model = printer_model(PRINTERS[driver.name])
            (page,) = emulate(encode([page], model, paper), model, paper).pages
    return simulate_scan(page, seed)


def behaving_like(driver):
    def behaviour(model):
        return model.honours, model.line_width, model.habits, model.postscript

    return [name for name, model in DRIVERS.items() if behaviour(model) == behaviour(driver)]


@pytest.mark.parametrize("name", DRIVERS)
def test_every_model_is_named_with_none_that_behaves_differently(name):
    driver = DRIVERS[name]
    found = identify([scan_of_survey(driver)])
    assert found.drivers == behaving_like(driver)
    honoured = {
        Kind[comment]
        for comment, outcome in found.comments.items()
        if outcome not in ("ignored", "drops the text")
    }
    assert honoured == driver.honours - {Kind[comment] for comment in found.not_surveyed}
    assert "unknown" not in found.comments.values()


@pytest.mark.parametrize(
    "name", ["laserwriter", "laserwriter-sc", "stylewriter", "quickdraw-text-rotation"]
)
def test_other_fonts_margins_and_scale(monkeypatch, name):
    choose = fonts.choose_face

    def other_face(wanted, style, available):
        return choose("Bookman" if wanted == "Courier" else "Times", style, available)

    monkeypatch.setattr(fonts, "choose_face", other_face)
    found = identify([scan_of_survey(DRIVERS[name], A4, x=31, y=47, scale=0.85)])
    assert name in found.drivers
    told_without_layout = {
        Kind.TextBegin,
        Kind.TextCenter,
        Kind.SetLineWidth,
        Kind.DashedLine,
        Kind.PostScriptHandle,
    }
    for other in found.drivers:
        assert (
            DRIVERS[other].honours & told_without_layout
            == DRIVERS[name].honours & told_without_layout
        )


def test_a_driver_unlike_any_model_gets_its_comments_and_no_name(tmp_path):
    lacking = {Kind.DashedLine, Kind.PolySmooth, Kind.SetLineWidth}
    usual = DRIVERS["laserwriter-appendix-b"]
    stranger = replace(usual, honours=usual.honours - lacking)
    scan_of_survey(stranger).save(tmp_path / "scan.jpg")
    Image.new("L", (850, 1100), 255).save(tmp_path / "back.png")
    done = inkproof("identify", tmp_path / "back.png", tmp_path / "scan.jpg", "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["drivers"], next(iter(found["nearest"]))) == (
        1,
        [],
        usual.name,
    )
    ignored = {name for name, outcome in found["comments"].items() if outcome == "ignored"}
    assert ignored == {
        "DashedLine",
        "DashedStop",
        "PolySmooth",
        "PolyClose",
        "SetLineWidth",
        "FillColorTable",
        "ChangeSCBs",
    }


def test_where_every_grey_prints_black_no_colour_comment_is_called_honoured():
    drawn = survey.picture()
    kept = tuple(one for one in drawn.operations if not isinstance(one, op.SetColour))
    scan = scan_of_survey(DRIVERS["laserwriter"], picture=replace(drawn, operations=kept))
    found = identify([scan])
    assert found.drivers == ["laserwriter"]
    assert {found.comments[name] for name in ("CMComment", "FillColorTable")} == {"unknown"}


@pytest.mark.parametrize("name", ["laserwriter", "laserwriter-sc"])
def test_the_first_survey_is_still_read(name):
    first = load_picture(Path(__file__).parents[1] / "stored" / "survey-1.pict")
    found = identify([scan_of_survey(DRIVERS[name], picture=first)])
    assert found.drivers == [name]
    for comment, outcome in found.comments.items():
        assert outcome == "unknown" or (outcome != "ignored") == (
            Kind[comment] in DRIVERS[name].honours
        ), comment


def test_a_bench_stands_in_for_scans(tmp_path):
    bench = write_bench(tmp_path, printer(), printer("other"))
    unchosen = inkproof("identify", "--bench", bench)
    assert (unchosen.exit_code, "several printers" in unchosen.stderr) == (2, True)
    bench = write_bench(tmp_path, printer(more='driver = "laserwriter-8"'))
    found = json.loads(inkproof("identify", "--bench", bench, "--json").stdout)
    assert (found["drivers"], found["comments"]["SetLineWidth"]) == (["laserwriter-8"], "replaces")
    assert (
        inkproof("identify").exit_code == inkproof("identify", "x", "--bench", bench).exit_code == 2
    )


def test_scans_of_two_drivers_are_not_mixed():
    with pytest.raises(BenchError, match="the scans disagree"):
        identify([scan_of_survey(DRIVERS[name]) for name in ("laserwriter-sc", "laserwriter-ls")])


def test_with_no_survey_among_the_scans_it_says_what_to_do(tmp_path):
    Image.new("L", (850, 1100), 255).save(tmp_path / "blank.png")
    done = inkproof("identify", tmp_path / "blank.png")
    assert (done.exit_code, "inkproof sheets --survey" in done.stderr) == (3, True)


def test_the_survey_is_one_picture_that_needs_nothing_and_breaks_no_rule(tmp_path):
    inkproof("sheets", "--survey", "--out", tmp_path)
    (path,) = tmp_path.iterdir()
    picture = load_picture(path)
    assert review(picture) == []
    assert not {comment.kind for comment in picture.comments()} & {193, 195, 210, 250}


def test_the_places_on_a_printed_survey_never_move():
    places = " ".join(
        f"{cell.box.left // 132:g}{(cell.box.top - 64) // 52:g}" for cell in survey.layout().cells
    )
    first = "00 10 20 30 02 22 03 23 04 24 05 15 25 35 07 17 27 37 18 28 38 09 19 29 39"
    assert (survey.CODE, places) == ("SURVEY-2", f"{first} 010 110 210 310 011 111 211 311")
