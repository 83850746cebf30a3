"""Results over time: what changed from one run to the next, and all of it as CSV."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.lab.records.digest import RunDigest, UnitDigest, keep_digest, kept_digest
from inkproof.lab.records.folder import RECORD, find_runs, parse_record, record_in

_SETUP_COLUMNS = (
    *("serial_number", "firmware", "supplies", "paper", "driver", "driver_version"),
    *("evidence_driver", "evidence_printer", "evidence_scan"),
)
_COLUMNS = (
    *("run", "started", "operator", "printer", "model", "page_count", *_SETUP_COLUMNS),
    *("probe", "verdict", "outcome", "overridden"),
)
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # and their full-width forms


class Change(NamedTuple):
    """`what` is a probe, a sign of health or a part of the setup, as `kind` says."""

    printer: str
    kind: str
    what: str
    before: str
    after: str


@dataclass
class _Known:
    """The last that was seen of one printer. A run that leaves a probe out changes nothing."""

    setup: dict[str, str] = field(default_factory=dict)
    health: dict[str, str] = field(default_factory=dict)
    probe: dict[str, str] = field(default_factory=dict)
    last: UnitDigest | None = None


def read_history(places: Iterable[Path], warn: Callable[[str], None]) -> list[RunDigest]:
    """The runs in these folders, oldest first. A damaged one is passed over with a warning."""
    digests = []
    for place in places:
        folders = find_runs(place)
        if not folders:
            raise InputError(f"there is no run in {place}")
        for folder in folders:
            try:
                digests.append(_digest_in(folder))
            except (InputError, OSError) as error:
                warn(str(error))
    if not digests:
        raise InputError("none of the runs can be read")
    return sorted(digests, key=lambda digest: digest.started)


def only_printers(runs: Sequence[RunDigest], names: Sequence[str]) -> list[RunDigest]:
    known = {unit.name.lower(): unit.name for run in runs for unit in run.units}
    for name in names:
        if name.lower() not in known:
            raise InputError(
                f"no run has a printer {name!r}; they have {', '.join(known.values())}"
            )
    wanted = {name.lower() for name in names}
    kept = [(run, [unit for unit in run.units if unit.name.lower() in wanted]) for run in runs]
    return [run.model_copy(update={"units": units}) for run, units in kept if units]


def changes(runs: Iterable[RunDigest]) -> Iterator[tuple[RunDigest, list[Change]]]:
    """Each run, with how its printers differ from when they were last seen."""
    printers: dict[tuple[str, str], _Known] = {}
    for run in runs:
        found: list[Change] = []
        for unit in run.units:
            known = printers.setdefault((unit.name, unit.model), _Known())
            for kind, states in _states(unit, known.last).items():
                before = getattr(known, kind)
                found += [
                    Change(unit.name, kind, what, before[what], state)
                    for what, state in states.items()
                    if before.get(what, state) != state
                ]
                before |= states
            known.last = unit
        yield run, found


def as_csv(runs: Iterable[RunDigest]) -> bytes:
    """A row for each probe of each run. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    writer, inert = csv.writer(text), cache(_inert)
    writer.writerow(_COLUMNS)
    for run in runs:
        for unit in run.units:
            count = "" if unit.page_count is None else str(unit.page_count)
            start = [run.id, run.started.isoformat(), run.operator, unit.name, unit.model, count]
            start = [*map(inert, [*start, *(unit.setup[name] for name in _SETUP_COLUMNS)])]
            for probe, verdict in unit.verdicts.items():
                overridden = "yes" if probe in unit.overridden else "no"
                outcome = inert(unit.outcomes[probe])
                writer.writerow([*start, inert(probe), verdict, outcome, overridden])
    return text.getvalue().encode("utf-8-sig", "replace")


def _digest_in(folder: Path) -> RunDigest:
    record = record_in(folder)
    return kept_digest(folder, record) or keep_digest(
        folder, parse_record(record, folder / RECORD), record
    )


def _states(unit: UnitDigest, last: UnitDigest | None) -> dict[str, dict[str, str]]:
    states = {
        "setup": {name: value for name, value in unit.setup.items() if value},
        "health": {sign.name: "amiss" if sign.problem else "well" for sign in unit.health},
    }
    if last is None or (last.verdicts, last.outcomes) != (unit.verdicts, unit.outcomes):
        states["probe"] = {
            probe: f"{verdict} ({outcome})" if (outcome := unit.outcomes[probe]) else verdict
            for probe, verdict in unit.verdicts.items()
            if verdict not in ("pending", "skipped")
        }
    return states


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that looks like a formula, unless an apostrophe comes first."""
    risky = cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    return f"'{cell}" if risky else cell
