"""Holds the table of drivers against the words of Apple's documents."""

import re

import pytest

from inkproof.harness.drivers import DRIVERS, driver_model
from inkproof.harness.drivers.recognising import model_for
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.quickdraw import Kind
from support.documents import appendix_b, table_b1, technical_note_97


def names(driver):
    return {kind.name for kind in DRIVERS[driver].honours}


def test_the_kinds_have_the_numbers_of_table_b1():
    table = table_b1()
    assert len(table) == 32
    assert {name: Kind[name] for name in table} == table


def test_the_documented_postscript_driver_honours_all_of_table_b1():
    assert "All PostScript LaserWriter drivers support the picture comments listed" in appendix_b()
    assert names("laserwriter-appendix-b") == {*table_b1(), "SetGrayLevel", "CMComment"}


@pytest.mark.parametrize(
    ("driver", "subject"),
    [
        ("quickdraw-text-rotation", "Some third-party QuickDraw printer drivers"),
        ("laserwriter-sc", "LaserWriter SC driver"),
        ("imagewriter-lq", "ImageWriter LQ driver"),
        ("stylewriter-7.1", "versions prior to 7.2"),
        ("laserwriter-ls", "Personal LaserWriter LS driver"),
        ("stylewriter", "versions later than 7.2"),
    ],
)
def test_quickdraw_drivers_honour_what_their_sentence_lists(driver, subject):
    sentence = re.search(rf"{subject}.*? supports? (.*)", appendix_b())[1]
    assert names(driver) == set(re.findall(r"`(\w+)`", sentence))
    assert names(driver) or "no picture comments at all" in sentence


def test_the_iigs_drivers_honour_their_tables():
    laserwriter, imagewriter = technical_note_97().split("The ImageWriter Driver's Picture")
    row = r"(?m)^\s+([A-Z]\w+)\s+(\d{3})\s"
    listed = dict(re.findall(row, imagewriter))
    assert {Kind[name] for name in listed} == set(map(int, listed.values()))
    assert names("iigs-laserwriter") == {name for name, _ in re.findall(row, laserwriter)}
    assert names("iigs-imagewriter") == listed.keys() - {"Reserved"}
    assert DRIVERS["iigs-imagewriter"].refuses == {int(listed["Reserved"])}


def test_the_first_imagewriter_driver_honours_none():
    assert not names("imagewriter")


@pytest.mark.parametrize("paper", [LETTER, A4])
@pytest.mark.parametrize("driver", DRIVERS)
def test_a_sheet_fits_every_page(driver, paper):
    page = DRIVERS[driver].page_rect(paper)
    assert page.width >= SHEET.width
    assert page.height >= SHEET.height


def test_the_laserwriter_page_is_laser_preps():
    assert DRIVERS["laserwriter"].page_rect(LETTER) == (30, 31, 30 + 552, 31 + 730)


@pytest.mark.parametrize(
    ("name", "version", "model"),
    [
        ("LaserWriter", "B1-7.0", "laserwriter"),
        ("LaserWriter", "5.2", "laserwriter"),
        ("LaserWriter", "", "laserwriter"),
        ("LaserWriter", "D1-8.1.1", "laserwriter-8"),
        ("LaserWriter 8", "8.3.4", "laserwriter-8"),
        ("LaserWriter IISC", "1.1", "laserwriter-sc"),
        ("Personal LaserWriter SC", "7.0.1", "laserwriter-sc"),
        ("Personal LW LS", "7.2", "laserwriter-ls"),
        ("AppleTalk ImageWriter", "Z1-2.7", "imagewriter"),
        ("LQ AppleTalk Imagewriter", "X1-2.0", "imagewriter-lq"),
        ("StyleWriter 1200", "2.1.1", "stylewriter-2.1"),
        ("StyleWriter", "F1-7.1", "stylewriter-7.1"),
        ("StyleWriter", "7.2.3", "stylewriter"),
        ("StyleWriter II", "1.2", "stylewriter"),
        ("DeskWriter", "6.0", None),
    ],
)
def test_a_driver_is_known_by_its_name_and_version(name, version, model):
    assert model_for(name, version) is DRIVERS.get(model)


def test_an_unknown_driver_gets_the_choices():
    assert driver_model("LaserWriter").name == "laserwriter"
    with pytest.raises(InputError, match="choose from laserwriter, "):
        driver_model("deskjet")
