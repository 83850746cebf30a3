"""How many probes the judge wrongly fails, or cannot decide, on a healthy printer's paper.

Usage: python benchmarks/judge_correct.py [--sheets N] [--seed N] [--overlays DIR]

The paper is that of tests/support/paper. The seed also shuffles the catalogue, so it decides the
sheets as well as their printers and scanners.
"""

import argparse
import signal
import sys
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.printers import printer_model
from support.paper.trials import conditions, examined, healthy_sheet


def count_sheet(seed, totals, overlays):
    printer, how = conditions(seed)
    trial = healthy_sheet(seed, printer, **how)
    findings = examined(trial)
    if overlays and findings.differences:
        overlays.mkdir(parents=True, exist_ok=True)
        difference_image(findings.alignment, findings.differences).save(overlays / f"{seed}.png")
    said = [sign.problem for sign in findings.health if sign.problem]
    for group in ("all", printer_model(printer).family):
        totals[group].update(judgement.verdict for judgement in findings.judgements)
        totals[group].update(sheets=1, ailing=bool(said))
    for result, judgement in zip(trial.results, findings.judgements, strict=True):
        if judgement.verdict != "match":
            said.append(f"{result.probe}: {judgement.verdict}: {judgement.reason}")
    if said:
        print(f"{seed} {printer}, {trial.about}", *said, sep="\n  ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheets", type=int, default=157)
    parser.add_argument("--seed", type=int, default=960_000)
    parser.add_argument("--overlays", type=Path)
    options = parser.parse_args()
    totals = defaultdict(Counter)
    # A run that is cut short still gives its totals.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        for seed in range(options.seed, options.seed + options.sheets):
            count_sheet(seed, totals, options.overlays)
    for group, count in sorted(totals.items()):
        sheets, ailing = count.pop("sheets"), count.pop("ailing")
        print(
            f"{group}: of {count.total()} probes, {count['differs']} wrongly failed and "
            f"{count['inconclusive']} inconclusive; {ailing} of {sheets} sheets show an ailment"
        )


if __name__ == "__main__":
    main()
