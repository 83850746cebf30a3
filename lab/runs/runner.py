"""Carries out what a run still lacks. Starting one and resuming one are the same thing."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.page import Page
from inkproof.harness.printers import family_of
from inkproof.lab.bench.file import SIMULATED, Bench, ScannerEntry
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder, new_run
from inkproof.lab.runs import scanning, whole_pages
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.estimate import SheetCount, count_sheets, line_seconds, seconds_for
from inkproof.lab.runs.judging import JUDGES, SheetRef, encoded
from inkproof.lab.runs.misdrawing import misdrawn
from inkproof.lab.runs.planning import Planner, tool_versions
from inkproof.lab.runs.sending import Sender
from inkproof.lab.runs.summary import sheet_line


@contextmanager
def start_run(
    bench: Bench, parent: Path, request: record.Request | None = None
) -> Iterator[RunFolder]:
    with new_run(
        parent, operator=bench.operator, notes=bench.notes, tools=tool_versions(), request=request
    ) as folder:
        yield folder


class Runner:
    """Printers work side by side. Each is held from its first job until `close`."""

    def __init__(self, folder: RunFolder, bench: Bench, attendant: Attendant) -> None:
        self.folder = folder
        self._bench = bench
        self._attendant = attendant
        self._senders: dict[str, Sender] = {}
        self._loaded: set[str] = set()
        self._held = ExitStack()
        self._stop = threading.Event()

    @contextmanager
    def planning(self, names: Sequence[str]) -> Iterator[list[Planner]]:
        """A planner for each of these printers. Their plans are saved together."""
        with self.folder.changing():
            yield [Planner(self.folder, name, self._bench.printers[name]) for name in names]

    def carry_out(
        self, names: Sequence[str] | None = None, again: Sequence[record.Job] = ()
    ) -> None:
        """A printer's fault goes into its unit's `fault`, and the other printers go on.

        With `again`, those jobs are printed whatever came of them before, and no others are.
        """
        units = [unit for unit in self.folder.run.units if names is None or unit.name in names]
        for unit in units:
            self._check_bench_has(unit)
        if again:
            with self.folder.changing():
                for attempt in (job.attempts[-1] for job in again if job.attempts):
                    attempt.came_out = False
        with ThreadPoolExecutor(JUDGES) as judging, ThreadPoolExecutor(len(units) or 1) as printing:
            try:
                working = [printing.submit(self._work, unit, again, judging) for unit in units]
                for future in working:
                    for scan in future.result():
                        scan.result()
            except BaseException:
                self._stop.set()
                self._attendant.dismiss()
                judging.shutdown(wait=False, cancel_futures=True)
                raise
        if self._bench.scanner.scheme != SIMULATED:
            scanning.collect(self.folder, self._bench.scanner, self._attendant)

    def close(self) -> None:
        self._held.close()

    def _check_bench_has(self, unit: record.Unit) -> None:
        entry = self._bench.printers.get(unit.name)
        if entry is None:
            raise InputError(f"the run has a printer {unit.name!r}, which this bench lacks")
        was = unit.model, unit.paper, unit.evidence.printer == "hardware"
        if was != (entry.printer_model.name, entry.paper_size.name, entry.is_hardware):
            raise InputError(
                f"the run's {unit.name} is a {unit.evidence.printer} {unit.model} with "
                f"{unit.paper} paper, and this bench's is not"
            )

    def _work(
        self, unit: record.Unit, only: Sequence[record.Job], judging: ThreadPoolExecutor
    ) -> list[Future[None]]:
        scans: list[Future[None]] = []
        fault = None
        try:
            sender = self._sender(unit)
            due = [job for job in unit.jobs if (not only or job in only) and sender.is_due(job)]
            self._ask_for_paper(unit, count_sheets(due, self.folder))
            for number, job in enumerate(due):
                self._check_stop()
                self._announce(unit, sender, due, number)
                for warning in job.warnings if len(job.sheets[0].pictures) != 1 else ():
                    self._attendant.tell(f"warning: {job.sheets[0].results[0].probe}: {warning}")
                try:
                    with sender.pace.ticking():
                        due += sender.send(job, self._check_stop)
                finally:
                    scans += self._take_paper(unit, job, sender, judging)
        except BenchError as error:
            fault = str(error)
            self._attendant.tell(f"{unit.name}: {fault}")
        with self.folder.changing():
            unit.fault = fault
        return scans

    def _announce(self, unit: record.Unit, sender: Sender, due: list[record.Job], at: int) -> None:
        entry, counts = self._bench.printers[unit.name], [len(job.sheets) for job in due]
        numbers = dict.fromkeys((sum(counts[:at]) + 1, sum(counts[: at + 1])))
        place = f"{' to '.join(map(str, numbers))} of {sum(counts)}"
        forecasts = [seconds_for(job, self.folder, entry) for job in due[at:]]
        line = 0 if entry.started_here else line_seconds(due[at], self.folder, entry)
        sender.pace.begin(due[at].codes, place, forecasts, line)

    def _ask_for_paper(self, unit: record.Unit, count: SheetCount) -> None:
        sheets, entry = count.sheets, self._bench.printers[unit.name]
        if count.why_fewer and self._bench.scanner.scheme != SIMULATED:
            self._attendant.tell(f"{unit.name}: {sheets} to print. {count.why_fewer}")
        if not sheets or unit.evidence.printer != "hardware" or unit.name in self._loaded:
            return
        self._loaded.add(unit.name)
        how = family_of(entry.printer_model).loading(macintosh=entry.macintosh is not None)
        answer = self._attendant.ask(
            f"{unit.name}: load at least {sheets} sheet{'s' * (sheets > 1)} of {unit.paper} paper "
            "and press Return, or type 'later'." + f"\n  {how}" * bool(how)
        )
        if answer and answer.lower() not in ("y", "yes", "ok"):
            raise BenchError("printing was put off until later")

    def _sender(self, unit: record.Unit) -> Sender:
        if unit.name not in self._senders:
            sender = Sender(self.folder, unit, self._bench.printers[unit.name], self._attendant)
            sender.open(self._held)
            self._senders[unit.name] = sender
        return self._senders[unit.name]

    def _take_paper(
        self, unit: record.Unit, job: record.Job, sender: Sender, judging: ThreadPoolExecutor
    ) -> list[Future[None]]:
        scans, scanner = [], self._bench.scanner
        faults = self._bench.printers[unit.name].faults
        for sheet, page in zip(job.sheets, sender.take_pages(), strict=False):
            paper = misdrawn(page, sheet, faults.misdraws) if faults else page
            if scanner.scheme != SIMULATED:
                self.folder.add(f"paper/{sheet.code}.png", encoded(paper, "PNG"))
            elif sheet.results and not self._stop.is_set():
                ref = SheetRef(self.folder, unit, job, sheet)
                judge = whole_pages if whole_pages.is_whole_page(sheet) else scanning
                scans.append(judging.submit(self._judge, judge.scan_simulated, ref, paper))
        return scans

    def _judge(
        self, scan: Callable[[SheetRef, Page, ScannerEntry], None], ref: SheetRef, paper: Page
    ) -> None:
        scan(ref, paper, self._bench.scanner)
        self._attendant.tell(f"{ref.unit.name}: {sheet_line(ref.sheet)}")

    def _check_stop(self) -> None:
        if self._stop.is_set():
            raise BenchError("interrupted")
