"""A run from start to end, as the command line makes it."""

import shutil
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from inkproof.fixtures import catalogue
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import load_picture
from inkproof.lab.bench import Bench
from inkproof.lab.records.folder import RunFolder, open_run
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.runner import Runner, start_run


def run_bench(
    bench: Bench,
    parent: Path,
    attendant: Attendant,
    *,
    printers: Sequence[str] = (),
    select: str | None = None,
    picts: Sequence[Path] = (),
    resources: Path | None = None,
) -> RunFolder:
    """The catalogue is printed unless pictures are given. With `select`, both are."""
    names = bench.chosen(printers)
    probes = catalogue.select(select) if select or not picts else []
    pictures = [(path.name, load_picture(path)) for path in picts]
    with start_run(bench, parent) as folder, closing(Runner(folder, bench, attendant)) as runner:
        try:
            with runner.planning(names) as planners:
                for planner in planners:
                    planner.add_probes(probes)
                    for label, picture in pictures:
                        planner.add_picture(picture, label, resources=resources)
        except InputError:
            shutil.rmtree(folder.path)  # nothing has been printed, so there is nothing to keep
            raise
        _carry_out(runner, names, attendant)
    return folder


def resume_run(
    bench: Bench, run: Path, attendant: Attendant, *, printers: Sequence[str] = ()
) -> RunFolder:
    with open_run(run) as folder, closing(Runner(folder, bench, attendant)) as runner:
        if not folder.run.units:
            raise InputError(f"{folder.path} was stopped before it was planned; start a new run")
        _carry_out(runner, bench.chosen(printers) if printers else None, attendant)
    return folder


def _carry_out(runner: Runner, names: Sequence[str] | None, attendant: Attendant) -> None:
    finished = False
    try:
        runner.carry_out(names)
        finished = not any(unit.fault for unit in runner.folder.run.units)
    finally:
        if not finished:
            attendant.tell(f"To finish this run, add: --resume {runner.folder.path}")
