"""A run from start to end, as the command line makes it."""

import shutil
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from inkproof.fixtures import catalogue
from inkproof.fixtures.printers.catalogue import ALL_PROBES
from inkproof.fixtures.probe import Probe
from inkproof.harness.errors import InputError
from inkproof.lab.bench.file import Bench
from inkproof.lab.records.choosing import job_of_sheet
from inkproof.lab.records.folder import RunFolder, open_run
from inkproof.lab.records.format import Job, Request
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.direct import picture_in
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
    """The catalogue is printed unless files are given. With `select`, both are."""
    names = bench.chosen(printers)
    request = Request(
        printers=names,
        select=select,
        pictures=[str(path.absolute()) for path in picts],
        resources=str(resources.absolute()) if resources else None,
    )
    with (
        start_run(bench, parent, request) as folder,
        closing(Runner(folder, bench, attendant)) as runner,
    ):
        try:
            _plan(runner, names, request)
        except InputError:
            shutil.rmtree(folder.path)  # nothing has been printed, so there is nothing to keep
            raise
        _carry_out(runner, names, attendant)
    return folder


def resume_run(
    bench: Bench,
    run: Path,
    attendant: Attendant,
    *,
    printers: Sequence[str] = (),
    again: Sequence[str] = (),
) -> RunFolder:
    """With `again`, only those sheets are printed, even if they have come out before."""
    with open_run(run) as folder, closing(Runner(folder, bench, attendant)) as runner:
        if request := folder.run.request:
            _plan(runner, bench.chosen(request.printers), request)
        elif not folder.run.units:
            raise InputError(f"pytest was stopped before it planned {folder.path}; run it again")
        chosen = [job_of_sheet(folder.run, sheet) for sheet in again]
        names = [unit.name for unit, _ in chosen] or (bench.chosen(printers) if printers else None)
        _carry_out(runner, names, attendant, [job for _, job in chosen])
    return folder


def chosen_probes(select: str | None, picts: Sequence[object]) -> Sequence[Probe]:
    return catalogue.select(select, ALL_PROBES) if select or not picts else []


def _plan(runner: Runner, names: Sequence[str], request: Request) -> None:
    probes = chosen_probes(request.select, request.pictures)
    pictures = [(path, picture_in(path)) for path in map(Path, request.pictures)]
    resources = Path(request.resources) if request.resources else None
    with runner.planning(names) as planners:
        for planner in planners:
            planner.add_probes(probes)
            for path, picture in pictures:
                if picture is None:
                    planner.direct.add_file(path)
                else:
                    planner.add_picture(picture, path.name, resources=resources)
        runner.folder.run.request = None


def _carry_out(
    runner: Runner, names: Sequence[str] | None, attendant: Attendant, again: Sequence[Job] = ()
) -> None:
    finished = False
    try:
        runner.carry_out(names, again)
        finished = not any(unit.fault for unit in runner.folder.run.units)
    finally:
        if not finished:
            attendant.tell(f"To finish this run, add: --resume {runner.folder.path}")
