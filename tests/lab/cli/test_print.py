import json

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.printers.laserwriter.ghostscript import convert
from inkproof.lab.cli import main
from inkproof.lab.virtual import virtual_printer
from support.data import data_names, data_path

FAMILIES = ["laserwriter", "imagewriter-ii", "stylewriter-ii"]


def run(file, name, uri, *options):
    return CliRunner().invoke(main, ["print", str(file), "--printer", name, "--to", uri, *options])


def printed(file, name, *, warning=""):
    """The pages, as bare dots, that a file makes."""
    job = file.with_name("job.bin")
    result = run(file, name, f"file:{job}")
    assert (result.exit_code, warning in result.stderr) == (0, True), result.output
    return emulate(job.read_bytes(), printer_model(name), LETTER, dots=True).pages


def inked_inches(page):
    rows, columns = np.nonzero(page.grey() < 128)
    corners = np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])
    return list(corners / np.tile(page.dpi, 2))


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("ending", ["png", "pdf"])
def test_a_page_of_the_papers_size_keeps_its_place(tmp_path, name, ending):
    file = tmp_path / f"page.{ending}"
    convert(b"72 576 144 72 rectfill", LETTER, file, dpi=(100, 100))
    (page,) = printed(file, name)
    assert inked_inches(page) == pytest.approx([1, 2, 3, 3], abs=0.015)


def test_a_laserwriter_gets_black_and_white_exactly_and_little_else(tmp_path):
    pixels = np.full((3300, 2550), 255, np.uint8)
    pixels[501:700, 303:900] = np.random.default_rng(1).choice([0, 255], (199, 597))
    Image.fromarray(pixels).save(tmp_path / "page.png", dpi=(300, 300))
    (page,) = printed(tmp_path / "page.png", "laserwriter")
    assert (page.pixels == pixels).all()
    assert (tmp_path / "job.bin").stat().st_size < 40_000


def test_a_large_image_is_reduced_to_the_margins(tmp_path):
    Image.new("L", (400, 40)).save(tmp_path / "wide.png", dpi=(20, 20))
    (page,) = printed(tmp_path / "wide.png", "imagewriter-ii", warning="reduced to 40%")
    assert inked_inches(page) == pytest.approx([0.25, 0, 8.25, 0.8], abs=0.015)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_picture_prints_and_its_capture_prints_again(tmp_path, name):
    capture = tmp_path / "capture"
    with virtual_printer(printer_model(name), "virtual:socket", LETTER) as printer:
        picture = data_path("pict/opf_icc224.pict")
        assert run(picture, name, printer.uri, "--capture", str(capture)).exit_code == 0
        result = run(capture, name, printer.uri, "--json")
        first, second = printer.take_pages()
    assert json.loads(result.stdout)["bytes"] == capture.stat().st_size
    assert (first.pixels == second.pixels).all()
    assert first.pixels.min() < 128


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "laserwriter", "is empty"),
        (b"some notes", "laserwriter", "add --raw"),
        (b"some notes", "stylewriter", "add --raw"),
        (b"PK\x03\x04 an archive", "imagewriter", "add --raw"),
        (b"text \x1b[1m for a terminal", "imagewriter", "add --raw"),
        pytest.param(b"\n" * 40000 + b"x", "imagewriter", "500 pages", id="line feeds"),
        (b"x\x1br" + b"\n" * 7, "imagewriter", "may jam"),
        (b"%!PS\nshowpage", "imagewriter", "cannot read"),
        (b"%PDF-1.4 and no more", "imagewriter", "damaged"),
        (b"\x89PNG and no more", "stylewriter", "not a readable"),
    ],
)
def test_a_file_that_cannot_be_printed(tmp_path, content, name, message):
    (tmp_path / "file").write_bytes(content)
    result = run(tmp_path / "file", name, f"file:{tmp_path}/job")
    assert (result.exit_code, message in result.stderr) == (2, True), result.output
    assert not (tmp_path / "job").exists()


def test_a_job_that_fails_is_bad_input_and_a_missing_port_a_bench_fault(tmp_path):
    (tmp_path / "job.ps").write_text("%!\nnonsense")
    with virtual_printer(printer_model("laserwriter"), "pty", LETTER) as printer:
        result = run(tmp_path / "job.ps", "laserwriter", printer.uri)
    assert (result.exit_code, "nonsense" in result.stderr) == (2, True)
    assert run(tmp_path / "job.ps", "laserwriter", f"serial:{tmp_path}/tty").exit_code == 3


@pytest.mark.parametrize("name", data_names("imagewriter", "*.raw"))
def test_a_real_hosts_capture_is_known_for_a_job(tmp_path, name):
    assert run(data_path(name), "imagewriter-ii", f"file:{tmp_path}/job").exit_code == 0
    assert (tmp_path / "job").read_bytes() == data_path(name).read_bytes()


def test_a_file_without_end_is_refused(tmp_path):
    result = run("/dev/zero", "imagewriter", f"file:{tmp_path}/job", "--raw")
    assert (result.exit_code, "larger than 256 MiB" in result.stderr) == (2, True)


def test_many_tiny_pages_are_refused_before_they_become_sheets(tmp_path):
    image = Image.new("1", (8, 8))
    image.save(tmp_path / "many.tif", save_all=True, append_images=[image] * 200, dpi=(72, 72))
    result = run(tmp_path / "many.tif", "stylewriter", f"file:{tmp_path}/job")
    assert (result.exit_code, "is too long" in result.stderr) == (2, True)
