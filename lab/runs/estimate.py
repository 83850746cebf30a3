"""How much paper and time a run will take, worked out without touching a printer."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from inkproof.fixtures.probe import Probe
from inkproof.harness.printers import family_of
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.records.folder import RunFolder, new_run
from inkproof.lab.records.format import Job, Sheet
from inkproof.lab.records.outcomes import read_key
from inkproof.lab.runs.planning import Planner

_BITS_A_BYTE = 10


class SheetCount(NamedTuple):
    """Of the `sheets`, some only prepare the next, and some are expected never to come out."""

    sheets: int
    preparing: int
    failing: int

    @property
    def why_fewer(self) -> str:
        """Empty if every sheet is to be scanned."""
        reasons = {
            f"prepare{'s' * (self.preparing == 1)} the next page and can be thrown away": (
                self.preparing
            ),
            "should end in an error, on purpose, and use no paper": self.failing,
        }
        others = ", and ".join(f"{count} {reason}" for reason, count in reasons.items() if count)
        to_scan = self.sheets - self.preparing - self.failing
        return others and f"You will scan {to_scan or 'none'}: {others}."


@dataclass(frozen=True)
class Estimate:
    """`minutes` are those of a real printer, even if this one is a stand-in."""

    name: str
    sheets: int
    minutes: int
    hardware: bool
    preparing: int = 0
    failing: int = 0

    def __str__(self) -> str:
        why_fewer = SheetCount(self.sheets, self.preparing, self.failing).why_fewer
        return (
            f"{self.name}: {self.sheets} sheet{'s' * (self.sheets != 1)}, "
            f"about {self.minutes} minute{'s' * (self.minutes != 1)}"
            f"{'' if self.hardware else ' on a real one'}{why_fewer and f'. {why_fewer}'}"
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
        seconds = sum(seconds_for(job, folder, entry) for job in jobs)
        count = count_sheets(jobs, folder)
    seconds += pictures * family_of(entry.printer_model).page_seconds
    minutes = math.ceil(seconds / 60)
    sheets = pictures + count.sheets
    return Estimate(name, sheets, minutes, entry.is_hardware, count.preparing, count.failing)


def seconds_for(job: Job, folder: RunFolder, entry: PrinterEntry) -> float:
    """On a real printer: the time of its mechanism or of its serial line, whichever is longer."""
    pages = len(job.sheets) * family_of(entry.printer_model).page_seconds
    return max(pages, line_seconds(job, folder, entry))


def line_seconds(job: Job, folder: RunFolder, entry: PrinterEntry) -> float:
    """Zero unless the link is serial."""
    model = entry.printer_model
    named = re.search(r"baud=([1-9]\d*)", entry.uri)
    baud = int(named[1]) if named else model.baud
    on_serial = entry.uri.lower().startswith(("serial:", "rfc2217:", "virtual:serial"))
    size = len(folder.read(job.file)) if job.file and on_serial else 0
    return size * _BITS_A_BYTE / baud


def count_sheets(jobs: Sequence[Job], folder: RunFolder) -> SheetCount:
    sheets = [sheet for job in jobs for sheet in job.sheets]
    preparing = sum(not sheet.results for sheet in sheets)
    return SheetCount(len(sheets), preparing, sum(_is_to_fail(one, folder) for one in sheets))


def _is_to_fail(sheet: Sheet, folder: RunFolder) -> bool:
    if len(sheet.results) != 1:
        return False  # a probe that may end its job shares it with no other
    (result,) = sheet.results
    return bool(read_key(folder.read(sheet.outcomes))[result.probe][1][result.expected].failure)
