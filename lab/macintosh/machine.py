"""Starts a Macintosh, and brings back what its driver sent for each job."""

from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel
from inkproof.lab.bench.macintosh import SERIAL, Macintosh
from inkproof.lab.macintosh import chooser, programs, screens
from inkproof.lab.macintosh.application import printing_files
from inkproof.lab.macintosh.catching import Catch, catching
from inkproof.lab.macintosh.disks import data_disk
from inkproof.lab.macintosh.results import Results, describe_error
from inkproof.lab.macintosh.runners import DISK, Launch, check_files, prepare
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.macintosh.watching import Ending, Watch
from inkproof.lab.macintosh.workload import Workload, joined
from inkproof.transports.appletalk import parse_uri

_LOG = "emulator.log"
_PAPER_SLACK = 6  # points; Apple's A4 is not quite the standard's
_NOTHING_SENT = (
    "the driver reported no error, but sent the printer nothing; check that it is a driver for "
    "this printer, and switch background printing off"
)


class Printed(NamedTuple):
    """`jobs` are the first of those asked for. If there are none, `trouble` says why.

    `screenshot` is PNG. `colour` tells whether the Macintosh has Color QuickDraw, if it said.
    """

    jobs: list[bytes]
    trouble: str | None = None
    screenshot: bytes | None = None
    colour: bool | None = None


class Machine:
    """Making one checks the files, and raises InputError for any that cannot be used."""

    def __init__(self, mac: Macintosh, model: PrinterModel, paper: Paper) -> None:
        check_files(mac)
        self._mac, self._model, self._paper = mac, model, paper
        self._name = self.driver_name = Path(mac.program_used).name
        self.driver_version = ""
        self._system = None
        self._one_at_a_time = False
        if mac.disk:
            self._system = SystemDisk(Path(mac.disk), mac.choose, [*map(Path, mac.more_disks)])
            self.driver_name = self._system.driver.name
            self.driver_version = self._system.driver.version
            self._check_driver_suits(self._system)

    def print(
        self, jobs: Iterable[Workload], check_stop: Callable[[], None] = lambda: None
    ) -> Printed:
        """Prints the first job, and in the same start as many more as is safe.

        A job that fails behind others is left for a start of its own, so that they are not the
        cause. `check_stop` may raise, to end the wait.
        """
        waiting = iter(jobs)
        first = work = next(waiting)
        for job in () if self._one_at_a_time else waiting:
            if (more := joined(work, job)) is None:
                break
            work = more
        printed = self._start(work, check_stop)
        if printed is None:
            self._one_at_a_time = True
            printed = self._start(first, check_stop)
        assert printed is not None
        return printed

    def _check_driver_suits(self, system: SystemDisk) -> None:
        kind, said = chooser.type_looked_up(system.driver.resources), repr(self.driver_name)
        if self._mac.link_used == SERIAL:
            if kind:
                raise InputError(f"the driver {said} prints only over AppleTalk, not by serial")
        elif not chooser.prints_over_appletalk(system.driver.resources):
            raise InputError(f"the driver {said} does not print over AppleTalk")
        elif kind and (kind == "LaserWriter") != self._model.postscript:
            raise InputError(f"the driver {said} cannot print to the model {self._model.name}")

    def _start(self, work: Workload, check_stop: Callable[[], None]) -> Printed | None:
        """None if there is doubt which of several jobs' bytes are whose."""
        with TemporaryDirectory(prefix="inkproof-") as place:
            folder = Path(place)
            with (
                screens.screen(folder, self._mac.show) as display,
                catching(self._model, self._paper, self._mac.link_used) as catch,
            ):
                command = self._set_up(folder, work, catch.uri)
                environment = programs.private_environment(folder, display.name)
                watch = Watch(
                    folder, display.name if display.private else None, self._mac.time_limit
                )
                with programs.running(command, folder / _LOG, environment) as process:
                    ending = watch.wait(process, check_stop)
                    status = process.poll()
                    waiting = status is None and not ending.results.ended
                    screenshot = screens.screenshot(display.name) if waiting else None
            trouble = self._trouble(ending, status, programs.last_words(folder / _LOG))
        if wrong := self._wrong_paper(ending.results):
            return Printed([], wrong)
        printed = _shared_out(catch, ending.results, len(work.jobs), trouble)
        return printed and printed._replace(screenshot=screenshot, colour=ending.results.colour)

    def _set_up(self, folder: Path, work: Workload, printer: str) -> list[str]:
        system = self._system
        needed = system is not None and chooser.needs_chooser(system.driver.resources)
        files = printing_files(work, self._paper, shut_down=True, chooser=needed)
        if system is None:
            disk = data_disk(files)
        else:
            name = None if self._mac.link_used == SERIAL else parse_uri(printer).name
            disk = system.copy_with(files, (name.object, name.type) if name else None, self._paper)
        (folder / DISK).write_bytes(disk)
        return prepare(Launch(self._mac, folder, files, printer, system.major if system else 0))

    def _trouble(self, ending: Ending, status: int | None, last_words: str) -> str | None:
        results = ending.results
        if error := results.failure:
            return f"the driver {self.driver_name} gave {describe_error(error)}"
        if results.stoppage:
            return f"it stopped at {results.stoppage}"
        if results.ended:
            return None
        stage = "while the application printed" if results.started else "before the application ran"
        if ending.stuck:
            return f"{ending.stuck} {stage}"
        said = f": {last_words}" * bool(last_words)
        return f"{self._name} ended with status {status} {stage}{said}"

    def _wrong_paper(self, results: Results) -> str | None:
        """A saved print record is the user's own word, and a stand-in may have no paper."""
        if not (results.paper and self._system) or self._system.has_print_record:
            return None
        (width, height), paper = results.paper, self._paper
        if max(abs(width - paper.width), abs(height - paper.height)) <= _PAPER_SLACK:
            return None
        return (
            f"the driver {self.driver_name} would not take {paper.name} paper, and has "
            f"{width:.0f} by {height:.0f} pt; give it a saved print record"
        )


def _shared_out(catch: Catch, results: Results, asked: int, trouble: str | None) -> Printed | None:
    """Jobs and documents come in the same order, so they pair off if their numbers agree."""
    documents, trouble = catch.documents, catch.trouble or trouble
    done = results.jobs_done
    if not done or not documents:
        return Printed([], trouble or _NOTHING_SENT)
    if asked == 1:
        return Printed([b"".join(documents)])
    # The job at which it stopped may have left a part of itself.
    expected = (done,) if done == asked else (done, done + 1)
    return Printed(documents[:done]) if len(documents) in expected else None
