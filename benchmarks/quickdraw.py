"""Holds the rasteriser to QuickDraw, pixel for pixel, on seeded shapes.

The bench's first printer must be an ImageWriter that a Macintosh prints to. With the default
print record, each dot of that driver's job is one pixel of the bitmap that QuickDraw drew.
"""

import argparse
import random
import sys
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from inkproof.harness.drivers import Placement
from inkproof.harness.printers import emulate
from inkproof.harness.quickdraw import Canvas, Picture
from inkproof.lab.bench.file import PrinterEntry, load_bench
from inkproof.lab.macintosh import settings
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.macintosh.workload import workload_of
from support.shapes import CHECKSUMS, KINDS, checksum, drawn, shape

DOTS_AN_INCH = 80, 72
WIDTH, HEIGHT = 608, 736  # of the page rectangle's pixels, on either paper
STEP = 8  # shapes stand on whole patterns, so that each is the same wherever it stands


def laid_out(pictures: list[Picture]) -> list[list[Placement]]:
    """In rows. Each page begins with a dot that shows where its corner is."""
    corner = Canvas(1, 1)
    corner.rect((0, 0, 1, 1))
    pages: list[list[Placement]] = []
    x, y, bottom = WIDTH, HEIGHT, HEIGHT
    for picture in pictures:
        side = picture.frame.width
        if x + side > WIDTH:
            x, y = STEP, bottom
        if y + side > HEIGHT:
            pages.append([Placement(corner.picture)])
            x = y = bottom = STEP
        pages[-1].append(Placement(picture, x, y))
        x, bottom = x + side, max(bottom, y + side)
    return pages


def printed(entry: PrinterEntry, pictures: list[Picture]) -> list[np.ndarray]:
    """QuickDraw's pixels for each picture."""
    pages, model, paper = laid_out(pictures), entry.printer_model, entry.paper_size
    machine, jobs = Machine(entry.macintosh, model, paper), []
    with mock.patch.object(settings, "_TRUE_SIZE_AT_BEST", []):
        while len(jobs) < len(pages):
            done = machine.print(workload_of([[page]]) for page in pages[len(jobs) :])
            jobs += done.jobs or sys.exit(f"the Macintosh printed nothing: {done.trouble}")
    inks = []
    for job, page in zip(jobs, pages, strict=True):
        dots = emulate(job, model, paper, DOTS_AN_INCH, dots=True).pages[0].grey() < 128
        top, left = np.argwhere(dots)[0]
        for placed in page[1:]:
            side = placed.picture.frame.width
            inks.append(dots[top + placed.y :, left + placed.x :][:side, :side])
    return inks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", type=Path)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--count", type=int, default=2400)
    parser.add_argument("--record", action="store_true", help="keep the checksums for the tests")
    asked = parser.parse_args()
    entry = next(iter(load_bench(asked.bench).printers.values()))
    if entry.macintosh is None:
        sys.exit(__doc__)
    shapes = [shape(asked.seed, number) for number in range(asked.count)]
    order = sorted(range(asked.count), key=lambda number: shapes[number][1].frame.width)
    inks = dict(zip(order, printed(entry, [shapes[number][1] for number in order]), strict=True))
    wrong = [n for n, (_, one) in enumerate(shapes) if not np.array_equal(drawn(one), inks[n])]
    tried, missed = Counter(kind for kind, _ in shapes), Counter(shapes[n][0] for n in wrong)
    for kind in KINDS:
        print(f"{kind}: {tried[kind] - missed[kind]} of {tried[kind]} equal")
    print(f"seed {asked.seed}: {asked.count - len(wrong)} of {asked.count} equal", *wrong[:40])
    if asked.record:
        sums = [checksum(inks[number]) for number in range(asked.count)]
        rows = (" ".join(sums[at : at + len(KINDS)]) for at in range(0, len(sums), len(KINDS)))
        CHECKSUMS.write_text("\n".join([str(asked.seed), *rows, ""]))
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
