import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from inkproof.harness.page import Page
from inkproof.harness.quickdraw import Canvas, save_picture
from inkproof.harness.scan.files import load_scans
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.records.folder import find_runs, open_run, read_run
from support.benches import SIMULATED, inkproof, printer, write_bench
from support.data import data_path

ONE_LASERWRITER = printer(), SIMULATED
THREE_JOBS = "dashed-line or no-save or path-under"


def run(tmp_path, *arguments, bench=ONE_LASERWRITER):
    done = inkproof(
        "run", "--bench", write_bench(tmp_path, *bench), "--out", tmp_path / "runs", *arguments
    )
    return done, read_run(tmp_path / "runs")


def statuses(folder):
    return [result.status for result in folder.run.units[0].results()]


def assert_whole(folder):
    for name, digest in folder.run.files.items():
        assert hashlib.sha256((folder.path / name).read_bytes()).hexdigest() == digest, name


def test_the_demo_matches_and_ends_with_the_reports_path(tmp_path):
    done = inkproof("demo", "--out", tmp_path)
    assert done.exit_code == 0, done.output
    folder = read_run(tmp_path)
    assert Path(done.stdout.splitlines()[-1]) == folder.path / "report.html"
    assert (folder.path / "report.html").stat().st_size < 3_000_000
    assert "tests inkproof itself" in done.stdout
    for unit in folder.run.units:
        assert unit.evidence.model_dump() == {
            "driver": "model",
            "printer": "virtual",
            "scan": "simulated",
        }
        assert unit.totals()["match"] == len(list(unit.results())) > 80
    assert {name.partition("/")[0] for name in folder.run.files} == {
        "pictures",
        "jobs",
        "wire",
        "scans",
        "views",
    }
    assert_whole(folder)
    first = folder.run.units[0].jobs[0].attempts[0]
    assert first.pages_after == first.pages_before + 1
    assert b"LaserWriter" in folder.read(first.capture)


def test_real_pictures_go_through_the_same_loop(tmp_path):
    names = [
        "qdv_rotated",
        "qdv_MacDraft",
        "qdv_Clarisgradientstar",
        "poi_equation_v1",
        "poi_figure_b",
    ]
    done, folder = run(tmp_path, "--json", *(data_path(f"pict/{name}.pict") for name in names))
    assert (done.exit_code, statuses(folder)) == (0, ["match"] * 5)
    assert [probe["name"] for probe in json.loads(done.stdout)["printers"][0]["probes"]] == [
        f"{n}.pict" for n in names
    ]
    assert "qdv_MacDraft.pict: the 3734 by 450 pt frame is reduced to 14% to fit" in done.stderr


@pytest.mark.parametrize(
    ("code", "does"),
    [
        ("showpage", "ejects 2 sheets and not one"),
        ("{showpage} loop", "ejects sheets without end"),
        ("{(x) print} loop", "floods the line"),
    ],
)
def test_a_picture_that_would_run_away_with_the_printer_is_not_sent(tmp_path, code, does):
    canvas = Canvas(50, 50)
    canvas.send_postscript(code)
    save_picture(canvas.picture, tmp_path / "wild")
    bench = write_bench(tmp_path, printer(uri=f"file:{tmp_path}/sent"))
    for command in (
        ["run", "--bench", bench, "--out", tmp_path / "runs"],
        ["print", "--printer", "laserwriter", "--to", f"file:{tmp_path}/sent"],
    ):
        done = inkproof(*command, tmp_path / "wild")
        assert done.exit_code == 2
        assert f"wild is not printed, as its PostScript {does}" in done.stderr
    assert not (tmp_path / "sent").exists()


def test_a_job_that_floods_the_printer_with_pages_is_no_match(tmp_path, monkeypatch):
    """A user's own probe, or a Macintosh's job, is not tried beforehand."""
    monkeypatch.setattr("inkproof.lab.runs.planning.check_one_sheet", lambda *_: None)
    canvas, eject = Canvas(50, 50), "systemdict /showpage get exec"
    canvas.send_postscript(f"{eject} userdict /#copies 0 put {{{eject}}} loop\r")
    save_picture(canvas.picture, tmp_path / "flood")
    done, folder = run(tmp_path, tmp_path / "flood")
    assert folder.run.units[0].jobs[0].attempts[0].error.name == "pagelimit"
    assert (done.exit_code, statuses(folder)) == (3, ["inconclusive"])


def test_a_postscript_error_names_its_command_and_the_run_goes_on(tmp_path):
    for name, code in (("bad", "1 2 frobnicate"), ("good", "")):
        canvas = Canvas(50, 50)
        canvas.send_postscript(code)
        canvas.rect((0, 0, 50, 50))
        save_picture(canvas.picture, tmp_path / name)
    done, folder = run(tmp_path, tmp_path / "bad", tmp_path / "good")
    assert (done.exit_code, statuses(folder)) == (1, ["differs", "match"])
    assert (
        "bad: the job ended in the error undefined (offending command: frobnicate)" in done.stdout
    )
    attempt = folder.run.units[0].jobs[0].attempts[0]
    assert attempt.error.command == "frobnicate"
    unit = folder.run.units[0]
    assert (unit.firmware, unit.page_count()) == ("PostScript 23.0", attempt.pages_before + 1)
    assert b"OffendingCommand: frobnicate" in folder.read(attempt.wire_log)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("paper_out_after_pages = 1", "out of paper"), ("vanish_after_bytes = 12000", "cable")],
)
def test_a_bench_fault_is_named_keeps_what_was_done_and_can_be_resumed(tmp_path, fault, cause):
    bench = printer(more=f"faults = {{ {fault} }}"), SIMULATED
    done, folder = run(tmp_path, "-k", THREE_JOBS, bench=bench)
    assert (done.exit_code, statuses(folder)) == (3, ["match", "pending", "pending"])
    assert cause in done.stdout
    assert cause in folder.run.units[0].fault
    assert f"--resume {folder.path}" in done.stderr
    assert_whole(folder)

    done, folder = run(tmp_path, "--resume", folder.path)
    assert (done.exit_code, statuses(folder)) == (0, ["match"] * 3)
    assert [len(job.attempts) for job in folder.run.units[0].jobs] == [1, 2, 1]
    assert_whole(folder)


def test_one_printers_fault_does_not_stop_another(tmp_path):
    bench = printer("gone", uri=f"serial:{tmp_path}/ttyUSB9"), printer("here")
    done, folder = run(tmp_path, "-k", "dashed-line", bench=bench)
    gone, here = folder.run.units
    assert (done.exit_code, "ttyUSB9" in gone.fault, here.jobs[0].printed) == (3, True, True)


def test_bad_input_costs_no_paper_and_leaves_no_run(tmp_path):
    (tmp_path / "junk").write_text("junk")
    bench = write_bench(tmp_path, printer(), SIMULATED)
    done = inkproof("run", "--bench", bench, "--out", tmp_path / "runs", tmp_path / "junk")
    assert (done.exit_code, find_runs(tmp_path / "runs")) == (2, [])
    assert "junk: this is not a QuickDraw picture" in done.stderr


@pytest.fixture(scope="module")
def printed_today(tmp_path_factory):
    place = tmp_path_factory.mktemp("today")
    done, folder = run(place, "-k", "dashed-line or dashed-stop or no-save", bench=(printer(),))
    assert (done.exit_code, statuses(folder)) == (3, ["pending"] * 3)
    assert folder.run.units[0].evidence.scan is None
    return folder.path


@pytest.fixture
def pending(printed_today, tmp_path):
    """A run that waits for its scans, and its two sheets of paper."""
    path = shutil.copytree(printed_today, tmp_path / "runs" / "renamed")
    return path, [load_scans(sheet)[0] for sheet in sorted(path.glob("paper/*.png"))]


def scanned(paper, path, seed=3, **options):
    simulate_scan(paper, seed, **options).save(path)
    return path


def test_scans_in_any_order_finish_a_pending_run(pending, tmp_path):
    path, (first, second) = pending
    Image.new("L", (850, 1100), 250).save(tmp_path / "back.png")
    done = inkproof(
        "judge", "--runs", path.parent, tmp_path / "back.png", scanned(second, tmp_path / "2.jpg")
    )
    assert done.exit_code == 3
    assert "Passed over 1 blank page." in done.stderr
    assert f"still missing: {read_run(path).run.id}-1\n" in done.stdout
    assert inkproof("judge", "--runs", path, scanned(first, tmp_path / "1.jpg")).exit_code == 0
    assert read_run(path).run.units[0].evidence.scan == "file"


def test_a_fault_on_paper_fails_only_its_probe_and_judging_again_erases_nothing(pending, tmp_path):
    path, (first, _) = pending
    pixels = first.pixels.copy()
    left, top = (round(edge * 300 / 72) for edge in (30 + 8 + 42, 31 + 85))
    pixels[top : top + 110, left : left + 50] = 255  # the third dash
    done = inkproof("judge", "--runs", path, scanned(Page(pixels, first.dpi), tmp_path / "bad.jpg"))
    folder = read_run(path)
    assert (done.exit_code, statuses(folder)) == (1, ["differs", "match", "pending"])
    judgement = next(folder.run.units[0].results()).judgement
    assert [region.kind for region in judgement.regions] == ["missing"]
    assert np.asarray(Image.open(path / judgement.difference)).shape == (52 * 4, 132 * 4, 3)

    inkproof("judge", "--runs", path, scanned(first, tmp_path / "good.jpg"))
    result = next(read_run(path).run.units[0].results())
    assert [one.verdict for one in result.judgements] == ["differs", "match"]


def test_a_scan_too_coarse_is_inconclusive_and_says_what_to_do(pending, tmp_path):
    path, (first, _) = pending
    done = inkproof("judge", "--runs", path, scanned(first, tmp_path / "1.png", dpi=100))
    assert (done.exit_code, statuses(read_run(path))[:2]) == (3, ["inconclusive"] * 2)
    assert "300 dpi" in done.stdout


def test_a_run_is_held_by_one_program_at_a_time(pending, tmp_path):
    path, (first, _) = pending
    with open_run(path):
        done = inkproof("judge", "--runs", path, scanned(first, tmp_path / "1.jpg"))
    assert (done.exit_code, "in use by another inkproof" in done.stderr) == (3, True)


def test_a_job_that_was_altered_is_not_trusted(pending, tmp_path):
    path, (first, _) = pending
    with min(path.glob("jobs/*")).open("ab") as job:
        job.write(b"\n")
    done = inkproof("judge", "--runs", path, scanned(first, tmp_path / "1.jpg"))
    assert (done.exit_code, "has changed since it was recorded" in done.stderr) == (2, True)


def test_a_file_that_has_grown_huge_is_not_read(pending, tmp_path):
    path, (first, _) = pending
    with min(path.glob("jobs/*")).open("ab") as job:
        job.truncate(8 << 30)
    done = inkproof("judge", "--runs", path, scanned(first, tmp_path / "1.jpg"))
    assert (done.exit_code, "larger than any file that a run holds" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "is in format 2; a newer inkproof can read it"),
        ({"files": {"../outside": "0"}}, "not a path inside the run's folder"),
        ({"units": [{}]}, "is damaged at units.0.name"),
    ],
)
def test_a_record_that_cannot_be_used_says_why(pending, change, message):
    record = pending[0] / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | change))
    done = inkproof("report", pending[0])
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_fields_from_a_later_release_are_kept(pending):
    record = pending[0] / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"humidity": 40}))
    with open_run(pending[0]) as folder, folder.changing():
        pass
    assert json.loads(record.read_text())["humidity"] == 40
