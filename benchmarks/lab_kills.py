"""Kills `inkproof run` at random moments, and resumes each run that is left.

Usage: python benchmarks/lab_kills.py [KILLS]
"""

import random
import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.benches import SIMULATED, printer, write_bench
from support.killing import COMMAND, finish, killed


def main(kills: int) -> None:
    chance, states = random.Random(1), Counter[str]()
    with TemporaryDirectory() as name:
        place = Path(name)
        bench = write_bench(place, printer(), SIMULATED)
        command = [*COMMAND, "run", "--bench", bench, "-k", "dashed-line or no-save", "--out"]
        started = time.monotonic()
        killed([*command, place / "whole"], 600)
        length = time.monotonic() - started
        while states.total() < kills:
            with TemporaryDirectory() as runs:
                # A run that has ended by then was not killed, and does not count.
                if killed([*command, runs], chance.uniform(0, length)):
                    states[finish(bench, Path(runs))] += 1
    print(f"{kills} kills in a run of {length:.1f} s; every record was exported and finished")
    for state, count in states.most_common():
        print(f"{count:4} {state}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
