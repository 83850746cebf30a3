"""Each sign of a printer's health, laid out as a small plot over runs."""

from collections.abc import Sequence
from typing import NamedTuple

from inkproof.lab.records.digest import RunDigest
from inkproof.lab.records.format import Health
from inkproof.lab.report.words import reading

_WIDTH, _HEIGHT = 120, 30
_MOST_POINTS = 60

_Readings = list[tuple[RunDigest, Health]]


class Point(NamedTuple):
    x: float
    y: float
    amiss: bool
    label: str


class Trend(NamedTuple):
    """`value` and `problem` are those of the last run that is reported on."""

    name: str
    value: float
    unit: str
    problem: str | None
    low: float
    high: float
    points: list[Point]


def trends_of(
    reported: Sequence[RunDigest], history: Sequence[RunDigest] = ()
) -> list[tuple[str, list[Trend]]]:
    """By printer. Another serial number under the same name is another printer."""
    reported_ids = {run.id for run in reported}
    runs = [*(run for run in history if run.id not in reported_ids), *reported]
    printers: dict[tuple[str, str, str], dict[str, _Readings]] = {}
    for run in sorted(runs, key=lambda run: run.started):
        for unit in run.units:
            signs = printers.setdefault((unit.name, unit.model, unit.setup["serial_number"]), {})
            for sign in unit.health:
                signs.setdefault(sign.name, []).append((run, sign))
    found = []
    for (name, _, serial_number), signs in printers.items():
        if trends := [t for readings in signs.values() if (t := _trend(readings, reported_ids))]:
            found.append((f"{name} {serial_number}".strip(), trends))
    return found


def _trend(readings: _Readings, reported_ids: set[str]) -> Trend | None:
    shown = next((sign for run, sign in reversed(readings) if run.id in reported_ids), None)
    if shown is None:
        return None
    readings = readings[-_MOST_POINTS:]
    values = [sign.value for _, sign in readings]
    low, high = min(values), max(values)
    points = [
        Point(
            round(_WIDTH * number / max(len(readings) - 1, 1), 1),
            round(_HEIGHT * ((high - sign.value) / (high - low) if high > low else 0.5), 1),
            sign.problem is not None,
            f"{run.started:%Y-%m-%d}, run {run.id}: " + reading(sign.name, sign.value, sign.unit),
        )
        for number, (run, sign) in enumerate(readings)
    ]
    return Trend(shown.name, shown.value, shown.unit, shown.problem, low, high, points)
