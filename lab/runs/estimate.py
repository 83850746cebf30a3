"""How much paper and time a run will take, worked out without touching a printer."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from inkproof.fixtures.probe import Probe
from inkproof.harness.printers import family_of
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.records.folder import new_run
from inkproof.lab.runs.planning import Planner

_BITS_A_BYTE = 10


@dataclass(frozen=True)
class Estimate:
    """`minutes` are those of a real printer, even if this one is a stand-in."""

    name: str
    sheets: int
    minutes: int
    hardware: bool

    def __str__(self) -> str:
        return (
            f"{self.name}: {self.sheets} sheet{'s' * (self.sheets != 1)}, "
            f"about {self.minutes} minute{'s' * (self.minutes != 1)}"
            f"{'' if self.hardware else ' on a real one'}"
        )


def estimate(
    name: str,
    entry: PrinterEntry,
    probes: Sequence[Probe],
    pictures: int = 0,
    files: Sequence[Path] = (),
) -> Estimate:
    """`pictures` counts sheets that are not drawn yet. `files` are ready jobs and documents."""
    with TemporaryDirectory(prefix="inkproof-") as place, new_run(Path(place)) as folder:
        planner = Planner(folder, name, entry)
        jobs = [job for job in planner.add_probes(probes) if job.file]
        jobs += map(planner.direct.add_file, files)
        sizes = [len(folder.read(job.file)) for job in jobs if job.file]
    model = entry.printer_model
    page = family_of(model).page_seconds
    named = re.search(r"baud=([1-9]\d*)", entry.uri)
    baud = int(named[1]) if named else model.baud
    on_serial = entry.uri.lower().startswith(("serial:", "rfc2217:", "virtual:serial"))
    seconds = pictures * page + sum(
        max(len(job.sheets) * page, on_serial * size * _BITS_A_BYTE / baud)
        for job, size in zip(jobs, sizes, strict=True)
    )
    sheets = pictures + sum(len(job.sheets) for job in jobs)
    return Estimate(name, sheets, math.ceil(seconds / 60), entry.is_hardware)
