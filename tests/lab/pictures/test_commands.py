import json
from functools import partial

import pytest
from PIL import Image

from inkproof.fixtures.printers.catalogue import ALL_PROBES
from inkproof.harness.printers.laserwriter import ghostscript
from inkproof.harness.quickdraw import Canvas, Kind, load_picture, save_picture
from inkproof.harness.scan.files import load_scans
from support.benches import inkproof
from support.pictures import bounds_of, plain_ghostscript


@pytest.fixture
def square(tmp_path):
    canvas = Canvas(100, 100)
    canvas.rect((10, 20, 82, 56))
    canvas.comment(Kind.TextEnd)
    save_picture(canvas.picture, tmp_path / "square")
    return tmp_path / "square"


@pytest.mark.parametrize("ending", ["png", "pdf", "ps"])
@pytest.mark.parametrize(
    ("driver", "corner"), [("laserwriter", (30, 31)), ("imagewriter", (18, 36))]
)
def test_render_puts_the_picture_in_the_drivers_page(square, ending, driver, corner):
    out = square.with_suffix(f".{ending}")
    assert inkproof("render", square, "--driver", driver, "--dpi", 72, "-o", out).exit_code == 0
    if ending == "ps":
        grey, dpi = plain_ghostscript(out.read_bytes(), 72)[..., 0], 72
    else:
        (page,) = load_scans(out)
        grey, dpi = page.grey(), page.dpi[0]
    x, y = corner
    edges = [edge * 72 / dpi for edge in bounds_of(grey < 128)]
    assert edges == pytest.approx([x + 10, y + 20, x + 82, y + 56], abs=1.01)


def test_render_takes_pixels_that_are_not_square(square):
    out = square.with_suffix(".png")
    inkproof(
        "render", square, "--driver", "imagewriter", "--dpi", "160x144", "--paper", "A4", "-o", out
    )
    assert Image.open(out).size == (1322, 1684)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "out.gif"], "must end in .png, .pdf, .ps"),
        (["-o", "out.png", "--driver", "deskjet"], "unknown driver 'deskjet'"),
        (["-o", "out.png", "--dpi", "0"], "give a number or two"),
        (["-o", "out.png", "--dpi", "9000", "--driver", "stylewriter"], "150,000,000 pixels"),
        (["-o", "/no/such/folder/out.png"], "No such file or directory"),
    ],
)
def test_render_refuses_bad_usage(square, arguments, message):
    done = inkproof("render", square, *arguments)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_inspect_tells_who_honours_a_comment_and_what_is_wrong(square):
    found = json.loads(inkproof("inspect", square, "--json").stdout)
    drivers = [
        "laserwriter",
        "laserwriter-8",
        "laserwriter-appendix-b",
        "stylewriter-2.1",
        "quickdraw-text-rotation",
    ]
    assert found["comments"] == [
        {"kind": 151, "name": "TextEnd", "count": 1, "honoured_by": drivers}
    ]
    assert (
        "warning: TextEnd has no TextBegin before it (at operation 2)"
        in inkproof("inspect", square).stdout
    )


def test_sheets_hold_every_comment(tmp_path):
    written = json.loads(inkproof("sheets", "--out", tmp_path / "new", "--json").stdout)["sheets"]
    kinds = {comment.kind for path in written for comment in load_picture(path).comments()}
    assert kinds == {*Kind, 100}  # that one says whose cell follows


def test_probes_lists_them_all():
    assert [line.split()[0] for line in inkproof("probes").stdout.splitlines()] == [
        p.name for p in ALL_PROBES
    ]


def rendering_of(code, folder):
    canvas = Canvas(100, 100)
    canvas.send_postscript(code)
    save_picture(canvas.picture, folder / "code")
    return inkproof("render", folder / "code", "--dpi", 36, "-o", folder / "out.png")


def test_render_passes_on_only_a_little_of_what_embedded_code_prints(tmp_path):
    said = rendering_of(r"5000 {(\033[2Jhello) =} repeat", tmp_path).stderr.splitlines()
    assert len(said) == 21
    assert said[0].endswith("?[2Jhello")


def test_render_does_not_point_to_a_file_that_it_has_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(ghostscript, "Limits", partial(ghostscript.Limits, seconds=1))
    done = rendering_of("{} loop", tmp_path)
    assert (done.exit_code, "out.png is not written" in done.stderr) == (2, True)
