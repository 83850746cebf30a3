"""Adds a bench's drivers to the table of observations: tools/observe.py BENCH

Each probe is printed as it is, and again with its comments left out. The driver's jobs are read
in the emulator, so no printer or scanner takes part.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.cells import CLOSED_BY, last_reached, number_of, traced
from inkproof.fixtures.observations import NO_OUTCOME, Observation, observations, store
from inkproof.fixtures.probe import Draw, Probe, Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import Layout, draw_sheet, pack
from inkproof.harness.drivers import Placement
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.judge.outcomes import outcome_seen, take
from inkproof.harness.printers import emulate
from inkproof.harness.quickdraw import Canvas, Kind
from inkproof.lab.bench.file import PrinterEntry, load_bench
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.macintosh.workload import workload_of
from inkproof.lab.runs.planning import target_of

Found = tuple[str, tuple[float, ...]]  # an outcome, and its measures

WITHOUT = " without"


def without_comments(probe: Probe) -> Probe:
    """The rest of a pair goes with its beginning, as a part alone upsets Apple's drivers."""
    begun = (kind for kind in probe.comments if kind is not Kind.TextIsPostScript)
    left_out = {*probe.comments, *map(CLOSED_BY.get, begun)}
    left_out |= {Kind.TextCenter} if Kind.TextBegin in left_out else set()
    comment = Canvas.comment

    def sifted(canvas: Canvas, kind: int, *content: bytes) -> None:
        if kind not in left_out:
            comment(canvas, kind, *content)

    def sifting(draw: Draw) -> Draw:
        def sifted_draw(canvas: Canvas) -> None:
            with patch.object(Canvas, "comment", sifted):
                draw(canvas)

        return sifted_draw

    pages = (*map(sifting, probe.earlier_pages),)
    name = probe.name + WITHOUT
    # With no end, a polygon takes in the rule that is drawn after it, and Laser Prep may fail.
    job = name if probe.comments == (Kind.PolyEnd,) else probe.job
    return replace(probe, name=name, draw=sifting(probe.draw), earlier_pages=pages, job=job)


def printed(
    machine: Machine, jobs: Sequence[list[Layout]], remarks: bool
) -> tuple[list[bytes], bool]:
    """The driver's jobs, and whether the Macintosh has Color QuickDraw."""
    documents = [
        [[Placement(draw_sheet(page, "OBSERVED", [], remarks=remarks))] for page in job]
        for job in jobs
    ]
    made: list[bytes] = []
    with TemporaryDirectory() as place:
        resources = write_resource_file(Path(place))
        while len(made) < len(jobs):
            done = machine.print(workload_of([job], resources) for job in documents[len(made) :])
            if not done.jobs:
                sys.exit(f"the Macintosh did not print: {done.trouble}")
            made += done.jobs
    return made, bool(done.colour)


def read(entry: PrinterEntry, layout: Layout, job: bytes) -> dict[str, Found]:
    """If the job fails, this has only the probe at fault."""
    done = emulate(traced(job), entry.printer_model, entry.paper_size)
    if done.error:
        reached = last_reached(done.messages)
        failed = [cell for cell in layout.cells if number_of(cell.box) == reached]
        return {cell.probe.name: (done.error.name, ()) for cell in failed or layout.cells}
    ink, found = ink_map(done.pages[-1]), {}
    for cell in layout.cells:
        seen = outcome_seen(cell.probe.outcomes, ink, cell.corner)
        measures = cell.probe.outcomes[seen].measures if seen else ()
        taken = tuple(take(measure, ink, cell.corner).value or 0 for measure in measures)
        found[cell.probe.name] = seen or NO_OUTCOME, taken
    return found


def observe(entry: PrinterEntry) -> list[Observation]:
    target = target_of(entry)
    machine = Machine(entry.macintosh, entry.printer_model, entry.paper_size)
    probes = [probe for probe in PROBES if not probe.needs(target)]
    postscript = target.driver.postscript
    twice = [p for p in probes if p.comments and (postscript or target.honours(p.comments[0]))]
    batches = [probes, [*map(without_comments, twice)]]
    seen: dict[str, Found] = {}
    while any(batches):
        jobs = [job for batch in batches for job in pack(batch, postscript=postscript)]
        made, colour = printed(machine, jobs, postscript)
        for job, data in zip(jobs, made, strict=True):
            seen |= read(entry, job[-1], data)
        batches = [[probe for probe in batch if probe.name not in seen] for batch in batches]
    driver = f"{machine.driver_name} {machine.driver_version.rpartition('-')[2]}"
    return [
        Observation(driver, colour, probe.name, outcome, without, measures)
        for probe in probes
        if not probe.needs(Target(target.driver, target.path_limit, colour))
        for outcome, measures in [seen[probe.name]]
        for without, _ in [seen.get(probe.name + WITHOUT, ("", ()))]
    ]


def main() -> None:
    for entry in load_bench(sys.argv[1]).printers.values():
        if entry.driver_evidence != "macintosh":
            sys.exit("every printer of the bench needs a Macintosh with Apple's driver")
        new = observe(entry)
        kept = [row for row in observations() if row[:2] != new[0][:2]]
        store(sorted([*kept, *new], key=lambda row: row[:2]))
        print(f"{new[0].driver}: {len(new)} probes")


if __name__ == "__main__":
    main()
