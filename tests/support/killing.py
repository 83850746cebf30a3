"""Kills a run outright, and checks what is left."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

from inkproof.lab.records.archive import export_run
from inkproof.lab.records.folder import find_runs, read_run
from support.benches import inkproof

COMMAND = [sys.executable, "-c", "from inkproof.lab.cli import main; main()"]


def killed(command, seconds):
    """Runs a command until it ends or the time is up. Its children die with it."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([*map(str, command)], start_new_session=True, **quiet)
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    return process.wait() == -signal.SIGKILL


def finish(bench, runs):
    """Exports and resumes what is left, which must then match. Returns how far it had come."""
    if not find_runs(runs):
        return "no run yet"
    before = read_run(runs).run
    export_run(runs, runs / "left.zip")
    done = inkproof("run", "--bench", bench, "--resume", runs)
    assert done.exit_code == 0, done.output
    after = read_run(runs)
    for name in after.run.files:
        after.read(name)
    for old, new in zip(before.units, after.run.units, strict=False):
        for was, now in zip(old.results(), new.results(), strict=True):
            assert now.judgements[: len(was.judgements)] == was.judgements
    return "not planned" if before.request else before.status
