"""Carries out what a run still lacks. Starting one and resuming one are the same thing."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.bench.file import SIMULATED, Bench
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder, new_run
from inkproof.lab.runs import scanning, whole_pages
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.judging import JUDGES, SheetRef, encoded
from inkproof.lab.runs.misdrawing import misdrawn
from inkproof.lab.runs.planning import Planner, tool_versions
from inkproof.lab.runs.sending import Sender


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

    def carry_out(self, names: Sequence[str] | None = None) -> None:
        """A printer's fault goes into its unit's `fault`, and the other printers go on."""
        units = [unit for unit in self.folder.run.units if names is None or unit.name in names]
        for unit in units:
            self._check_bench_has(unit)
        with ThreadPoolExecutor(JUDGES) as judging, ThreadPoolExecutor(len(units) or 1) as printing:
            try:
                working = [printing.submit(self._work, unit, judging) for unit in units]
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

    def _work(self, unit: record.Unit, judging: ThreadPoolExecutor) -> list[Future[None]]:
        scans: list[Future[None]] = []
        fault = None
        try:
            sender = self._sender(unit)
            due = [job for job in unit.jobs if sender.is_due(job)]
            self._ask_for_paper(unit, sum(len(job.sheets) for job in due))
            for job in due:
                self._check_stop()
                codes = ", ".join(sheet.code for sheet in job.sheets)
                self._attendant.tell(f"{unit.name}: printing {codes}")
                for warning in job.warnings if len(job.sheets[0].pictures) != 1 else ():
                    self._attendant.tell(f"warning: {job.sheets[0].results[0].probe}: {warning}")
                try:
                    due += sender.send(job, self._check_stop)
                finally:
                    scans += self._take_paper(unit, job, sender, judging)
        except BenchError as error:
            fault = str(error)
            self._attendant.tell(f"{unit.name}: {fault}")
        with self.folder.changing():
            unit.fault = fault
        return scans

    def _ask_for_paper(self, unit: record.Unit, sheets: int) -> None:
        if not sheets or unit.evidence.printer != "hardware" or unit.name in self._loaded:
            return
        self._loaded.add(unit.name)
        answer = self._attendant.ask(
            f"{unit.name}: load at least {sheets} sheet{'s' * (sheets > 1)} of {unit.paper} paper "
            "and press Return, or type 'later'."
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
                scans.append(judging.submit(judge.scan_simulated, ref, paper, scanner))
        return scans

    def _check_stop(self) -> None:
        if self._stop.is_set():
            raise BenchError("interrupted")
