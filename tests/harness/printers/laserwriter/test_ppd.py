from dataclasses import replace

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import A4, LETTER, Box
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.printers.laserwriter.ppd import read_ppd
from support.data import data_names, data_path

SMALL = """*PPD-Adobe: "4.3"
*% *LanguageLevel: "3"
*?Query: "
*LanguageLevel: 3
"
*DefaultResolution: 600x300dpi
*ImageableArea A4/A4 paper: "10 20 580 830"
*Font Symbol: Special "(001.007)" Special ROM
"""


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("Apple_LaserWriter", "laserwriter"),
        ("Apple_LaserWriter_Plus", "laserwriter-plus"),
        ("Apple_LaserWriter_II_NT", "laserwriter-iint"),
        ("LaserWriter_Select_360", "laserwriter-select-360"),
        ("Apple_Personal_LaserWriter_NTR", "laserwriter-personal-ntr"),
    ],
)
def test_adobes_files_agree_with_the_built_in_models(file, name):
    model, built_in = printer_model(str(data_path(f"ppd/{file}.ppd"))), printer_model(name)
    assert replace(model, name=name, wait_timeout=built_in.wait_timeout) == built_in


@pytest.mark.parametrize("name", data_names("ppd", "*.ppd"))
def test_each_file_makes_a_printer_that_prints(name):
    model = read_ppd(data_path(name))
    emulation = emulate(b"statusdict /product get = showpage", model, LETTER, (20, 20))
    assert (emulation.messages, len(emulation.pages)) == ([model.product], 1)


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n"])
def test_comments_and_quoted_code_are_not_entries(tmp_path, ending):
    (tmp_path / "a.ppd").write_text(SMALL, newline=ending)
    model = read_ppd(tmp_path / "a.ppd")
    assert (model.language_level, model.dpi, model.fonts) == (1, (600, 300), {"Courier", "Symbol"})
    assert model.areas == {A4: Box(10, 12, 580, 822)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%!PS", "is not a PPD"),
        (SMALL.replace("A4/", "B5/"), "no ImageableArea"),
        (SMALL.replace(" 830", ""), "is no area"),
        (SMALL.replace("10 20 580", "900 20 980"), "is no area"),
        pytest.param(
            "*PPD-Adobe\n*A " + "b" * 9000 + " " * 90_000, "no ImageableArea", id="no colon"
        ),
        (SMALL.replace("600x", "0x"), "0 dpi"),
        (None, "cannot read"),
    ],
)
def test_a_bad_file_says_what_is_wrong(tmp_path, text, message):
    if text:
        (tmp_path / "a.ppd").write_text(text)
    with pytest.raises(InputError, match=message):
        read_ppd(tmp_path / "a.ppd")
