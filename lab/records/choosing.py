"""Finds a run's printers by the names that a person types."""

from collections.abc import Sequence

from inkproof.harness.errors import InputError
from inkproof.lab.records.format import Run, Unit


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
