import json
import shlex
import sys

import pytest

from inkproof.harness.quickdraw import Canvas, save_picture
from inkproof.lab.records.folder import read_run
from support.benches import SIMULATED, inkproof, printer, write_bench

GS = "gs -q -sDEVICE=png16m -r300 -o {out}"
OURS = shlex.join([sys.executable, "-c", "from inkproof.lab.cli import main; main()"])


def make_run(place, select, *more, bench=None):
    path = write_bench(place, *(bench or [printer()]), SIMULATED)
    inkproof("run", "--bench", path, "--out", place / "runs", "-k", select, *more)
    return read_run(place / "runs").path


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    (tmp_path / "cwd").mkdir()
    monkeypatch.chdir(tmp_path / "cwd")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return make_run(tmp_path_factory.mktemp("run"), "dashed-line or cm-icc-profile or bits-modes")


def validate(run, *arguments):
    done = inkproof("validate", run, "--json", *arguments)
    found = json.loads(done.stdout)
    odd = {one["probe"]: one["verdict"] for one in found["probes"] if one["verdict"] != "match"}
    return done.exit_code, odd, found


def test_our_emulator_passes_from_a_zip_and_the_scans_are_called_simulated(run, tmp_path):
    inkproof("export", run, "-o", tmp_path / "run.zip")
    done = inkproof("validate", tmp_path / "run.zip")
    assert (done.exit_code, "3 of 3 scored probes agree" in done.stdout) == (0, True)
    assert "The scans were simulated" in done.stdout


@pytest.mark.parametrize(
    "emulator",
    [
        GS + " {job}",
        "gs -q -sDEVICE=pdfwrite -o {out}/all.pdf {job}",
        "cp {job} {out}",
        OURS + " render {picture} --driver {driver} -o {out}.png",
    ],
    ids=["png", "pdf", "postscript", "renderer"],
)
def test_a_faithful_emulator_passes_and_the_record_is_untouched(run, emulator):
    before = (run / "run.json").read_bytes()
    assert validate(run, "--emulator", emulator)[:2] == (0, {})
    assert (run / "run.json").read_bytes() == before


def test_an_emulator_without_dashes_fails_just_there(run, tmp_path):
    wrong = GS + " -c '/setdash {pop pop} def' -f {job}"
    status, odd, found = validate(run, "--emulator", wrong, "--diff", tmp_path)
    assert (status, odd, found["simulated"]) == (1, {"dashed-line": "differs"}, True)
    assert [name for name, totals in found["comments"].items() if totals["differs"]] == [
        "DashedLine"
    ]
    assert len([*tmp_path.glob("*.png")]) == 1


@pytest.mark.parametrize(
    ("emulator", "seconds", "reason"),
    [
        ("false {job} {out}", 60, "ended with status 1"),
        ("sh -c 'sleep 600; :' {job} {out}", 0.2, "stopped after 0.2 s"),
        ("sh -c 'echo junk > \"$1\"' {job} {out}", 60, "is not a readable PNG"),
        (GS + " -c showpage quit -f {job}", 60, "does not show the whole sheet"),
    ],
)
def test_an_emulator_that_draws_nothing_passes_nothing(run, emulator, seconds, reason):
    status, odd, found = validate(run, "--emulator", emulator, "--timeout", seconds)
    assert (status, [*odd.values()]) == (1, ["differs"] * 3)
    assert reason in found["probes"][0]["reason"]


@pytest.mark.parametrize(
    ("emulator", "message"),
    [
        ("gs {job}", "needs {out}"),
        ("gs {job} {picture} {out}", "one of {job} and {picture}"),
        ("cat {job} > {out}", "no shell"),
        ("no-such-emulator {job} {out}", "not a program"),
        ("gs '{job} {out}", "cannot be split"),
    ],
)
def test_a_mistaken_command_is_named(run, emulator, message):
    done = inkproof("validate", run, "--emulator", emulator)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_limits_and_kept_pages_count_only_for_a_whole_printer(tmp_path):
    run = make_run(tmp_path, "path-over or (forms-printing and not end)")
    names = "path-over-limit", "forms-printing"
    assert validate(run)[:2] == (0, {})
    plain = "--emulator", GS + " {job}"
    assert validate(run, *plain)[:2] == (3, dict.fromkeys(names, "skipped"))
    assert validate(run, *plain, "--strict")[:2] == (1, dict.fromkeys(names, "differs"))


def test_the_paper_is_the_authority_and_a_planted_fault_fails_only_its_probe(tmp_path):
    bench = [printer(more='faults = { misdraws = ["dash-offset"] }')]
    run = make_run(tmp_path, "dash", bench=bench)
    results = read_run(run).run.units[0].results()
    assert {one.probe for one in results if one.status != "match"} == {"dash-offset"}
    assert validate(run)[:2] == (1, {"dash-offset": "differs"})


def test_a_renderer_is_held_to_a_raster_printers_greys_and_to_own_pictures(tmp_path):
    canvas = Canvas(60, 40)
    canvas.oval((0, 0, 60, 40))
    save_picture(canvas.picture, tmp_path / "oval")
    bench = [printer(model="imagewriter-lq")]
    run = make_run(tmp_path, "cm-icc-profile", tmp_path / "oval", bench=bench)
    renderer = OURS + " render {picture} --grey --dpi {dpi} --driver {driver} -o {out}"
    status, odd, found = validate(run, "--emulator", renderer)
    assert (status, odd, found["totals"]["match"]) == (0, {}, 2)
