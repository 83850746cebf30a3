import json
import os
import shutil
import time

import numpy as np
import pytest

from inkproof.harness.page import Page
from inkproof.harness.scan.files import load_scans
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.records.folder import read_run
from inkproof.lab.runs.rescans import is_blank, wanted
from support.benches import inkproof, printer, write_bench


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """A run of one sheet, with a good scan of it, one that lacks a dash, and one too coarse."""
    place = tmp_path_factory.mktemp("rescans")
    bench = write_bench(place, printer(), '[scanner]\nuri = "folder:scans"\nwait = 0\n')
    (place / "scans").mkdir()
    inkproof("run", "--bench", bench, "--out", place / "runs", "-k", "dashed-line")
    (paper,) = load_scans(next(place.glob("runs/*/paper/*.png")))
    pixels = paper.pixels.copy()
    left, top = (round(edge * 300 / 72) for edge in (30 + 8 + 42, 31 + 85))
    pixels[top : top + 110, left : left + 50] = 255
    paper.save(place / "good.png")
    Page(pixels, paper.dpi).save(place / "bad.png")
    pixels[pixels.shape[0] // 2 :] = 255
    Page(pixels, paper.dpi).save(place / "half.png")
    return place


@pytest.fixture
def desk(printed, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(printed, tmp_path / "desk"))
    return tmp_path / "desk"


def scan(desk, which, name, minutes_ago):
    path = shutil.copy(desk / f"{which}.png", desk / "scans" / name)
    os.utime(path, (time.time() - 60 * minutes_ago,) * 2)
    return path


def sheet_in(desk):
    (sheet,) = read_run(desk / "runs").run.units[0].sheets()
    return sheet


def test_the_newest_readable_scan_counts_whatever_its_name(desk):
    scan(desk, "bad", "z.png", 30)
    scan(desk, "good", "a.png", 20)
    scan(desk, "half", "m.png", 10)
    done = inkproof("judge", "scans")
    code = sheet_in(desk).code
    assert (done.exit_code, sheet_in(desk).counted_scan.source) == (0, "a.png")
    assert f"{code}: 1 match (2 of 3 files" in done.stderr
    assert f"{code}: a.png counts; z.png is older" in done.stderr

    again = inkproof("judge", "scans", "--json")
    assert (again.exit_code, json.loads(again.stdout)["judged"]) == (0, [])
    assert "Passed over 2 scans judged before." in again.stderr


def test_a_file_that_is_named_is_judged_again_and_stored_once(desk):
    bad = scan(desk, "bad", "first.png", 9)
    for _ in range(2):
        assert "1 differs (dashed-line)" in inkproof("judge", bad).stderr
    sheet = sheet_in(desk)
    assert (len(sheet.scans), len(sheet.results[0].judgements)) == (1, 2)
    assert len([*desk.glob("runs/*/scans/*")]) == 1
    assert "now counts, not first.png" in inkproof("judge", scan(desk, "good", "2.png", 5)).stderr
    assert inkproof("judge", scan(desk, "bad", "a copy.png", 0)).exit_code == 0
    assert inkproof("export", sheet.code).exit_code == 0


def test_a_watched_folder_takes_a_rescan_and_a_sheet_printed_again_is_wanted_again(desk):
    run = "run", "--bench", "bench.toml"
    code = sheet_in(desk).code
    scan(desk, "bad", "scan.png", 5)
    assert inkproof(*run, "--resume", code).exit_code == 1
    time.sleep(1)  # the record's times are whole seconds
    assert f"waits for scans of {code}" in inkproof(*run, "--again", code).stderr
    scan(desk, "good", "scan.png", 0)
    assert inkproof(*run, "--resume", code).exit_code == 0
    assert wanted(read_run(desk / "runs")) == {}


def test_a_back_is_blank_even_if_the_front_shows_through_but_a_faint_front_is_not(printed):
    (front,) = load_scans(printed / "good.png")

    def with_ink(share):
        pixels = (255 - (255 - front.pixels[::2, ::2]) * share).astype(np.uint8)
        return simulate_scan(Page(pixels, (150, 150)), 3, dpi=150)

    assert [is_blank(with_ink(share)) for share in (0, 0.12, 0.6)] == [True, True, False]
    assert not is_blank(Page(np.zeros((900, 700), np.uint8), (100, 100)))
