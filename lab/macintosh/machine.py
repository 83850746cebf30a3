"""Starts a Macintosh for one job, and brings back what its driver sent.

Each job has a start and a printer of its own. So there is no doubt whose bytes are whose, and a
driver that hangs costs one job.
"""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel
from inkproof.lab.bench.macintosh import SERIAL, Macintosh
from inkproof.lab.macintosh import hfs, programs
from inkproof.lab.macintosh.application import RESULTS
from inkproof.lab.macintosh.catching import catching
from inkproof.lab.macintosh.results import (
    POSTSCRIPT_ERROR,
    Results,
    describe_error,
    parse_results,
    results_on,
)
from inkproof.lab.macintosh.runners import DISK, LOOSE_FILES, Launch, check_files, prepare
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.transports.appletalk import parse_uri

_TURN_SECONDS = 0.2
_LOOK_SECONDS = 5  # between looks at the results, and so the least time left to shut down in
_LOG = "emulator.log"


@dataclass
class Printed:
    """`trouble` says why the job cannot be taken for whole. `screenshot` is PNG."""

    job: bytes
    trouble: str | None
    screenshot: bytes | None


class Machine:
    """Making one checks the files, and raises InputError for any that cannot be used."""

    def __init__(self, mac: Macintosh) -> None:
        check_files(mac)
        self._mac = mac
        self._name = Path(mac.program_used).name
        self._system = SystemDisk(Path(mac.disk)) if mac.disk else None
        self.driver_name = self._system.driver_name if self._system else self._name
        self.driver_version = self._system.driver_version if self._system else ""

    def print(
        self,
        disk: bytes,
        model: PrinterModel,
        paper: Paper,
        check_stop: Callable[[], None] = lambda: None,
    ) -> Printed:
        """`disk` comes from `job_disk`. `check_stop` may raise, to end the wait."""
        with TemporaryDirectory(prefix="inkproof-") as place:
            folder = Path(place)
            with (
                programs.screen(folder) as display,
                catching(model, paper, self._mac.link_used) as catch,
            ):
                command = self._set_up(folder, disk, catch.uri)
                environment = programs.private_environment(folder, display)
                with programs.running(command, folder / _LOG, environment) as process:
                    in_time = self._wait(process, folder, check_stop)
                    screenshot = None if in_time else programs.screenshot(display)
            trouble = self._trouble(folder, process.returncode if in_time else None)
        if trouble is None and not catch.job:
            trouble = (
                "the driver reported no error, but sent the printer nothing; switch background "
                "printing off, and check the Chooser's port against the bench's link"
            )
        return Printed(catch.job, trouble, screenshot)

    def _set_up(self, folder: Path, disk: bytes, printer: str) -> list[str]:
        files, system = hfs.files_in(hfs.read_volume(disk)), self._system
        if system is not None:
            name = None if self._mac.link_used == SERIAL else parse_uri(printer).name
            disk = system.copy_with(files, (name.object, name.type) if name else None)
        (folder / DISK).write_bytes(disk)
        return prepare(Launch(self._mac, folder, files, printer, system.major if system else 0))

    def _wait(
        self, process: "subprocess.Popen[bytes]", folder: Path, check_stop: Callable[[], None]
    ) -> bool:
        """Whether it ended in time. An emulator that outlasts its guest's work counts as ended."""
        started = looked = time.monotonic()
        ended = False
        while (now := time.monotonic()) < started + self._mac.time_limit:
            check_stop()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_TURN_SECONDS)
                return True
            if now > looked + _LOOK_SECONDS:
                if ended:
                    break
                ended, looked = _results_in(folder).ended, now
        return ended or _results_in(folder).ended

    def _trouble(self, folder: Path, status: int | None) -> str | None:
        """`status` is None if the time ran out."""
        results = _results_in(folder)
        # An error in the job is a result, and it comes again when the job is printed.
        if error := next((e for e in results.errors if e not in (0, POSTSCRIPT_ERROR)), None):
            return f"the driver {self.driver_name} gave {describe_error(error)}"
        if results.ended:
            return None
        stage = "while the application printed" if results.started else "before the application ran"
        if status is None:
            return f"the time limit of {self._mac.time_limit:g} s ran out {stage}"
        said = programs.last_words(folder / _LOG)
        return f"{self._name} ended with status {status} {stage}" + f": {said}" * bool(said)


def _results_in(folder: Path) -> Results:
    loose = folder / LOOSE_FILES / RESULTS
    if loose.is_file() and (text := loose.read_bytes()):
        return parse_results(text)
    try:
        return results_on((folder / DISK).read_bytes())
    except (InputError, OSError):  # a volume that is in use may be half written
        return Results()
