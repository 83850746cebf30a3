"""Time and memory of `inkproof compare`, beside SIFT, a homography and scikit-image's SSIM.

Usage: python benchmarks/judge_speed.py [--rounds N]

Needs the `benchmarks` extra and Linux. Each figure is a whole process, from PNG files.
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

from inkproof.harness.scan.simulator import simulate_scan
from support.random_pages import compose, postscript, printed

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
sift = cv2.SIFT.create(5000)
(ours, wanted), (theirs, seen) = (sift.detectAndCompute(page, None) for page in (expected, scan))
nearest = cv2.BFMatcher().knnMatch(seen, wanted, k=2)
pairs = [a for a, b in nearest if a.distance < 0.75 * b.distance]
places = np.float32([(theirs[a.queryIdx].pt, ours[a.trainIdx].pt) for a in pairs])
homography = cv2.findHomography(*places.swapaxes(0, 1), cv2.RANSAC)[0] if len(pairs) > 3 else None
homography = np.eye(3) if homography is None else homography
print(structural_similarity(expected, cv2.warpPerspective(scan, homography, expected.shape[::-1])))
"""
# A name, the printer, colour, marks, and the scan's dpi.
CASES = (
    ("grey, marks", "laserwriter-iint", False, True, 300),
    ("grey, no marks", "laserwriter-iint", False, False, 300),
    ("colour, marks", "stylewriter-2400", True, True, 300),
    ("colour, no marks", "stylewriter-2400", True, False, 300),
    ("grey, no marks", "laserwriter-iint", False, False, 600),
    ("grey, no marks", "laserwriter-iint", False, False, 1200),
)


def measure(program, files):
    """Seconds on the clock, seconds of processor, and peak megabytes."""
    start, before = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, "-c", REPORT_PEAK + program, *files]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    peak = int(done.stderr.split()[-1]) / 1024
    return time.perf_counter() - start, sum(os.times()[2:4]) - before, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "expected.png"), Path(folder, "scan.png")
        for name, printer, colour, marks, dpi in CASES:
            page = printed(
                postscript(compose(1, colour=colour), marks=marks), printer, colour=colour
            )
            page.save(files[0])
            simulate_scan(page, 1, dpi=dpi).save(files[1])
            programs = {"inkproof": OURS} | ({"baseline": BASELINE} if dpi == 300 else {})
            runs = [
                [measure(program, files) for program in programs.values()] for _ in range(rounds)
            ]
            for label, own in zip(programs, zip(*runs, strict=True), strict=True):
                clock, processor, peak = map(statistics.median, zip(*own, strict=True))
                print(
                    f"{name}, {dpi} dpi, {label}: "
                    f"{clock:.1f} s, {processor:.1f} s of processor, {peak:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
