"""A Macintosh's part in a run: it replaces each planned job with its own driver's."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from inkproof.harness.drivers import DriverModel
from inkproof.harness.drivers.recognising import model_for
from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.macintosh.disks import workload_on
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder


def model_expected_of(entry: PrinterEntry) -> DriverModel:
    """The model whose outcomes a run on this printer expects.

    It is the bench's choice, or else that of the driver on the disk, or else the printer's.
    """
    mac, usual = entry.macintosh, entry.driver_model
    if mac is None or mac.model or not mac.disk:
        return usual
    disks = [Path(disk) for disk in (mac.disk, *mac.more_disks)]
    try:
        found = _model_on(mac.choose, *((disk, disk.stat().st_mtime_ns) for disk in disks))
    except (InputError, OSError):
        return usual  # the run itself says what is wrong with the files
    return found if found and found.postscript == usual.postscript else usual


@lru_cache(maxsize=16)  # pytest asks for every test, and a disk is slow to read
def _model_on(choose: str, *dated_disks: tuple[Path, int]) -> DriverModel | None:
    first, *more = (disk for disk, _ in dated_disks)
    driver = SystemDisk(first, choose, more).driver
    return model_for(driver.name, driver.version)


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
            "driver_model": model_expected_of(self._entry).name,
            "runner": self._mac.runner,
        }

    def check_is_that_of(self, unit: record.Unit) -> None:
        same_evidence = unit.evidence.driver == self._entry.driver_evidence
        # A run keeps the model that it was planned with, unless the bench now names another.
        fields = self.unit_fields | ({} if self._mac.model else {"driver_model": unit.driver_model})
        if not same_evidence or unit.model_dump(include=set(fields)) != fields:
            raise InputError(
                f"the run's {unit.name} prints through {unit.driver} {unit.driver_version} "
                f"({unit.runner}, evidence {unit.evidence.driver}), and this bench's does not"
            )

    def make_jobs(
        self,
        folder: RunFolder,
        unit: record.Unit,
        jobs: Sequence[record.Job],
        check_stop: Callable[[], None],
    ) -> None:
        """Makes the first of them or raises BenchError. It makes as many of the rest as it can."""
        work = (workload_on(folder.read(job.disk)) for job in jobs if job.disk)
        printed = self._machine.print(work, check_stop)
        ending = "ps" if self._entry.driver_model.postscript else "bin"
        for job, data in zip(jobs, printed.jobs, strict=False):
            file = folder.add(f"jobs/{job.sheets[0].code}-macintosh.{ending}", data)
            with folder.changing():
                job.model_file, job.file = job.file, file
                if printed.colour is False:
                    _do_without_colour(unit, job)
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


def _do_without_colour(unit: record.Unit, job: record.Job) -> None:
    for sheet in job.sheets:
        for result in list(sheet.results):
            if (instead := result.without_colour) and instead.skipped:
                unit.skipped[result.probe] = instead.skipped
                sheet.results.remove(result)
            elif instead:
                result.expected = instead.expected
