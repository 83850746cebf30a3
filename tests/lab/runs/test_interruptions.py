import errno
import io
import itertools
import json
import os
import random
import sys
import threading

import pytest

from inkproof.lab.bench.file import load_bench
from inkproof.lab.records.folder import read_run
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.whole import resume_run, run_bench
from support.benches import SIMULATED, inkproof, printer, write_bench
from support.killing import finish, killed

# Counting writes, and not seconds, makes the moment the same on a slow machine.
DIES_AT_A_WRITE = """
import itertools, os, signal, sys
writes, last = itertools.count(1), int(sys.argv.pop(1))
os.fsync = lambda _: next(writes) == last and os.kill(os.getpid(), signal.SIGKILL)
from inkproof.lab.cli import main
main()
"""
BEFORE_THE_PLAN, AFTER_THE_JOB = 3, 8
WRITES = [BEFORE_THE_PLAN, AFTER_THE_JOB, *random.Random(1).sample(range(9, 15), 1)]


def arguments(tmp_path):
    bench = write_bench(tmp_path, printer(), SIMULATED)
    return bench, ["run", "--bench", bench, "--out", tmp_path / "runs", "-k", "dashed-line"]


@pytest.mark.parametrize("write", WRITES)
def test_a_killed_run_can_be_read_exported_and_finished(tmp_path, write):
    bench, words = arguments(tmp_path)
    assert killed([sys.executable, "-c", DIES_AT_A_WRITE, write, *words], 300)
    state = finish(bench, tmp_path / "runs")
    assert (state == "not planned") == (write == BEFORE_THE_PLAN)
    assert read_run(tmp_path / "runs").run.request is None


@pytest.mark.parametrize("write", WRITES)
def test_a_full_disk_loses_nothing_that_was_recorded(tmp_path, monkeypatch, write):
    writes = itertools.count(1)

    def fsync(_):
        if next(writes) >= write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    bench, words = arguments(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        done = inkproof(*words)
    assert (done.exit_code, "No space left on device" in done.stderr) == (3, True)
    assert [*tmp_path.rglob("*.part")] == []
    assert finish(bench, tmp_path / "runs") in ("not planned", "pending")


@pytest.fixture
def keyboard(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as stdin, open(writing, "w", buffering=1) as typed:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield typed


def test_a_real_printer_gets_no_job_until_its_paper_is_loaded(tmp_path, keyboard):
    entry = printer(uri=f"file:{tmp_path}/job", more="virtual = false")
    bench, said = load_bench(write_bench(tmp_path, entry)), io.StringIO()
    keyboard.write("later\n")
    folder = run_bench(bench, tmp_path / "runs", Attendant(prompts=True, out=said), select="dash")
    assert "lw: load at least 1 sheet of letter paper" in said.getvalue()
    assert not (tmp_path / "job").exists()
    keyboard.write("\n")
    resume_run(bench, folder.path, Attendant(prompts=True, out=said))
    assert (tmp_path / "job").read_bytes().startswith(b"%!")


def test_ctrl_c_does_not_wait_for_an_answer(keyboard):
    attendant, asked = Attendant(prompts=True), threading.Event()
    attendant.tell = lambda _: asked.set()
    asking = threading.Thread(target=attendant.ask, args=["?"], daemon=True)
    asking.start()
    assert asked.wait(60)
    attendant.dismiss()
    asking.join(60)
    assert not asking.is_alive()


def test_a_dry_run_tells_the_sheets_and_touches_nothing(tmp_path):
    bench = write_bench(tmp_path, printer(uri=f"file:{tmp_path}/job"))
    words = "--out", tmp_path / "runs", "--dry-run", "--json", "-k", "dash or forms-printing"
    (told,) = json.loads(inkproof("run", "--bench", bench, *words).stdout)["printers"]
    assert (told["sheets"], told["minutes"], [*tmp_path.iterdir()]) == (5, 2, [bench])
