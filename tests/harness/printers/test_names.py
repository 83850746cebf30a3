import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.printers import PRINTERS, printer_model
from inkproof.harness.printers.laserwriter.models import LASERWRITERS
from inkproof.harness.printers.names import badge_of


@pytest.mark.parametrize("name", PRINTERS)
def test_every_model_answers_to_its_badge_in_any_spacing(name):
    badge = badge_of(name)
    assert badge != name
    for typed in (badge, badge.upper(), badge.replace(" ", ""), f" Apple\u00a0{badge} "):
        assert printer_model(typed).name == name


def test_a_laserwriter_answers_to_the_name_that_it_gives_itself():
    assert [printer_model(model.product) for model in LASERWRITERS] == [*LASERWRITERS]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("ImageWriter 2", "imagewriter-ii"),
        ("Image Writer ][", "imagewriter-ii"),
        ("ImageWriter I", "imagewriter"),
        ("StyleWriter 2", "stylewriter-ii"),
        ("StyleWriter 2200", "stylewriter-2200"),
        ("Colour StyleWriter 2400", "stylewriter-2400"),
        ("LaserWriter 2NTX", "laserwriter-iintx"),
        ("laserwriter_ii_g", "laserwriter-iig"),
        ("LaserWriter+", "laserwriter-plus"),
        ("LaserWriter 630", "laserwriter-pro-630"),
        ("LaserWriter NTR", "laserwriter-personal-ntr"),
        ("LaserWriter 16/600", "laserwriter-16-600"),
    ],
)
def test_other_ways_to_write_a_name(typed, name):
    assert printer_model(typed).name == name


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("LaserWriter IISC", "cannot print to a LaserWriter IISC: it has no PostScript"),
        ("LaserWriter LS", "cannot print to a Personal LaserWriter LS"),
        ("Personal LaserWriter LS", "cannot print to a Personal LaserWriter LS"),
        ("LaserWriter 300", "cannot print to a Personal LaserWriter 300 or a LaserWriter Select"),
        ("LaserWriter NT", "did you mean 'laserwriter-iint' or 'laserwriter-personal-nt'"),
        ("LaserWriter II", "did you mean 'laserwriter-iint' or 'laserwriter-iintx' or"),
        ("Color StyleWriter", "unknown printer"),
        ("Color LaserWriter 12/600", "unknown printer"),
        ("", "choose from laserwriter, "),
    ],
)
def test_no_name_is_guessed_at(typed, message):
    with pytest.raises(InputError, match=message):
        printer_model(typed)
