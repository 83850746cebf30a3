"""Time and memory of `inkproof compare`, beside SIFT at a third of the size and then SSIM.

Usage: python benchmarks/judge_speed.py [--rounds N] [--keep DIR]

Needs the `benchmarks` extra, the test packages and data, and Linux. Each figure is the median of
whole processes that read PNG files, and the two programs take turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import cv2
import numpy as np
from PIL import Image

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from support.paper.trials import faulty_page

# The peak comes from /proc, as getrusage's is inherited from the parent.
REPORT_PEAK = """
import atexit, sys
peak = lambda: open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
atexit.register(lambda: print(peak(), file=sys.stderr))
"""
OURS = "from inkproof.lab.cli import main; main(['compare', *sys.argv[1:]])"
BASELINE = """
import cv2, numpy as np
from skimage.metrics import structural_similarity
expected, scan = (cv2.imread(path, cv2.IMREAD_GRAYSCALE) for path in sys.argv[1:])
third = lambda page: cv2.resize(page, None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA)
sift = cv2.SIFT.create(5000)
(ours, wanted), (theirs, seen) = (sift.detectAndCompute(third(p), None) for p in (expected, scan))
nearest = cv2.BFMatcher().knnMatch(seen, wanted, k=2)
pairs = [a for a, b in nearest if a.distance < 0.75 * b.distance]
places = 3 * np.float32([(theirs[a.queryIdx].pt, ours[a.trainIdx].pt) for a in pairs])
homography = cv2.findHomography(*places.swapaxes(0, 1), cv2.RANSAC)[0]
print(structural_similarity(expected, cv2.warpPerspective(scan, homography, expected.shape[::-1])))
"""
# The printer, colour, marks, the scan's dpi, and whether the baseline runs too.
CASES = (
    ("stylewriter-ii", False, True, 300, True),
    ("stylewriter-ii", False, False, 300, True),
    ("stylewriter-2400", True, False, 1200, False),
)


def write_pages(files, printer, colour, marks, dpi):
    """A page with planted faults. A finer scan is enlarged, which is quicker than making it."""
    trial = faulty_page(1, printer, colour=colour, marks=marks)
    (page,) = emulate(trial.job, printer_model(printer), LETTER, (300, 300)).pages
    page.save(files[0])
    scan = cv2.imdecode(np.frombuffer(trial.scan, np.uint8), cv2.IMREAD_UNCHANGED)
    scan = cv2.resize(scan[..., ::-1] if colour else scan, None, fx=dpi / 300, fy=dpi / 300)
    Image.fromarray(scan).save(files[1], dpi=(dpi, dpi), compress_level=6 if dpi == 300 else 1)


def measure(program, files):
    """Seconds on the clock, seconds of processor, and peak megabytes."""
    start, before = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-c", REPORT_PEAK + program, *files]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    clock, processor = time.perf_counter() - start, sum(os.times()[2:4]) - before
    if ("differs in" not in done.stdout) if program == OURS else done.returncode:
        sys.exit(f"the pages were not compared: {done.stdout}{done.stderr}")
    return clock, processor, int(done.stderr.split()[-1]) / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--keep", type=Path, help="a folder in which the pages stay for next time")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for printer, colour, marks, dpi, paired in CASES:
            name = f"{dpi} dpi {'colour' if colour else 'grey'} with{'out' * (not marks)} marks"
            files = [Path(options.keep or folder, f"{name}, {end}.png") for end in ("page", "scan")]
            if not files[1].exists():
                write_pages(files, printer, colour, marks, dpi)
            programs = {"inkproof": OURS} | ({"baseline": BASELINE} if paired else {})
            runs = [
                [measure(program, files) for program in programs.values()]
                for _ in range(options.rounds if paired else 1)
            ]
            medians = [
                [*map(statistics.median, zip(*own, strict=True))] for own in zip(*runs, strict=True)
            ]
            for label, (clock, processor, peak) in zip(programs, medians, strict=True):
                print(f"{name}, {label}: {clock:.2f} s, {processor:.2f} s of CPU, {peak:.0f} MB")
            if paired:
                clock, processor, _ = np.divide(medians[1], medians[0])
                print(f"{name}: {clock:.2f} times as fast, {processor:.2f} by CPU", flush=True)


if __name__ == "__main__":
    main()
