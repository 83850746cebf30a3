"""Sends a run's jobs to one printer, and records each attempt before and after it."""

from collections.abc import Callable
from contextlib import ExitStack

from inkproof.fixtures.cells import traced
from inkproof.harness.page import Page
from inkproof.harness.printers.model import JobError
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.bench.stand_ins import switched_on
from inkproof.lab.locks import device_held
from inkproof.lab.macintosh.in_runs import RunMacintosh
from inkproof.lab.printing.delivery import Patience, PrintError, Receipt, print_job, telling_retries
from inkproof.lab.printing.over_appletalk import is_appletalk
from inkproof.lab.printing.shared_nodes import station_held
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import read_key
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.confirming import Confirmer
from inkproof.lab.runs.isolating import Isolator, Parting
from inkproof.lab.runs.pace import Pace
from inkproof.lab.runs.planning import Planner
from inkproof.lab.virtual import VirtualPrinter
from inkproof.transports.appletalk import Station

_LOCK_WAIT = 10
# Nobody refills a virtual printer, and a healthy one answers at once.
_VIRTUAL_PATIENCE = Patience(paper=0, silence=10, busy=120)


def _pages_out(attempt: record.Attempt) -> int:
    before, after = attempt.pages_before, attempt.pages_after
    return after - before if after is not None and before is not None else 0


class Sender:
    """One printer, held from `open` until its stack closes."""

    def __init__(
        self, folder: RunFolder, unit: record.Unit, entry: PrinterEntry, attendant: Attendant
    ) -> None:
        self._folder, self._unit, self._entry, self._attendant = folder, unit, entry, attendant
        self._virtual: VirtualPrinter | None = None
        self._uri = entry.uri
        self._station: Station | None = None
        self._confirmer = Confirmer(folder, unit.name, entry.uri, attendant)
        self.pace = Pace(unit.name, attendant, hardware=entry.is_hardware)
        self._isolator = Isolator(folder, unit, entry)
        self._macintosh = RunMacintosh(unit.name, entry) if unit.runner else None
        if self._macintosh and any(job.disk for job in unit.jobs):
            self._macintosh.check_is_that_of(unit)

    def open(self, stack: ExitStack) -> None:
        entry, tell = self._entry, self._attendant.tell
        if entry.started_here:
            self._virtual = stack.enter_context(switched_on(entry))
            self._uri = self._virtual.uri
        if is_appletalk(self._uri):
            self._station = stack.enter_context(station_held(self._uri, _LOCK_WAIT, tell))
        elif not entry.started_here:
            stack.enter_context(device_held(self._uri, _LOCK_WAIT, tell))

    def take_pages(self) -> list[Page]:
        """What a virtual printer has put out. A real one's paper is not ours to take."""
        return self._virtual.take_pages() if self._virtual else []

    def is_due(self, job: record.Job) -> bool:
        """Whether a job should be sent. Where paper may have come out, only a person can say."""
        if job.attempts and job.attempts[-1].came_out is False and job.sheets[-1].results:
            return True
        if job.file is None or not any(sheet.awaited for sheet in job.sheets):
            return False
        if not job.attempts or self._entry.started_here:
            return True
        last = job.attempts[-1]
        if last.completed:
            return self._is_to_be_parted(job, last) or self._confirmer.is_wanted_again(job)
        if last.bytes_sent == 0 or (
            last.pages_after is not None and last.pages_after == last.pages_before
        ):
            return True
        return self._confirmer.is_wanted_again(job)

    def send(self, job: record.Job, check_stop: Callable[[], None]) -> list[record.Job]:
        """Returns the jobs that take its place, if one of its probes would spoil the others.

        Raises BenchError, after recording it, if the printer or its link fails.
        """
        if self._macintosh and job.disk and job.model_file is None:
            self._macintosh.make_jobs(self._folder, self._unit, self._unmade_from(job), check_stop)
        assert job.file is not None
        if not any(sheet.results for sheet in job.sheets):
            return []  # the Macintosh has turned out to lack what its probes need
        data = self._folder.read(job.file)
        if not job.attempts and (parting := self._isolator.rehearse(job, data)):
            return self._part(job, parting)
        attempt = self._deliver(job, data, check_stop)
        while not self._virtual and self._confirmer.is_wanted_again_now(job):
            attempt = self._deliver(job, data, check_stop)
        if self._is_to_be_parted(job, attempt) and traced(data) != data:
            attempt = self._deliver(job, traced(data), check_stop)
        if not self._is_to_be_parted(job, attempt):
            return []
        if parting := self._isolator.after_error(job, data, attempt.messages):
            return self._part(job, parting)
        with self._folder.changing():
            self._settle_without_paper(job, attempt)
        return []

    def _is_to_be_parted(self, job: record.Job, attempt: record.Attempt) -> bool:
        failed = attempt.error is not None and not _pages_out(attempt)
        return failed and self._isolator.can_part(job)

    def _part(self, job: record.Job, parting: Parting) -> list[record.Job]:
        (sheet,) = job.sheets
        with self._folder.changing():
            planner = Planner(self._folder, self._unit.name, self._entry)
            jobs = [planner.move_probes(sheet, group) for group in parting.groups]
            codes = ", ".join(new.sheets[0].code for new in jobs)
            job.warnings.append(f"{parting.reason}, so sheet {sheet.code} gives way to {codes}")
        self._attendant.tell(f"{self._unit.name}: {job.warnings[-1]}")
        return jobs

    def _deliver(
        self, job: record.Job, data: bytes, check_stop: Callable[[], None]
    ) -> record.Attempt:
        folder, entry, code = self._folder, self._entry, job.sheets[0].code
        attempt = record.Attempt(
            wire_log=folder.add(f"wire/{code}-{len(job.attempts) + 1}.log", b"")
        )
        with folder.changing():
            job.attempts.append(attempt)
        capture = attempt.wire_log.removesuffix(".log") + ".pcap"
        sent = 0

        def progress(done: int, total: int) -> None:
            nonlocal sent
            sent = done
            self.pace.advance(done, total)
            check_stop()

        receipt, fault = Receipt(), "interrupted"
        try:
            receipt = print_job(
                data,
                entry.printer_model,
                self._uri,
                name=code,
                wire_log=folder.path / attempt.wire_log,
                progress=progress,
                attention=self._tell,
                retried=telling_retries(self._tell),
                patience=_VIRTUAL_PATIENCE if self._virtual else None,
                capture=folder.path / capture,
                station=self._station,
            )
            fault = ""
        except Exception as error:
            if isinstance(error, PrintError):
                receipt, attempt.came_out = error.receipt, False if error.refused else None
            fault = str(error)
            raise
        finally:
            self.pace.end()
            if self._station and (folder.path / capture).exists():
                attempt.capture = folder.adopt(capture)
            self._record(job, attempt, receipt, sent, fault)
        return attempt

    def _tell(self, news: str) -> None:
        self._attendant.tell(f"{self._unit.name}: {news}")

    def _unmade_from(self, first: record.Job) -> list[record.Job]:
        """This job, and the others that the Macintosh may as well make while it is on."""
        others = (job for job in self._unit.jobs if job is not first and job.disk)
        jobs = [first, *(job for job in others if job.model_file is None)]
        count = f"{len(jobs)} job{'s' * (len(jobs) > 1)}"
        self._attendant.tell(f"{self._unit.name}: starting the Macintosh, with {count} to print")
        return jobs

    def _record(
        self, job: record.Job, attempt: record.Attempt, receipt: Receipt, sent: int, fault: str
    ) -> None:
        self._folder.adopt(attempt.wire_log)
        with self._folder.changing():
            attempt.seconds, attempt.bytes_sent = round(receipt.seconds, 2), sent
            attempt.pages_before, attempt.pages_after = receipt.pages_before, receipt.pages_after
            attempt.messages, attempt.fault = receipt.messages, fault or None
            attempt.retries = receipt.retries
            attempt.unconfirmed = None if self._virtual else receipt.unconfirmed
            self._unit.firmware = self._unit.firmware or receipt.firmware or ""
            if receipt.error is not None:
                attempt.error = record.JobError(**receipt.error._asdict())
            if not fault and not self._is_to_be_parted(job, attempt):
                self._settle_without_paper(job, attempt)

    def _settle_without_paper(self, job: record.Job, attempt: record.Attempt) -> None:
        """An error in a job is a result: some probes expect one, and for the rest it differs."""
        error, before = attempt.error, attempt.pages_before
        for sheet in job.sheets[_pages_out(attempt) if error else 0 :]:
            key = read_key(self._folder.read(sheet.outcomes))
            for result in sheet.results:
                outcomes = key[result.probe][1]
                if error is None:
                    if outcomes[result.expected].failure and before is None:
                        result.skipped = "this link does not bring back the printer's errors"
                    continue
                seen = next((name for name, o in outcomes.items() if o.failure == error.name), None)
                verdict: record.Verdict = "match" if seen == result.expected else "differs"
                reason = f"the job ended in the error {JobError(error.name, error.command)}"
                result.judgements.append(
                    record.Judgement(verdict=verdict, outcome=seen, reason=reason)
                )
