"""The most memory that `emulate` and `serve` take, for jobs of 50 pages and of 500.

Each figure is the inkproof process's own peak, which Linux gives. Ghostscript has a fixed limit.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.sheets import draw_sheet, pack
from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import PRINTERS, printer_model
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.printing.picture_jobs import make_job, setup_for

USUAL = "laserwriter-select-360", "imagewriter-ii", "stylewriter-ii"
# The peak that `wait4` tells is never less than this process's own.
_PROGRAM = """import atexit; from inkproof.lab.cli import main
atexit.register(lambda: print(open("/proc/self/status").read())); main()"""
INKPROOF = [sys.executable, "-c", _PROGRAM]


def long_job(name: str, pages: int) -> bytes:
    """A full sheet of probes, again and again."""
    model = printer_model(name)
    sheet = [Placement(draw_sheet(pack(PROBES[:24])[0][0], "LONG", []))]
    driver, setup = driver_model(model.default_driver), setup_for(model, LETTER)
    return make_job([sheet], driver, model, setup) * pages


def peak(process: subprocess.Popen[str]) -> float:
    """In MiB."""
    found = re.search(r"VmHWM:\s+(\d+)", process.communicate()[0])
    assert found is not None
    assert process.returncode == 0, process.returncode
    return int(found[1]) / 1024


def emulated(name: str, job: bytes, folder: Path) -> float:
    (folder / "job").write_bytes(job)
    words = ["emulate", str(folder / "job"), "--printer", name, "-o", str(folder / "page-%d.png")]
    return peak(subprocess.Popen([*INKPROOF, *words], stdout=subprocess.PIPE, text=True))


def served(name: str, job: bytes, folder: Path) -> float:
    model = printer_model(name)
    link = "pty" if model.needs_dialogue else "socket://127.0.0.1:0"
    words = ["serve", "--printer", name, "--on", link, "--out", str(folder), "--jobs", "1"]
    process = subprocess.Popen([*INKPROOF, *words], stdout=subprocess.PIPE, text=True)
    assert process.stdout is not None
    print_job(job, model, process.stdout.readline().split()[1], raw=True)
    return peak(process)


def main() -> None:
    """`long_jobs.py [emulate|serve] [MODEL]` measures only those."""
    ways = {"emulate": emulated, "serve": served}
    for way in [word for word in sys.argv if word in ways] or ways:
        for name in [word for word in sys.argv if word in PRINTERS] or USUAL:
            figures = []
            for pages in (50, 500):
                started = time.monotonic()
                with tempfile.TemporaryDirectory() as place:
                    figures.append(ways[way](name, long_job(name, pages), Path(place)))
                    assert len([*Path(place).glob("*.png")]) == pages
            seconds = time.monotonic() - started
            print(
                f"{way} {name}: {figures[0]:.0f} and {figures[1]:.0f} MiB, "
                f"ratio {figures[1] / figures[0]:.2f}; 500 pages in {seconds:.0f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
