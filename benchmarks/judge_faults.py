"""How many planted faults the judge finds and places, on random pages with and without marks.

Usage: python benchmarks/judge_faults.py [--pages N] [--seed N] [--overlays DIR]
"""

import argparse
import itertools
import sys
from collections import Counter, defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import cv2

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import UnreadableError, align
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.judge.unmarked import align_unmarked
from inkproof.harness.scan.simulator import OFFICE, TYPICAL, WORN, simulate_scan
from support.random_pages import ORIGIN, compose, postscript, printed

# The model, and whether it prints in colour.
PRINTERS = (
    ("laserwriter-iint", False),
    ("imagewriter-ii", False),
    ("stylewriter-ii", False),
    ("imagewriter-lq", True),
    ("stylewriter-2400", True),
)
SCANS = (
    ("typical", TYPICAL, 300),
    ("worn", WORN, 300),
    ("office", OFFICE, 300),
    ("fine", TYPICAL, 600),
)


def changed_area(right, wrong, box):
    """The box, on the paper, around the pixels that a fault changed inside a cell."""
    across, down = (dpi / 72 for dpi in right.dpi)
    left, top = round(box.left * across), round(box.top * down)
    view = slice(top, round(box.bottom * down)), slice(left, round(box.right * across))
    change = cv2.absdiff(right.pixels[view], wrong.pixels[view])
    x, y, width, height = cv2.boundingRect(change.max(axis=2) if change.ndim == 3 else change)
    x, y = x + left, y + top
    return Box(x / across, y / down, (x + width) / across, (y + height) / down)


def trial(seed, printer, colour, marks, settings, dpi, overlays):
    """Yields for each cell its fault and how it fared."""
    cells = compose(seed, colour=colour)
    right, wrong = (
        printed(postscript(cells, faulty=faulty, marks=marks), printer, colour=colour)
        for faulty in (False, True)
    )
    scan = simulate_scan(wrong, seed, dpi=dpi, settings=settings)
    try:
        alignment = (align if marks else align_unmarked)(right, scan)
    except UnreadableError:
        yield from ((cell.fault, "missed" if cell.planted else "unread") for cell in cells)
        return
    differences = compare(alignment)
    if overlays:
        difference_image(alignment, differences).save(overlays / f"{seed}.png")
    boxes = [found.box.moved(*ORIGIN) if marks else found.box for found in differences]
    for cell in cells:
        box = cell.box.moved(*ORIGIN)
        if cell.planted:
            near = changed_area(right, wrong, box).inset(-8, -8)
            placed = any(found.intersection(near) == found for found in boxes)
            yield cell.fault, "found" if placed else "missed"
        else:
            failed = any(not found.intersection(box).empty for found in boxes)
            yield cell.fault, "wrongly failed" if failed else "passed"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=80)
    parser.add_argument("--seed", type=int, default=710_000)
    parser.add_argument("--overlays", type=Path)
    options = parser.parse_args()
    conditions = itertools.cycle(itertools.product(SCANS, PRINTERS, (True, False)))
    totals = defaultdict(Counter)
    for seed in range(options.seed, options.seed + options.pages):
        (wear, settings, dpi), (printer, colour), marks = next(conditions)
        page = "marked" if marks else "unmarked"
        for fault, result in trial(seed, printer, colour, marks, settings, dpi, options.overlays):
            for group in (page, f"{page} {printer}"):
                totals[group][result] += 1
            if result not in ("found", "passed"):
                print(seed, page, printer, wear, fault, result, flush=True)
    for group, count in sorted(totals.items()):
        faults = count["found"] + count["missed"]
        print(
            f"{group}: found and placed {count['found']} of {faults} faults; wrongly failed "
            f"{count['wrongly failed']} of {count.total() - faults} correct cells"
        )


if __name__ == "__main__":
    main()
