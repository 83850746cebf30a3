import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from inkproof.lab.records.folder import find_runs, read_run
from support.benches import SIMULATED, printer, run_pytest, write_bench

OWN_TESTS = """
import pytest
from inkproof.harness.geometry import Box
from inkproof.harness.judge.measures import Dashing, Measure
from inkproof.harness.quickdraw import Canvas

@pytest.mark.printer_needs("DashedLine")
@pytest.mark.parametrize("length", [8, 5])
def test_dashes(bench_printer, length):
    canvas = Canvas(200, 20)
    with canvas.dashed(8, 4):
        canvas.line((0, 10), (200, 10))
    dash = Measure.about("dash", Dashing(Box(0, 5, 200, 15), "dash"), length, 0.5)
    assert bench_printer.prove(canvas, dash).verdict == "match"

@pytest.mark.printer_needs("hardware")
def test_only_on_paper(bench_printer):
    raise AssertionError
"""


def totals(done):
    return {
        word: int(count)
        for count, word in re.findall(
            r"(\d+) (passed|failed|skipped|error)", done.stdout.splitlines()[-1]
        )
    }


def test_the_shipped_suite_has_one_test_a_probe_and_they_share_a_sheet(tmp_path):
    bench = write_bench(tmp_path, printer(more='serial_number = "F1234"'), SIMULATED)
    done = run_pytest(
        tmp_path, "--bench", bench, "-k", "dash or iigs-640", "--junitxml=out.xml", "-rs"
    )
    assert totals(done) == {"passed": 6, "skipped": 1}, done.stdout
    assert "lw: laserwriter does not honour ChangeSCBs" in done.stdout
    folder = read_run(tmp_path / "runs")
    assert len(list(folder.run.units[0].sheets())) == 1
    assert f"report: {folder.path / 'report.html'}" in done.stdout
    case = ElementTree.parse(tmp_path / "out.xml").find(".//testcase")
    properties = {one.get("name"): one.get("value") for one in case.iter("property")}
    wanted = {
        "printer": "lw",
        "serial_number": "F1234",
        "evidence_printer": "virtual",
        "evidence_scan": "simulated",
    }
    assert wanted.items() <= properties.items()


def test_a_users_own_tests_run_in_place_of_the_suite(tmp_path):
    (tmp_path / "test_own.py").write_text(OWN_TESTS)
    done = run_pytest(tmp_path, "--bench", write_bench(tmp_path, printer(), SIMULATED), "-rs")
    assert totals(done) == {"passed": 1, "failed": 1, "skipped": 1}, done.stdout
    assert "lw: it is a stand-in" in done.stdout
    assert re.search(r"differs: dash is [78][.\d]* pt \(limits 4.5 to 5.5\)", done.stdout)
    image = re.search(r"difference image: (\S+)", done.stdout)[1]
    assert (tmp_path / image).is_file()


def test_an_unplugged_printer_gives_errors_and_no_failures_or_passes(tmp_path):
    (tmp_path / "test_own.py").write_text(OWN_TESTS)
    bench = write_bench(tmp_path, printer(more="faults = { vanish_after_bytes = 0 }"), SIMULATED)
    own = run_pytest(tmp_path, "--bench", bench, "--junitxml=out.xml")
    assert totals(own) == {"error": 2, "skipped": 1}, own.stdout
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("errors"), suite.get("failures")) == ("2", "0")
    shipped = run_pytest(
        tmp_path, "--bench", bench, "--pyargs", "inkproof.lab.suite", "-k", "dashed"
    )
    assert totals(shipped) == {"error": 3}, shipped.stdout


def test_under_xdist_each_printer_prints_its_sheet_once(tmp_path):
    bench = write_bench(tmp_path, printer("one"), printer("two", "laserwriter-plus"), SIMULATED)
    done = run_pytest(tmp_path, "--bench", bench, "-k", "dash", "-n", 2)
    assert totals(done) == {"passed": 12}, done.stdout
    units = [unit for path in find_runs(tmp_path / "runs") for unit in read_run(path).run.units]
    assert sorted((unit.name, len(unit.jobs)) for unit in units) == [("one", 1), ("two", 1)]
    assert done.stdout.count("report: ") == 2


def test_a_dry_run_tells_the_sheets_and_touches_nothing(tmp_path):
    bench = write_bench(tmp_path, printer(uri=f"file:{tmp_path}/job"))
    done = run_pytest(tmp_path, "--bench", bench, "--dry-run", "-k", "dash or forms-printing")
    assert (done.returncode, "lw: 5 sheets, about 2 minutes" in done.stdout) == (0, True), (
        done.stdout
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bench.toml"]


@pytest.mark.parametrize(
    ("text", "message"), [("", "printers is missing"), (printer(), "printer_needs('wings')")]
)
def test_mistakes_are_usage_errors(tmp_path, text, message):
    (tmp_path / "test_own.py").write_text(OWN_TESTS.replace("hardware", "wings"))
    done = run_pytest(tmp_path, "--bench", write_bench(tmp_path, text))
    assert (done.returncode, message in done.stderr) == (pytest.ExitCode.USAGE_ERROR, True), (
        done.stderr
    )


def test_without_a_bench_printer_tests_skip_and_nothing_heavy_is_loaded(tmp_path):
    (tmp_path / "test_own.py").write_text(OWN_TESTS)
    assert totals(run_pytest(tmp_path)) == {"skipped": 3}
    code = "import sys, inkproof.lab.plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60)
    ours = [name for name in loaded.split() if name.startswith(("inkproof.", "numpy"))]
    assert sorted(ours) == ["inkproof.lab", "inkproof.lab.plugin"]


def test_without_xdist_its_marker_is_not_used(tmp_path):
    bench = write_bench(tmp_path, printer(), SIMULATED)
    options = "-p", "no:xdist", "--strict-markers", "--dry-run", "-k", "dashed-stop"
    done = run_pytest(tmp_path, "--bench", bench, *options)
    assert "lw: 1 sheet" in done.stdout
    assert "xdist_group" not in done.stdout
