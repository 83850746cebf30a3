"""How many planted faults the judge finds, and whether each fails its own probe alone.

Usage: python benchmarks/judge_faults.py [--pages N] [--seed N] [--kind KIND ...]

The paper is that of tests/support/paper. Random pages with marks and sheets of probes are judged
as a run judges them, and random pages without marks as `compare` does.
"""

import argparse
import sys
from collections import Counter, defaultdict
from itertools import chain
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.reading.any_page import compare_pages, only_tone_curve
from inkproof.lab.reading.second_run import lettering_on_paper
from support.paper.trials import conditions, examined, faulty_page, healthy_sheet, scan_of
from support.random_pages import ORIGIN


def with_marks(seed, printer, how):
    trial = faulty_page(seed, printer, **how)
    return trial, [judgement.verdict for judgement in examined(trial).judgements]


def probes(seed, printer, how):
    trial = healthy_sheet(seed, printer, slips=8, **how)
    return trial, [judgement.verdict for judgement in examined(trial).judgements]


def without_marks(seed, printer, how):
    trial, model = faulty_page(seed, printer, marks=False, **how), printer_model(printer)
    lettering = lettering_on_paper(trial.job, model, LETTER, 0)
    found = compare_pages(emulate(trial.job, model, LETTER).pages[0], scan_of(trial), lettering)
    boxes = [Box(*result.box).moved(*ORIGIN) for result in trial.results]

    def verdict(box):
        """What `compare` would say if the rest of the page matched."""
        here = [one for one in found.regions if not one.box.intersection(box).empty]
        if only_tone_curve(found.alignment, box, here):
            return "inconclusive"
        return "differs" if here else "match"

    return trial, [*map(verdict, boxes)]


# For each kind of page: how it is tried, and how many there are to one of the first kind.
KINDS = {"marks": (with_marks, 1), "probes": (probes, 1 / 5), "unmarked": (without_marks, 1 / 5)}


def count_page(kind, seed):
    """Each cell's fault, if it has one, and its verdict."""
    trial, verdicts = KINDS[kind][0](seed, *conditions(seed))
    cells = []
    for result, verdict in zip(trial.results, verdicts, strict=True):
        fault = trial.faults.get(result.probe)
        cells.append((fault, verdict))
        if verdict != ("differs" if fault else "match"):
            state = "faulty" if fault else "sound"
            print(kind, seed, trial.printer, state, result.probe, verdict, flush=True)
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=180)
    parser.add_argument("--seed", type=int, default=3_200_000)
    parser.add_argument("--kind", choices=KINDS, nargs="+", default=[*KINDS])
    options = parser.parse_args()
    for kind in options.kind:
        seeds = range(options.seed, options.seed + round(KINDS[kind][1] * options.pages))
        with Pool() as pool:
            pages = pool.starmap(count_page, [(kind, seed) for seed in seeds], 1)
        totals = defaultdict(Counter)
        for fault, verdict in chain(*pages):
            for group in ("all faults", fault) if fault else ("sound cells",):
                totals[group][verdict] += 1
        for group, count in sorted(totals.items()):
            print(
                f"{kind}, {group}: {count['differs']} of {count.total()} differ, "
                f"and {count['inconclusive']} are inconclusive",
                flush=True,
            )


if __name__ == "__main__":
    main()
