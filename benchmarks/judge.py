"""The judge's accuracy, speed and memory on simulated scans of the trial sheet.

Usage: python benchmarks/judge.py [--rounds N] [--seed N]
"""

import argparse
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare
from inkproof.harness.scan.simulator import TYPICAL, WORN, simulate_scan
from support.trial_sheets import CELLS, GREY_FAULTS, PRINTERS, cell, trial_sheet

# The peak comes from /proc, as getrusage's is inherited from the parent.
JUDGE_ONE = """
import pathlib, sys
from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare
from inkproof.harness.scan.files import load_scans
compare(align(*(load_scans(path)[0] for path in sys.argv[1:])))
print(int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024)
"""


def failed_cells(printer, faults, settings, seed, seconds):
    scan = simulate_scan(trial_sheet(printer, faults), seed, settings=settings)
    start = time.perf_counter()
    differences = compare(align(trial_sheet(printer), scan))
    seconds.append(time.perf_counter() - start)
    return {
        name
        for name, found in itertools.product(CELLS, differences)
        if not found.box.intersection(cell(name)).empty
    }


def accuracy(printer, wear, settings, rounds, seeds):
    planted = GREY_FAULTS + (("wrong colour",) if printer == "colour" else ())
    wrongly_failed, missed, seconds = Counter(), Counter(), []
    for _, faults in itertools.product(range(rounds), ((), planted)):
        failed = failed_cells(printer, faults, settings, next(seeds), seconds)
        wrongly_failed.update(failed - set(faults))
        missed.update(set(faults) - failed)
    faulty = rounds * len(planted)
    print(
        f"{printer} {wear}: {statistics.median(seconds):.2f} s a sheet; "
        f"wrongly failed {wrongly_failed.total()} of {2 * rounds * len(CELLS) - faulty} cells; "
        f"found {faulty - missed.total()} of {faulty} faults",
        *(wrongly_failed + missed).items(),
    )


def whole_process(printer):
    with tempfile.TemporaryDirectory() as folder:
        expected, scan = Path(folder, "expected.png"), Path(folder, "scan.png")
        trial_sheet(printer).save(expected)
        simulate_scan(trial_sheet(printer), 0).save(scan)
        start = time.perf_counter()
        peak = subprocess.check_output([sys.executable, "-c", JUDGE_ONE, expected, scan], text=True)
    print(f"{printer}, whole process: {time.perf_counter() - start:.2f} s, {peak.strip()} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=50_000)
    options = parser.parse_args()
    seeds = itertools.count(options.seed)
    for printer in PRINTERS:
        for wear, settings in (("typical", TYPICAL), ("worn", WORN)):
            accuracy(printer, wear, settings, options.rounds, seeds)
    if sys.platform == "linux":
        whole_process("laser")
        whole_process("colour")


if __name__ == "__main__":
    main()
