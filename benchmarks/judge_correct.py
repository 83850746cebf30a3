"""How many probes the judge wrongly fails, or cannot decide, on a healthy printer's paper.

Usage: python benchmarks/judge_correct.py [--sheets N] [--seed N] [--overlays DIR]

The paper is that of tests/support/paper. The seed also shuffles the catalogue, so it decides the
sheets as well as their printers and scanners. To every three of those, one sheet probes the
printer itself.
"""

import argparse
import sys
from collections import Counter, defaultdict
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.printers import printer_model
from support.paper.trials import conditions, examined, healthy_sheet, printers_own_sheet

# For each kind of sheet: how it is made, and how many there are to one of the first kind.
KINDS = {"comments": (healthy_sheet, 1), "printer": (printers_own_sheet, 1 / 3)}


def count_sheet(kind, seed, overlays):
    printer, how = conditions(seed)
    trial = KINDS[kind][0](seed, printer, **how)
    findings = examined(trial)
    if overlays and findings.differences:
        overlays.mkdir(parents=True, exist_ok=True)
        overlay = difference_image(findings.alignment, findings.differences)
        overlay.save(overlays / f"{kind}-{seed}.png")
    said = [sign.problem for sign in findings.health if sign.problem]
    count = Counter(judgement.verdict for judgement in findings.judgements)
    count.update(sheets=1, ailing=bool(said))
    for result, judgement in zip(trial.results, findings.judgements, strict=True):
        if judgement.verdict != "match":
            said.append(f"{result.probe}: {judgement.verdict}: {judgement.reason}")
    if said:
        print(f"{kind} {seed} {printer}, {trial.about}", *said, sep="\n  ", flush=True)
    return f"{kind}, {printer_model(printer).family}", count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheets", type=int, default=162)
    parser.add_argument("--seed", type=int, default=2_400_000)
    parser.add_argument("--overlays", type=Path)
    options = parser.parse_args()
    sheets = [
        (kind, options.seed + number, options.overlays)
        for kind, (_, share) in KINDS.items()
        for number in range(round(share * options.sheets))
    ]
    totals = defaultdict(Counter)
    with Pool() as pool:
        for group, count in pool.starmap(count_sheet, sheets, 1):
            totals[group].update(count)
            totals["all"].update(count)
    for group, count in sorted(totals.items()):
        sheets, ailing = count.pop("sheets"), count.pop("ailing")
        print(
            f"{group}: of {count.total()} probes, {count['differs']} wrongly failed and "
            f"{count['inconclusive']} inconclusive; {ailing} of {sheets} sheets show an ailment"
        )


if __name__ == "__main__":
    main()
