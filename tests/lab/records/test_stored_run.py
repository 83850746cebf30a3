"""A run in format 1, which every later release must read. Never make it again: add another."""

from pathlib import Path

import numpy as np
import pytest

from inkproof.lab.records.folder import read_run
from support.benches import inkproof
from support.paper.laser import laser_print
from support.paper.scanner import scanned

STORED = Path(__file__).parents[1] / "stored" / "format-1.zip"


@pytest.fixture
def run(tmp_path):
    assert inkproof("import", STORED, "--out", tmp_path).exit_code == 0
    return read_run(tmp_path)


def test_it_is_read_as_it_was_written(run):
    (unit,) = run.run.units
    assert (unit.firmware, unit.page_count(), unit.evidence.printer) == (
        "PostScript 23.0",
        1,
        "virtual",
    )
    assert [(one.probe, one.status, bool(one.override)) for one in unit.results()] == [
        ("dashed-line", "match", False),
        ("dashed-stop", "inconclusive", True),
    ]
    assert "1 match, 1 overridden" in inkproof("history", run.path).stdout
    assert (run.path / "report.html").read_text().count("data:image/webp") == 1


def test_its_scan_can_be_judged_again_and_hold_an_emulator(run):
    inkproof("judge", "--runs", run.path, *run.path.glob("scans/*"))
    result = next(read_run(run.path).run.units[0].results())
    assert [one.verdict for one in result.judgements] == ["match", "match"]
    assert "match: 1 of 1 scored probes agree" in inkproof("validate", STORED).stdout


def test_its_sheet_has_no_wedge_and_is_judged_on_other_paper(run, tmp_path):
    (job,), rng = run.run.units[0].jobs, np.random.default_rng(1)
    (tmp_path / "scan.jpg").write_bytes(scanned(laser_print(run.read(job.file), 300, rng), rng)[0])
    inkproof("judge", "--runs", run.path, tmp_path / "scan.jpg")
    results = read_run(run.path).run.units[0].results()
    assert [(one.judged.verdict, one.judged.scan[-6:]) for one in results] == [
        ("match", "-2.jpg")
    ] * 2
