"""Whether one virtual LaserWriter grows as it serves small jobs, over serial and over PAP.

Usage: python benchmarks/soak_laserwriter.py [--jobs N] [--on serial|pap]

Client and printer share this process, so the figures cover both. Linux only.
"""

import argparse
import gc
import os
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.virtual import virtual_printer
from inkproof.transports.appletalk import Station, parse_uri

MODEL = printer_model("laserwriter")
PAGE = b"%!\n/Courier findfont 12 scalefont setfont 72 72 moveto (soak) show showpage\n"
WARM_UP = 20
# The allocator may or may not be holding a page's pixels, which are 8 MiB.
MEMORY_SLACK_MIB = 10


class Usage(NamedTuple):
    resident_mib: float
    objects: int
    threads: int
    descriptors: int
    children: int
    temporary_files: int


def usage(scratch):
    gc.collect()
    process = Path("/proc/self")
    resident = int((process / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    threads = list((process / "task").iterdir())
    return Usage(
        round(resident / 2**20, 1),
        len(gc.get_objects()),
        len(threads),
        len(os.listdir(process / "fd")),
        sum(len((thread / "children").read_text().split()) for thread in threads),
        len(list(scratch.rglob("*"))),
    )


def soak(link, jobs, scratch):
    """The usage after the warm-up and after `jobs` more. Every tenth job ends in an error."""
    with ExitStack() as stack:
        printer = stack.enter_context(virtual_printer(MODEL, f"virtual:{link}", LETTER))
        station = None
        if link == "pap":
            station = stack.enter_context(Station(parse_uri(printer.uri).link))
        for number in range(WARM_UP + jobs):
            if number == WARM_UP:
                before = usage(scratch)
            fails = number % 10 == 0
            receipt = print_job(PAGE + b"nonsense\n" * fails, MODEL, printer.uri, station=station)
            assert (receipt.pages_after, bool(receipt.error)) == (number + 1, fails)
            assert len(printer.take_pages()) == 1
        return before, usage(scratch)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--on", choices=["serial", "pap"])
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    grew = False
    with tempfile.TemporaryDirectory() as scratch:
        tempfile.tempdir = scratch
        for link in [options.on] if options.on else ["serial", "pap"]:
            started = time.monotonic()
            before, after = soak(link, options.jobs, Path(scratch))
            print(f"{link}: {options.jobs} jobs in {time.monotonic() - started:.0f} s")
            for name, first, last in zip(Usage._fields, before, after, strict=True):
                print(f"  {name}: {first} -> {last}")
            allowed = Usage(MEMORY_SLACK_MIB, options.jobs, 0, 0, 0, 0)
            grew |= any(b - a > most for a, b, most in zip(before, after, allowed, strict=True))
    return grew


if __name__ == "__main__":
    sys.exit(main())
