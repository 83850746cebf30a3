"""The results across printers and runs: probe by probe, and comment by comment."""

from collections.abc import Sequence
from typing import NamedTuple

from inkproof.harness.drivers import DRIVERS
from inkproof.harness.quickdraw import Kind
from inkproof.lab.report.columns import Cell, Column
from inkproof.lab.report.words import MARKS, TO_LOOK_AT, Mark, several

_WORST_FIRST = [*MARKS]


class Row(NamedTuple):
    """One probe's cells, by printer and then by run. `worst` leads to the one to see first."""

    name: str
    cells: list[Cell]

    @property
    def worst(self) -> Cell:
        return _worst(self.cells)


class Observed(NamedTuple):
    """One comment on one printer, in the last run that tried it. `runs` has each run's worst."""

    documented: str
    observed: str
    mark: Mark
    runs: list[Cell]


def by_printer(columns: Sequence[Column]) -> list[list[Column]]:
    printers: dict[tuple[str, str, str], list[Column]] = {}
    for column in columns:
        printers.setdefault(column.printer, []).append(column)
    return [*printers.values()]


def probe_rows(columns: Sequence[Column]) -> dict[str, list[Row]]:
    """Those to `look` at, the worst first; those `waiting`; and the `rest`."""
    cells: dict[str, list[Cell]] = {}
    for column in (column for runs in by_printer(columns) for column in runs):
        for cell in column.cells:
            cells.setdefault(cell.result.probe, []).append(cell)
    groups: dict[str, list[Row]] = {"look": [], "waiting": [], "rest": []}
    for row in (Row(*pair) for pair in cells.items()):
        mark = row.worst.mark
        group = "look" if mark in TO_LOOK_AT else "waiting" if mark == "pending" else "rest"
        groups[group].append(row)
    groups["look"].sort(key=lambda row: _WORST_FIRST.index(row.worst.mark))
    return groups


def comment_rows(columns: Sequence[Column]) -> list[tuple[Kind, list[Observed | None]]]:
    printers = by_printer(columns)
    rows = [(kind, [_observed(kind, runs) for runs in printers]) for kind in Kind]
    return [(kind, found) for kind, found in rows if any(found)]


def _worst(cells: Sequence[Cell]) -> Cell:
    return min(cells, key=lambda cell: _WORST_FIRST.index(cell.mark))


def _observed(kind: Kind, runs: Sequence[Column]) -> Observed | None:
    tried = [
        cells
        for column in runs
        if (cells := [c for c in column.cells if kind in c.result.comments and c.mark != "skipped"])
    ]
    if not tried:
        return None
    worst = _worst(tried[-1])
    unit = worst.leaf.column.unit
    documented = "not documented"
    if driver := DRIVERS.get(unit.driver_model or unit.driver):
        documented = "honoured" if kind in driver.honours else "ignored"
        documented = "refused" if kind in driver.refuses else documented
    return Observed(documented, _in_words(worst, tried[-1]), worst.mark, [*map(_worst, tried)])


def _in_words(worst: Cell, cells: Sequence[Cell]) -> str:
    result, alike = worst.result, sum(cell.mark == worst.mark for cell in cells)
    if worst.mark == "match":
        return f"{several(alike, 'probe')} agree{'s' * (alike == 1)}"
    if worst.mark == "unseen":
        return "cannot be seen on paper"
    if worst.mark == "pending":
        return MARKS["pending"]
    words = {
        "differs": f"shows \u201c{worst.seen}\u201d" if worst.seen else "shows something else",
        "inconclusive": "is inconclusive",
        "overridden": f"is overridden ({result.status})",
    }[worst.mark]
    if worst.mark == "differs" and worst.seen == result.expected:
        words = "is drawn wrongly"
    return f"{result.probe} {words}" + f", and {alike - 1} more" * (alike > 1)
