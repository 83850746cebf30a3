"""A sound printer passes on paper that no emulator of ours drew. A poor scan blames nobody."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from inkproof.fixtures import sheets
from inkproof.fixtures.catalogue import select
from inkproof.harness.geometry import Box
from inkproof.harness.judge import marks, register
from inkproof.harness.judge.locate import project
from inkproof.harness.judge.register import place
from inkproof.harness.page import Page
from inkproof.harness.scan.mishaps import photographed
from inkproof.lab.records.folder import read_run
from support.benches import inkproof, printer, write_bench
from support.paper.laser import laser_print
from support.paper.scanner import scanned
from support.paper.trials import (
    conditions,
    examined,
    faulty_page,
    healthy_sheet,
    printers_own_sheet,
    scan_of,
)

GREYS = select("set-gray-level or cm-disable-matching")
MIXED = GREYS + select("bits-modes or text-rotate or text-flip or rotate-center or dashed")


@cache
def mixed():
    return healthy_sheet(1, "laserwriter-iint", probes=tuple(MIXED))


def not_matching(trial, scan=None):
    pairs = zip(trial.results, examined(trial, scan).judgements, strict=True)
    return {result.probe: one for result, one in pairs if one.verdict != "match"}


def verdicts(trial, scan=None):
    return {name: one.verdict for name, one in not_matching(trial, scan).items()}


def darkened(scan, box, share):
    corners = project(place(scan).to_pixels, np.array([box[:2], box[2:]], np.float64))
    (left, top), (right, bottom) = np.sort(corners, axis=0).clip(0).astype(int)
    pixels = scan.pixels.copy()
    pixels[top:bottom, left:right] = pixels[top:bottom, left:right] * share
    return Page(pixels, scan.dpi)


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_healthy_printer_passes_and_is_called_well(seed):
    name, how = conditions(seed)
    findings = examined(healthy_sheet(seed, name, **how))
    assert {one.verdict for one in findings.judgements} == {"match"}
    assert [sign.name for sign in findings.health if sign.problem] == []


@pytest.mark.parametrize(
    ("seed", "name", "probe"),
    [
        (1, "stylewriter-ii", "printer-sw-repeat"),
        (1009, "imagewriter-ii", "printer-iw-purple"),
        (2100016, "imagewriter-ii", "printer-iw-purple"),
        (1039, "imagewriter-lq", "printer-iw-graphics-repeat"),
        (1005, "laserwriter-select-360", "printer-lw-thinnest-line"),
    ],
)
def test_a_healthy_printer_passes_the_probes_of_its_finest_lines(seed, name, probe):
    assert verdicts(printers_own_sheet(seed, name, holding=probe)) == {}


def test_a_speck_on_an_edge_fails_no_measure():
    trial = healthy_sheet(3, "laserwriter-iint", probes=select("position-independent"))
    ((left, top), _), scan = trial.key["position-independent"], scan_of(trial)
    speck = Box(8.4, 0, 10.2, 1.5).moved(left, top + 16)
    assert verdicts(trial, darkened(scan, speck, 0.1)) == {}
    assert verdicts(trial, darkened(scan, speck._replace(bottom=speck.top + 8), 0.1))


def test_a_drawing_that_strays_over_its_cells_side_does_not_fail_the_next():
    first = Box(*mixed().results[0].box)
    blot = Box(first.right - 8, first.bottom - 16, first.right + 1.8, first.bottom - 6)
    assert verdicts(mixed(), darkened(scan_of(mixed()), blot, 0.1)) == {
        mixed().results[0].probe: "differs"
    }


@pytest.mark.parametrize("seed", range(9, 12))
def test_each_fault_fails_its_own_cell_alone(seed):
    name, how = conditions(seed)
    for trial in (faulty_page(seed, name, **how), healthy_sheet(seed, name, slips=8, **how)):
        assert verdicts(trial) == dict.fromkeys(trial.faults, "differs")


@pytest.mark.parametrize("wedge", [(), [(box, 1) for box, _ in marks.WEDGE]], ids=["none", "black"])
@pytest.mark.parametrize("name", ["laserwriter-iint", "imagewriter-ii"])
def test_a_sheet_without_a_wedge_of_greys_is_judged(monkeypatch, name, wedge):
    monkeypatch.setattr(sheets, "WEDGE", wedge)
    trial = healthy_sheet(2, name, probes=MIXED, slips=3)
    assert examined(trial).alignment.tones is None
    assert verdicts(trial) == dict.fromkeys(trial.faults, "differs")


@pytest.mark.parametrize(("seed", "probe"), [(2300110, "listing-b10"), (2300136, "set-gray-level")])
def test_a_measure_that_only_the_ink_takes_past_its_limit_is_undecided(seed, probe):
    name, how = conditions(seed)
    assert verdicts(healthy_sheet(seed, name, **how)) == {probe: "inconclusive"}


def test_a_measure_that_the_job_itself_misses_differs_however_narrowly():
    trial = healthy_sheet(2, "laserwriter-iint", probes=select("set-gray-level"))
    (tint,) = examined(trial).judgements[0].measures
    corner, outcomes = trial.key["set-gray-level"]
    stricter = replace(outcomes["honoured"].measures[0], low=tint.value + 0.05)
    outcomes = outcomes | {"honoured": replace(outcomes["honoured"], measures=(stricter,))}
    trial = trial._replace(key={"set-gray-level": (corner, outcomes)})
    assert verdicts(trial) == {"set-gray-level": "differs"}


def test_a_printer_that_drops_what_is_finer_than_a_dot_prints_the_long_path():
    probes = select("path-under-limit")
    assert verdicts(healthy_sheet(2, "laserwriter-iint", probes=probes, rasteriser="MuPDF")) == {}


def test_a_caption_is_not_judged_and_the_drawing_under_it_is():
    first, second = (Box(*result.box) for result in mixed().results[:2])
    scan = darkened(scan_of(mixed()), Box(20, 0, 90, 14).moved(*first[:2]), 0.2)
    scan = darkened(scan, Box(3, 26, 5, 40).moved(*second[:2]), 0.2)
    assert verdicts(mixed(), scan) == {mixed().results[1].probe: "differs"}


@pytest.mark.parametrize("threshold", [100, 190])
def test_a_scan_in_black_and_white_leaves_the_greys_undecided(threshold):
    scan = scan_of(mixed())
    found = not_matching(mixed(), Page((scan.pixels > threshold) * np.uint8(255), scan.dpi))
    assert found.keys() == {probe.name for probe in GREYS}
    assert {(one.verdict, one.outcome) for one in found.values()} == {("inconclusive", None)}


@pytest.mark.parametrize("share", [0.45, 0.8])
def test_a_shadow_on_a_photograph_leaves_the_probes_under_it_undecided(share):
    photograph = photographed(scan_of(mixed()), 2)
    assert verdicts(mixed(), photograph) == {}
    found = not_matching(mixed(), darkened(photograph, Box(-30, 90, 250, 200), share))
    assert 0 < len(found) < len(mixed().results)
    assert {(one.verdict, one.outcome, "shadow" in one.reason) for one in found.values()} == {
        ("inconclusive", None, True)
    }


def test_a_pile_has_its_marks_found_once_and_its_notes_said_once(tmp_path, monkeypatch):
    bench = write_bench(tmp_path, printer())
    inkproof("run", "--bench", bench, "-k", "dashed-line", "--out", tmp_path / "runs")
    (path,) = (tmp_path / "runs").iterdir()
    run, rng = read_run(path), np.random.default_rng(5)
    printed = laser_print(run.read(run.run.units[0].jobs[0].file), 300, rng)
    printed.layers[0].cover[:, 3000] = 150
    (tmp_path / "scan.jpg").write_bytes(scanned(printed, rng)[0])
    searched, locate = [], register.locate
    monkeypatch.setattr(register, "locate", lambda *a, **k: searched.append(1) or locate(*a, **k))
    result = inkproof("judge", "--runs", path, tmp_path / "scan.jpg")
    assert (result.exit_code, len(searched)) == (0, 3)  # the scan, the expected page, its twin
    assert result.stdout.count("faint streak") == 1
    assert (path / "report.html").read_text().count("faint streak") == 1
