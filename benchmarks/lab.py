"""Times the demo, and `history` over 1,000 copies of the demo's record.

Usage: python benchmarks/lab.py
"""

import resource
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from inkproof.lab.records.folder import RECORD, as_json, folder_name, read_run

RUNS = 1000


def timed(label: str, *arguments: object) -> None:
    command = [Path(sys.executable).with_name("inkproof"), *map(str, arguments)]
    started, before = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{label:<32}{time.monotonic() - started:6.2f} s{used:8.2f} s of processor", flush=True)


def copy_record(demo: Path, place: Path) -> None:
    """A verdict changes in every copy, so that each has something to tell."""
    run = read_run(demo).run
    judgements = [result.judgements[-1] for unit in run.units for result in unit.results()]
    for number in range(RUNS):
        run.id, run.started = f"{number:08}", run.started + timedelta(days=1)
        judgement = judgements[number % len(judgements)]
        judgement.verdict = "differs"
        (place / folder_name(run)).mkdir(parents=True)
        (place / folder_name(run) / RECORD).write_bytes(as_json(run))
        judgement.verdict = "match"


def main() -> None:
    with TemporaryDirectory() as name:
        demo, runs = Path(name, "demo"), Path(name, "runs")
        timed("demo", "demo", "--out", demo)
        copy_record(demo, runs)
        timed("history, rebuilding its cache", "history", runs)
        timed("history", "history", runs)
        timed("history --json", "history", runs, "--json")
        timed("history --csv", "history", runs, "--csv", Path(name, "all.csv"))


if __name__ == "__main__":
    main()
