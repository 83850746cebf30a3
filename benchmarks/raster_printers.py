"""Job sizes and speeds for the raster printers, on the catalogue's sheets.

Run it as `.venv/bin/python benchmarks/raster_printers.py [MODEL...]`. It needs Ghostscript.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.probe import Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import draw_sheet, pack
from inkproof.harness.drivers import Placement, Setup, driver_model, rasterise
from inkproof.harness.geometry import LETTER
from inkproof.harness.page import Page
from inkproof.harness.printers import RasterModel, emulate, encode, printer_model
from inkproof.harness.printers.halftone import halftone
from inkproof.harness.printers.ink import Ink, page_shape

MODELS = ("imagewriter-ii", "imagewriter-lq", "stylewriter", "stylewriter-2500")
GHOSTSCRIPT_DEVICES = {"imagewriter-ii": "iwhi", "imagewriter-lq": "iwlq"}
LARGEST_RATIO = 0.35
MOST_SECONDS = 0.5


def sheets(model: RasterModel) -> Iterator[Page]:
    driver = driver_model(model.default_driver)
    probes = [probe for probe in PROBES if not probe.needs(Target(driver, None))]
    with tempfile.TemporaryDirectory() as folder:
        setup = Setup(resources=write_resource_file(Path(folder)))
        for number, job in enumerate(pack(probes), 1):
            picture = draw_sheet(job[-1], f"BENCH-{number}", [model.name])
            yield from rasterise([[Placement(picture)]], driver, setup)


def photograph(model: RasterModel) -> Page:
    """Smooth random colours from edge to edge, which put all four inks in every pass."""
    rows, columns = page_shape(LETTER, model.dpi)
    colours = np.random.default_rng(0).integers(0, 256, (40, 30, 3), np.uint8)
    return Page(cv2.resize(colours, (columns, rows), interpolation=cv2.INTER_CUBIC), model.dpi)


def size_ratio(page: Page, model: RasterModel) -> float:
    """Ghostscript's devices have no colour, so both are given the same black dots."""
    grey = Page(page.grey(), page.dpi)
    dots = halftone(grey, model, LETTER)[Ink.BLACK]
    rows, columns = dots.shape
    across, down = model.dpi
    program = (
        f"0 792 translate {72 / across} {-72 / down} scale {columns} {rows} true [1 0 0 1 0 0] "
        "currentfile /ASCIIHexDecode filter imagemask\n"
        f"{np.packbits(dots, axis=1).tobytes().hex()}> showpage"
    )
    device = f"-sDEVICE={GHOSTSCRIPT_DEVICES[model.name]}"
    command = ["gs", "-q", "-dSAFER", device, "-sPAPERSIZE=letter", "-o", "-", "-"]
    theirs = subprocess.check_output(command, input=program.encode(), timeout=60)
    return len(encode([grey], model, LETTER)) / len(theirs)


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def main(names: list[str]) -> int:
    print("model             sheet    bytes  of gs  encode s  emulate s")
    missed = 0
    for name in names or MODELS:
        model = printer_model(name)
        assert isinstance(model, RasterModel)
        for number, page in enumerate(sheets(model), 1):
            job = encode([page], model, LETTER)
            ratio = size_ratio(page, model) if name in GHOSTSCRIPT_DEVICES else 0
            encoding = best_seconds(partial(encode, [page], model, LETTER))
            emulating = best_seconds(partial(emulate, job, model, LETTER))
            miss = ratio > LARGEST_RATIO or max(encoding, emulating) >= MOST_SECONDS
            missed += miss
            print(
                f"{name:17} {number:5} {len(job):8} {f'{ratio:.3f}' if ratio else '-':>6} "
                f"{encoding:9.3f} {emulating:10.3f}{'  over the limit' if miss else ''}"
            )
        # The docs own up to this one, so it is shown but does not fail the run.
        job = encode([photograph(model)], model, LETTER)
        emulating = best_seconds(partial(emulate, job, model, LETTER))
        print(f"{name:17} photo {len(job):8} {'-':>6} {'-':>9} {emulating:10.3f}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
