import csv
import io
import json
import re

import pytest

from inkproof.lab.records.folder import open_run, read_run
from inkproof.lab.records.format import Health, Judgement
from support.benches import inkproof
from support.recorded import made_up_run


def changes(place):
    runs = json.loads(inkproof("history", place, "--json").stdout)["runs"]
    return [[(one["what"], one["before"], one["after"]) for one in run["changes"]] for run in runs]


def test_a_probe_is_compared_with_when_it_was_last_judged(tmp_path):
    made_up_run(tmp_path, 2, {"a": "differs", "b": "match"}, supplies="new ribbon")
    made_up_run(tmp_path, 0, {"a": "match", "b": "match"}, supplies="old ribbon")
    made_up_run(tmp_path, 1, {"a": None})
    made_up_run(tmp_path, 3, {"a": "match"}, name="another")
    changed = [("supplies", "old ribbon", "new ribbon"), ("a", "match", "differs")]
    assert changes(tmp_path) == [[], [], changed, []]
    assert "    lw: a: match -> differs\n" in inkproof("history", tmp_path).stdout
    assert inkproof("history", tmp_path, "--printer", "ANOTHER").stdout.count("\n") == 1


@pytest.mark.parametrize("cache", [None, b"", b"[1, 2"])
def test_the_record_counts_and_not_its_cache(tmp_path, cache):
    made_up_run(tmp_path, 0)
    last = made_up_run(tmp_path, 1)
    (last / "run.json").write_text((last / "run.json").read_text().replace("match", "differs"))
    if cache is not None:
        (last / ".digest.json").write_bytes(cache)
    assert changes(tmp_path) == [[], [("dashed-line", "match", "differs")]]


def test_a_damaged_run_is_passed_over_with_a_warning(tmp_path):
    made_up_run(tmp_path, 0)
    (made_up_run(tmp_path, 1) / "run.json").write_text("{")
    done = inkproof("history", tmp_path)
    assert (done.exit_code, done.stdout.count("\n"), "is not JSON" in done.stderr) == (0, 1, True)
    assert inkproof("history", tmp_path / "nowhere").exit_code == 2


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", '=1,"é"\n2'])
def test_no_cell_is_a_formula(tmp_path, text):
    made_up_run(tmp_path / "runs", 0, {text: "match"}, name=text, supplies=text)
    assert inkproof("history", tmp_path / "runs", "--csv", tmp_path / "all.csv").exit_code == 0
    (row,) = csv.DictReader(io.StringIO((tmp_path / "all.csv").read_bytes().decode("utf-8-sig")))
    assert {row["printer"], row["probe"], row["supplies"]} == {f"'{text}"}
    assert (row["verdict"], row["evidence_printer"]) == ("match", "virtual")


def test_the_report_plots_health_over_runs(tmp_path):
    for day, value in enumerate((1.0, 0.9, 0.5)):
        sign = Health(name="density", value=value, unit="", problem="faded" * (day == 2) or None)
        last = made_up_run(tmp_path, day, health=[sign])
    assert inkproof("report", last, "--history", tmp_path).exit_code == 0
    page = (last / "report.html").read_text()
    assert re.search(r'points="(.*?) "', page)[1] == "0.0,0.0 60.0,6.0 120.0,30.0"
    assert ">faded<" in page
    assert changes(tmp_path)[-1] == [("density", "well", "amiss")]


def test_an_override_stands_over_a_later_scan_until_it_is_withdrawn(tmp_path):
    run = made_up_run(tmp_path, 0, {"dashed-line": "differs"})
    done = inkproof("override", run, "dashed-line", "match", "--reason", "a <hair>")
    assert (done.exit_code, "by Ada: a <hair> (the judge says: differs)" in done.stdout) == (
        0,
        True,
    )
    assert "a &lt;hair&gt;" in (run / "report.html").read_text()

    with open_run(run) as folder, folder.changing():
        (result,) = folder.run.units[0].results()
        result.judgements.append(Judgement(verdict="inconclusive"))
    assert read_run(run).run.status == "match"
    inkproof("report", run)
    assert "a later scan says: inconclusive" in (run / "report.html").read_text()

    assert inkproof("override", run, "dashed-line", "withdraw", "--reason", "no").exit_code == 3
    (result,) = read_run(run).run.units[0].results()
    assert [one.by for one in result.judgements] == ["judge", "operator"] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("dashed-lin", "match", "--reason", "x"), "did you mean 'dashed-line'"),
        (("dashed-line", "match", "--reason", " "), "needs a reason"),
        (("dashed-line", "withdraw", "--reason", "x"), "no override to withdraw"),
        (("dashed-line", "match", "--reason", "x", "--printer", "lq"), "no printer 'lq'"),
        (("unprinted", "match", "--reason", "x"), "has not been printed"),
    ],
)
def test_an_override_that_makes_no_sense_changes_nothing(tmp_path, arguments, message):
    run = made_up_run(tmp_path, 0, {"dashed-line": "differs", "unprinted": None})
    before = (run / "run.json").read_bytes()
    done = inkproof("override", run, *arguments)
    assert (done.exit_code, message in done.stderr) == (2, True)
    assert (run / "run.json").read_bytes() == before
