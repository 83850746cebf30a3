"""A family from outside the package is served like the three inside it."""

from unittest.mock import patch

import numpy as np
import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import FAMILIES, PRINTERS, add_family, printer_model
from inkproof.harness.quickdraw import Canvas, Verb, save_picture
from inkproof.lab.virtual import virtual_printer
from inkproof.transports.appletalk.uri import TYPES
from support.benches import inkproof, printer, write_bench
from support.plotters import MELT, Plotters


@pytest.fixture
def plotter():
    with patch.dict(FAMILIES), patch.dict(PRINTERS):
        add_family(Plotters())
        yield printer_model("plotter-1")


@pytest.fixture
def square(tmp_path):
    canvas = Canvas(144, 144)
    canvas.rect((54, 36, 126, 108), Verb.PAINT)
    save_picture(canvas.picture, path := tmp_path / "square.pict")
    return path


def send(file, uri, *options):
    return inkproof("print", file, "--printer", "plotter-1", "--to", uri, *options)


def test_a_picture_is_printed_on_it(plotter, square):
    with virtual_printer(plotter, "virtual:socket", LETTER) as device:
        assert send(square, device.uri).exit_code == 0
        (page,) = device.take_pages()
    rows, columns = np.nonzero(page.pixels == 0)
    # An inch square, an inch from the paper's left and top, at 36 dpi.
    assert (columns.min(), rows.min(), columns.max(), rows.max()) == (36, 36, 71, 71)


def test_its_dialogue_is_used_unless_the_job_is_raw(plotter, square, tmp_path):
    out = tmp_path / "job"
    assert send(square, f"file:{out}").exit_code == 0
    assert out.read_bytes().startswith(b"hello square.pict\f...")
    assert send(square, f"file:{out}", "--raw").exit_code == 0
    assert out.read_bytes() == square.read_bytes()


def test_its_check_of_a_job_is_obeyed(plotter, tmp_path):
    (job := tmp_path / "job").write_bytes(MELT)
    done = send(job, f"file:{tmp_path / 'out'}", "--raw")
    assert (done.exit_code, done.stderr) == (2, "inkproof: the job would melt the pen\n")


def test_a_bench_may_name_it(plotter, tmp_path):
    bench = write_bench(tmp_path, printer("pen", "plotter-1", "virtual:socket"))
    assert inkproof("doctor", "--bench", bench).exit_code == 0


@pytest.mark.parametrize(
    ("uri", "message"),
    [("virtual:serial", "no virtual plotter"), ("virtual:pap", "cannot be reached by AppleTalk")],
)
def test_what_it_lacks_is_named(plotter, tmp_path, uri, message):
    bench = write_bench(tmp_path, printer("pen", "plotter-1", uri))
    assert message in inkproof("doctor", "--bench", bench).stdout


def test_a_name_cannot_be_taken_twice(plotter):
    with pytest.raises(ValueError, match="'plotter' is taken"):
        add_family(Plotters())


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_agrees_with_its_models_and_with_appletalk(name):
    family = FAMILIES[name]
    assert PRINTERS[family.usual_model] in family.models
    for model in family.models:
        assert model.family == name
        assert model.appletalk_type in TYPES[family.appletalk_scheme]
