"""Times `inkproof render` against LibreOffice, and on large pictures.

Run it as `.venv/bin/python benchmarks/render.py FOLDER`, on a folder of real pictures. It needs
`soffice` and Ghostscript. Every time is of a whole process, from start to end.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from inkproof.harness.quickdraw import load_picture, save_picture

DRIVERS = ("laserwriter", "stylewriter")
LEAST_SPEED_UP = 3
MOST_SECONDS, MOST_MEGABYTES = 3, 500
MOST_GROWTH = 12


def measure(*command: object) -> tuple[float, float]:
    """Seconds, and the megabytes of the largest process."""
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([*map(str, command)], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def render(picture: Path, driver: str, work: Path) -> tuple[float, float]:
    program = Path(sys.executable).with_name("inkproof")
    return measure(
        program, "render", picture, "--driver", driver, "--dpi", 300, "-o", work / "a.png"
    )


def libreoffice(picture: Path, work: Path) -> float:
    copy = shutil.copy(picture, work / "picture.pct")  # it goes by the name's ending
    profile = f"-env:UserInstallation={(work / 'profile').as_uri()}"
    return measure("soffice", profile, "--headless", "--convert-to", "png", "--outdir", work, copy)[
        0
    ]


def report(passed: bool, line: str) -> bool:
    print(f"{'ok  ' if passed else 'MISS'} {line}")
    return passed


def against_libreoffice(pictures: list[Path], work: Path) -> list[bool]:
    libreoffice(pictures[0], work)  # its first start makes a profile
    rows = [(libreoffice(p, work), *(render(p, d, work)[0] for d in DRIVERS)) for p in pictures]
    theirs, *ours = (statistics.median(column) for column in zip(*rows, strict=True))
    return [
        report(
            theirs / seconds >= LEAST_SPEED_UP,
            f"{driver}: median of {len(rows)} pictures {seconds:.2f} s, "
            f"LibreOffice {theirs:.2f} s, {theirs / seconds:.1f} times as fast",
        )
        for driver, seconds in zip(DRIVERS, ours, strict=True)
    ]


def on_the_largest(pictures: list[Path], work: Path) -> list[bool]:
    path = max(pictures, key=lambda one: len(load_picture(one).operations))
    picture = load_picture(path)
    save_picture(replace(picture, operations=picture.operations * 10), work / "tenfold")
    results = []
    for driver in DRIVERS:
        seconds, megabytes = render(path, driver, work)
        growth = render(work / "tenfold", driver, work)[0] / seconds
        line = f"{driver}: {path.stem} {seconds:.2f} s, {megabytes:.0f} MB; tenfold x{growth:.1f}"
        within = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES and growth <= MOST_GROWTH
        results.append(report(within, line))
    return results


def main() -> None:
    pictures = sorted(Path(sys.argv[1]).glob("*.pict")) if len(sys.argv) == 2 else []
    if not pictures:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        results = against_libreoffice(pictures, Path(name)) + on_the_largest(pictures, Path(name))
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
