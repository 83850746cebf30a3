"""Kills `inkproof run` at random moments, and resumes each run that is left.

Usage: python benchmarks/lab_kills.py [KILLS [SEED]]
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


def main(kills: int = 50, seed: int = 1) -> None:
    chance, states = random.Random(seed), Counter[str]()
    with TemporaryDirectory() as name:
        place = Path(name)
        bench = write_bench(place, printer(), SIMULATED)
        command = [*COMMAND, "run", "--bench", bench, "-k", "dashed-line or path-over", "--out"]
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
    main(*map(int, sys.argv[1:]))
