"""How many probes the judge wrongly fails, or cannot decide, on simulated scans of correct sheets.

Usage: python benchmarks/judge_correct.py [--scans N] [--seed N] [--overlays DIR]

The seed also shuffles the catalogue, so it decides the sheets as well as their scans.
"""

import argparse
import itertools
import random
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.probe import Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import draw_sheet, pack
from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.align import UnreadableError, align
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.scan.simulator import OFFICE, TYPICAL, WORN, simulate_scan
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.runs.verdicts import judge_probe

# The model, and whether it prints in colour.
PRINTERS = (
    ("laserwriter-iint", False),
    ("imagewriter-ii", False),
    ("stylewriter-ii", False),
    ("laserwriter-select-360", False),
    ("imagewriter-lq", True),
    ("stylewriter-2400", True),
    ("imagewriter", False),
)
WEAR = {"typical": TYPICAL, "worn": WORN, "office": OFFICE}


def random_sheet(seed, name, colour, resources):
    """A printed sheet, its cells, and what they were printed through."""
    printer = printer_model(name)
    driver = driver_model(printer.default_driver)
    target = Target(driver, getattr(printer, "path_limit", None))
    probes = [probe for probe in PROBES if not (probe.needs(target) or probe.job)]
    random.Random(seed).shuffle(probes)
    layout = pack(probe for probe in probes if not probe.earlier_pages)[0][0]
    document = [[Placement(draw_sheet(layout, f"B-{seed}", [name]))]]
    setup = setup_for(printer, LETTER, colour=colour, resources=resources)
    (page,) = emulate(make_job(document, driver, printer, setup), printer, LETTER).pages
    return page, layout.cells, target


def verdicts(page, cells, target, scan, overlay):
    """Yields each probe's name, verdict and reason."""
    try:
        alignment = align(page, scan)
    except UnreadableError as error:
        yield from ((cell.probe.name, "inconclusive", str(error)) for cell in cells)
        return
    differences = compare(alignment)
    if overlay and differences:
        difference_image(alignment, differences).save(overlay)
    for cell in cells:
        here = [found for found in differences if not found.box.intersection(cell.box).empty]
        probe, why = cell.probe, doubt(alignment, cell.box)
        judged = judge_probe(
            probe.expect(target), probe.outcomes, alignment.scanned, cell.corner, here, why
        )
        yield probe.name, judged.verdict, judged.reason


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scans", type=int, default=210)
    parser.add_argument("--seed", type=int, default=810_000)
    parser.add_argument("--overlays", type=Path)
    options = parser.parse_args()
    conditions = itertools.cycle(itertools.product((300, 600), WEAR, PRINTERS))
    totals = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        resources = write_resource_file(Path(folder))
        for seed in range(options.seed, options.seed + options.scans):
            dpi, wear, (name, colour) = next(conditions)
            page, cells, target = random_sheet(seed, name, colour, resources)
            scan = simulate_scan(page, seed, dpi=dpi, settings=WEAR[wear])
            overlay = options.overlays and options.overlays / f"{seed}.png"
            for probe, verdict, reason in verdicts(page, cells, target, scan, overlay):
                for group in ("all", name):
                    totals[group][verdict] += 1
                if verdict != "match":
                    print(seed, name, wear, dpi, probe, verdict, reason, flush=True)
    for group, count in totals.items():
        print(
            f"{group}: of {count.total()} probes, {count['differs']} wrongly failed "
            f"and {count['inconclusive']} inconclusive"
        )


if __name__ == "__main__":
    main()
