import re
import subprocess
import sys

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import A4, LEGAL, LETTER, Paper
from inkproof.harness.printers import printer_model
from support.data import data_path

PPDS = {
    "laserwriter": "Apple_LaserWriter.ppd",
    "laserwriter-plus": "Apple_LaserWriter_Plus.ppd",
    "laserwriter-iint": "Apple_LaserWriter_II_NT.ppd",
    "laserwriter-select-360": "LaserWriter_Select_360.ppd",
}


@pytest.mark.parametrize("name", PPDS)
def test_the_table_agrees_with_the_ppd(name):
    model = printer_model(name)
    ppd = data_path(f"ppd/{PPDS[name]}").read_text("latin-1")

    def value(key):
        return re.search(rf'^\*{key}(?:/.*?)?:\s*"?([^"\n]*)', ppd, re.M)[1]

    assert value("Product") == f"({model.product})"
    assert value("PSVersion") == f"({model.version}) {model.revision}"
    assert int(value("FreeVM")) == model.free_memory
    assert float(value("ScreenFreq")) == model.screen
    assert value("DefaultResolution") == f"{model.dpi[0]}dpi"
    # The first model's PPD leaves out Courier, which is its default font.
    assert {"Courier", *re.findall(r"^\*Font (\S+):", ppd, re.M)} == model.fonts
    for paper, key in (LETTER, "Letter"), (A4, "A4"), (LEGAL, "Legal"):
        left, bottom, right, top = map(float, value(f"ImageableArea {key}").split())
        expected = (left, paper.height - top, right, paper.height - bottom)
        assert model.imageable(paper) == pytest.approx(expected, abs=0.01)


def test_names_ignore_case():
    assert printer_model("LaserWriter-IINT").name == "laserwriter-iint"


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(InputError, match=r"'laserjet'.*laserwriter-plus"):
        printer_model("laserjet")


def test_an_unknown_paper_lists_the_choices():
    with pytest.raises(InputError, match="letter, a4, legal"):
        printer_model("laserwriter").imageable(Paper("a3", 842, 1191))


def test_the_tables_and_the_converter_do_not_load_numpy():
    code = (
        "import sys, inkproof.harness.printers.laserwriter.ghostscript\n"
        "print({'numpy', 'cv2', 'PIL'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
