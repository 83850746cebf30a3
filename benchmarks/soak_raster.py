"""Whether a virtual ImageWriter grows over many small jobs, on a serial line and through LPD.

Run it as `.venv/bin/python benchmarks/soak_raster.py [JOBS]`, on Linux.
"""

import gc
import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.virtual import virtual_printer

MODEL = printer_model("imagewriter-ii")
PLACES = ("virtual:serial", "virtual:lpd")
JOBS = 500
WARM_UP_JOBS = 20
# The allocator may keep one more page's buffers. A page kept for each job would be 4 GB.
MOST_GROWTH_MIB = 32


class Footprint(NamedTuple):
    mib: float
    threads: int
    descriptors: int


def footprint() -> Footprint:
    gc.collect()
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    threads, descriptors = (len(os.listdir(f"/proc/self/{kind}")) for kind in ("task", "fd"))
    return Footprint(resident / 2**20, threads, descriptors)


def soak(place: str, jobs: int) -> tuple[Footprint, Footprint]:
    """The process's footprint once it is warm, and after `jobs` more."""
    with virtual_printer(MODEL, place, LETTER) as printer:

        def footprint_after(count: int) -> Footprint:
            for number in range(count):
                print_job(b"Job %d\r\f" % number, MODEL, printer.uri)
                if (pages := len(printer.take_pages())) != 1:
                    raise SystemExit(f"{place}: job {number} made {pages} pages")
            return footprint()

        return footprint_after(WARM_UP_JOBS), footprint_after(jobs)


def main(jobs: int) -> int:
    grown = False
    for place in PLACES:
        started = time.monotonic()
        before, after = soak(place, jobs)
        grew = after.mib - before.mib > MOST_GROWTH_MIB or after[1:] != before[1:]
        grown |= grew
        print(
            f"{place:15} {jobs} jobs in {time.monotonic() - started:.0f} s: "
            f"{before.mib:.1f} to {after.mib:.1f} MiB, {before.threads} to {after.threads} "
            f"threads, {before.descriptors} to {after.descriptors} descriptors"
            f"{'  over the limit' if grew else ''}"
        )
    return int(grown)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else JOBS))
