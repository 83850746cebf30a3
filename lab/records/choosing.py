"""Finds runs, and a run's printers and sheets, by the names that a person types."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.lab.records.folder import find_runs, read_run
from inkproof.lab.records.format import Job, Run, Unit

_ID_OR_CODE = re.compile(r"([0-9A-Z]{8})(-\d+)?")


def run_meant(typed: Path, places: Sequence[Path]) -> Path:
    """A path that exists is itself. A run's ID, or a sheet's code, is looked for in `places`."""
    found = _ID_OR_CODE.fullmatch(typed.name.upper())
    if found is None or typed.exists():
        return typed
    places = [typed.parent] if typed.parent != Path() else [*dict.fromkeys(places)]
    for place in places:
        if run := run_with_id(found[1], find_runs(place)):
            return run
    if typed.name.upper() != typed.name:
        return typed  # more likely a folder that is missing
    raise InputError(f"there is no run {found[1]} in {' or '.join(map(str, places))}")


def run_with_id(run_id: str, paths: Sequence[Path]) -> Path | None:
    # A folder's name ends in its run's ID, unless someone has renamed it.
    for path in sorted(paths, key=lambda path: not path.name.endswith(run_id)):
        with suppress(InputError, OSError):
            if read_run(path).run.id == run_id:
                return path
    return None


def job_of_sheet(run: Run, typed: str) -> tuple[Unit, Job]:
    """By the sheet's code, or only the number that ends it."""
    code = typed.strip().upper()
    code = f"{run.id}-{code}" if code.isdecimal() else code
    for unit in run.units:
        for job in unit.jobs:
            if any(sheet.code == code for sheet in job.sheets):
                if job.file is None or not job.sheets[-1].results:
                    why = "; ".join(job.warnings) or "it has no probes left"
                    raise InputError(f"sheet {code} is not to be printed: {why}")
                return unit, job
    count = sum(1 for unit in run.units for _ in unit.sheets())
    raise InputError(f"the run has no sheet {typed!r}; its sheets are {run.id}-1 to -{count}")


def units_named(run: Run, names: Sequence[str]) -> list[Unit]:
    """In any letter case. With no names, all of them."""
    chosen: dict[str, Unit] = {}
    for name in names:
        found = [unit for unit in run.units if unit.name == name] or [
            unit for unit in run.units if unit.name.lower() == name.lower()
        ]
        if not found:
            known = ", ".join(unit.name for unit in run.units) or "none"
            raise InputError(f"the run has no printer {name!r}; it has {known}")
        chosen |= {unit.name: unit for unit in found}
    return [*chosen.values()] or run.units
