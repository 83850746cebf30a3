"""A job for which no printer vouches is pointed out, and can be printed again."""

import io
import json
import os

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.bench.file import load_bench
from inkproof.lab.records.folder import read_run
from inkproof.lab.records.format import Attempt
from inkproof.lab.runs import sending
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.summary import summary_json, summary_lines
from inkproof.lab.runs.whole import resume_run, run_bench
from inkproof.lab.virtual import Faults, Habits, virtual_printer
from support.benches import inkproof, printer, write_bench

PROBE = "dashed-stop"


class Person(Attendant):
    def __init__(self, *answers):
        super().__init__(out=io.StringIO())
        self.answers, self.asked = list(answers), []

    def confirm(self, question):
        self.asked.append(question)
        return self.answers.pop(0)


@pytest.fixture
def empty_port(tmp_path, monkeypatch):
    """The bench of an ImageWriter whose port takes every byte, and leads nowhere."""
    far, port = os.openpty()
    monkeypatch.setattr(os, "write", lambda fd, data, write=os.write: swallow(write, fd, data))

    def swallow(write, descriptor, data):
        return len(data) if os.path.sameopenfile(descriptor, port) else write(descriptor, data)

    yield write_bench(tmp_path, printer("iw", "imagewriter", f"serial:{os.ttyname(port)}"))
    os.close(far)
    os.close(port)


def attempts(folder):
    return list(read_run(folder.path).run.units[0].attempts())


def test_a_run_says_so_and_its_resumption_offers_to_print_again(empty_port, tmp_path):
    done = inkproof("run", "--bench", empty_port, "--out", tmp_path / "runs", "-k", PROBE, "--json")
    summary = json.loads(done.stdout)
    (unit,) = summary["printers"]
    assert (done.exit_code, list(unit["unconfirmed"])) == (3, unit["missing"])
    assert "is unconfirmed: the first ImageWriter never answers" in done.stderr
    assert "unconfirmed" in unit["probes"][0]["reason"]
    done = inkproof("run", "--bench", empty_port, "--resume", summary["run"])
    assert f"unconfirmed: {unit['missing'][0]}: the first" in done.stdout
    assert "to print again what did not come out" in done.stdout
    bench, run = load_bench(empty_port), read_run(tmp_path / "runs").path
    folder = resume_run(bench, run, Person(False, True))
    assert [attempt.came_out for attempt in attempts(folder)] == [False, True]
    assert len(attempts(resume_run(bench, run, Person()))) == 2
    assert summary_json(folder)["printers"][0]["unconfirmed"] == {}


def test_a_sheet_that_did_not_come_out_stops_the_run_unless_it_is_printed_again(
    empty_port, tmp_path
):
    bench, person = load_bench(empty_port), Person(False, True, False, False)
    folder = run_bench(bench, tmp_path / "runs", person, select=PROBE)
    assert "Print it again?" in person.asked[1]
    assert "did not come out" in folder.run.units[0].fault
    assert "waits for scans" not in person._out.getvalue()
    assert len(attempts(resume_run(bench, folder.path, Person(True)))) == 3


def test_a_spoolers_refusal_is_a_bench_fault_and_its_job_is_sent_again_unasked(tmp_path):
    faults = Faults(habits=Habits(refusal="Authentication required."))
    with virtual_printer(
        printer_model("laserwriter"), "virtual:pap", LETTER, faults=faults
    ) as papd:
        bench = load_bench(write_bench(tmp_path, printer(uri=papd.uri)))
        folder = run_bench(bench, tmp_path / "runs", Person(), select=PROBE)
        (unit,) = folder.run.units
        assert ("Authentication required" in unit.fault, unit.totals()["differs"]) == (True, 0)
        assert len(attempts(resume_run(bench, folder.path, Person()))) == 2


def test_retries_are_told_as_they_happen_and_recorded(tmp_path, monkeypatch):
    def print_job(*arguments, retried, **options):
        for count in range(1, 13):
            retried(count)
        return sending.Receipt(retries=12)

    monkeypatch.setattr(sending, "print_job", print_job)
    bench, person = load_bench(write_bench(tmp_path, printer(uri="file:unused"))), Person()
    folder = run_bench(bench, tmp_path / "runs", person, select=PROBE)
    assert "lw: 1 retry so far\nlw: 10 retries so far\n" in person._out.getvalue()
    assert attempts(folder)[0].retries == summary_json(folder)["printers"][0]["retries"] == 12
    assert "  retries: 12" in summary_lines(folder)


def test_the_first_releases_message_still_counts():
    message = "the printer does not answer, so the job is unconfirmed"
    attempt = Attempt(wire_log="wire/1.log", seconds=1, messages=[message])
    assert Attempt.model_validate_json(attempt.model_dump_json()).doubt == attempt.doubt == message
