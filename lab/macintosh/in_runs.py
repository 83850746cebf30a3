"""A Macintosh's part in a run: it replaces each planned job with its own driver's."""

from collections.abc import Callable, Sequence
from typing import Any

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.macintosh.disks import workload_on
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder


class RunMacintosh:
    """Making one checks the files, and raises InputError for any that cannot be used."""

    def __init__(self, name: str, entry: PrinterEntry) -> None:
        if entry.macintosh is None:
            raise InputError(f"the run's {name} prints from a Macintosh, and this bench's does not")
        self._entry, self._mac = entry, entry.macintosh
        try:
            self._machine = Machine(self._mac, entry.printer_model, entry.paper_size)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    @property
    def unit_fields(self) -> dict[str, Any]:
        """What a record's unit says of its driver."""
        return {
            "driver": self._machine.driver_name,
            "driver_version": self._machine.driver_version,
            "driver_model": self._entry.driver_model.name,
            "runner": self._mac.runner,
        }

    def check_is_that_of(self, unit: record.Unit) -> None:
        same_evidence = unit.evidence.driver == self._entry.driver_evidence
        if not same_evidence or unit.model_dump(include=set(self.unit_fields)) != self.unit_fields:
            raise InputError(
                f"the run's {unit.name} prints through {unit.driver} {unit.driver_version} "
                f"({unit.runner}, evidence {unit.evidence.driver}), and this bench's does not"
            )

    def make_jobs(
        self, folder: RunFolder, jobs: Sequence[record.Job], check_stop: Callable[[], None]
    ) -> None:
        """Makes the first of them or raises BenchError. It makes as many of the rest as it can."""
        work = (workload_on(folder.read(job.disk)) for job in jobs if job.disk)
        printed = self._machine.print(work, check_stop)
        ending = "ps" if self._entry.driver_model.postscript else "bin"
        for job, data in zip(jobs, printed.jobs, strict=False):
            file = folder.add(f"jobs/{job.sheets[0].code}-macintosh.{ending}", data)
            with folder.changing():
                job.model_file, job.file = job.file, file
        if printed.jobs:
            return
        job, code = jobs[0], jobs[0].sheets[0].code
        seen = ""
        if printed.screenshot is not None:
            name = folder.add(f"screens/{code}-{len(job.screens) + 1}.png", printed.screenshot)
            with folder.changing():
                job.screens.append(name)
            seen = f"; the screen is in {folder.path / name}"
        raise BenchError(f"the Macintosh did not print {code}: {printed.trouble}{seen}")
