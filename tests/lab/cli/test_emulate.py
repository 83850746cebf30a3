import json

import pytest
from click.testing import CliRunner
from PIL import Image

from inkproof.lab.cli import main


@pytest.fixture
def emulate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(job, options, printer="laserwriter"):
        arguments = ["emulate", "-", "--printer", printer, *options.split()]
        return CliRunner().invoke(main, arguments, input=job)

    return invoke


def test_pages_are_numbered_from_one(emulate):
    result = emulate("showpage showpage", "--dpi 144x72 -o out/page-%d.png")
    assert (result.exit_code, result.stdout) == (0, "out/page-1.png\nout/page-2.png\n")
    with Image.open("out/page-2.png") as image:
        assert image.size == (1224, 792)


def test_a_failed_job_keeps_its_pages_and_names_the_command(emulate):
    result = emulate("showpage foo", "--dots --json -o a.png")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["pages"]) == (2, ["a.png"])
    assert report["error"] == {"name": "undefined", "command": "foo"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o a.png", "2 pages; put %d in the name"),
        ("-o a-%d.doc", "must end in"),
        ("-o a-%d.png --dpi fine", "give a number or two"),
    ],
)
def test_bad_usage(emulate, options, message):
    result = emulate("showpage showpage", options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_dots_go_on_the_grid_that_is_asked_for(emulate):
    job = b"\x1bN\x1bG0002\x01\x03\r\x1bj"
    result = emulate(job, "--dots --dpi 80x72 -o a.png", "imagewriter-ii")
    assert (result.exit_code, result.stderr) == (0, "byte 11: unknown command ESC j\n")
    with Image.open("a.png") as image:
        assert (image.size, image.histogram()[0]) == ((680, 792), 3)


def test_a_job_for_another_printer_resets_a_stylewriter(emulate):
    result = emulate("%!PS", "-o a.png", "stylewriter-ii")
    assert result.exit_code == 2
    assert "unknown command (offending command: 25 21 50 53 at byte 0)" in result.stderr


@pytest.mark.parametrize(("job", "message"), [(b"", "is empty"), (b"\x89PNG", "not a job for")])
def test_what_is_no_job_is_refused(emulate, job, message):
    result = emulate(job, "-o a.png", "imagewriter-ii")
    assert (result.exit_code, message in result.stderr) == (2, True)
