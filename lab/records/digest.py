"""A run boiled down to its verdicts, and cached beside its record.

A whole record takes milliseconds to parse, which is too long for a lab's thousand runs. The cache
names the record that it was made from, so one that is stale, torn or missing is only slow.
"""

import zlib
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from inkproof.lab.records.format import Health, Run, Unit

_CACHE = ".digest.json"
_LAYOUT = 1  # of the models below; raising it sets every cache aside


class UnitDigest(BaseModel):
    """`setup` says how the printer was fitted and what was real. The rest go by probe."""

    name: str
    model: str
    setup: dict[str, str]
    page_count: int | None
    health: list[Health]
    verdicts: dict[str, str] = {}
    outcomes: dict[str, str] = {}
    overridden: list[str] = []


class RunDigest(BaseModel):
    id: str
    started: datetime
    operator: str
    verdict: str
    units: list[UnitDigest]


def digest_of(run: Run) -> RunDigest:
    units = [*map(_unit_digest, run.units)]
    return RunDigest(
        id=run.id, started=run.started, operator=run.operator, verdict=run.status, units=units
    )


def keep_digest(folder: Path, run: Run, record: bytes) -> RunDigest:
    """`record` is the run as it is on disk. A folder that is full or read-only goes without."""
    digest = digest_of(run)
    with suppress(OSError):
        (folder / _CACHE).unlink(missing_ok=True)
        (folder / _CACHE).write_bytes(_stamp(record) + digest.model_dump_json().encode())
    return digest


def kept_digest(folder: Path, record: bytes) -> RunDigest | None:
    with suppress(OSError, ValidationError):
        cache, stamp = (folder / _CACHE).read_bytes(), _stamp(record)
        if cache.startswith(stamp):
            return RunDigest.model_validate_json(cache[len(stamp) :])
    return None


def _stamp(record: bytes) -> bytes:
    return f"[{_LAYOUT}, {len(record)}, {zlib.crc32(record)}]\n".encode()


def _unit_digest(unit: Unit) -> UnitDigest:
    fitted = ("serial_number", "firmware", "supplies", "paper", "driver", "driver_version")
    real = {f"evidence_{part}": getattr(unit.evidence, part) for part in ("driver", "printer")}
    digest = UnitDigest(
        name=unit.name,
        model=unit.model,
        setup={name: getattr(unit, name) for name in fitted}
        | real
        | {"evidence_scan": unit.evidence.scan or ""},
        page_count=unit.page_count(),
        health=[*unit.health().values()],
    )
    for result in unit.results():
        name, copy = result.probe, 1
        while name in digest.verdicts:  # one test may print several pictures
            copy += 1
            name = f"{result.probe} ({copy})"
        digest.verdicts[name] = result.status
        digest.outcomes[name] = (result.judged and result.judged.outcome) or ""
        digest.overridden += [name] * (result.override is not None)
    return digest
