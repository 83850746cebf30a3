"""Plans what goes straight to a printer, whatever its driver: its own probes, and ready jobs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from inkproof.fixtures.printers.probe import Printer, PrinterProbe
from inkproof.fixtures.printers.sheets import pack
from inkproof.fixtures.probe import Probe
from inkproof.harness.drivers import driver_model
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.judge.outcomes import Outcome
from inkproof.harness.printers import emulate, family_of
from inkproof.harness.quickdraw import Picture, load_picture, write_pict
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.printing.file_jobs import job_from_file
from inkproof.lab.printing.picture_jobs import setup_for
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import Key, write_key

_MOST_PAGES = 50
_THUMBNAIL_DPI = (18, 18)


def printer_of(entry: PrinterEntry) -> Printer:
    return Printer(entry.printer_model, entry.paper_size, entry.colour)


def concerns(probe: Probe, entry: PrinterEntry) -> bool:
    """A probe of another family's language is no more skipped than it is printed."""
    return not isinstance(probe, PrinterProbe) or probe.family == entry.printer_model.family


def through_driver(probes: Iterable[Probe]) -> list[Probe]:
    return [probe for probe in probes if not isinstance(probe, PrinterProbe)]


def picture_in(path: Path) -> Picture | None:
    """None for a file of another kind, which may be a page or a job."""
    try:
        return load_picture(path)
    except InputError:
        if path.is_file():
            return None
        raise


class DirectPlanner:
    """Adds jobs to a unit. Use it inside `RunFolder.changing`."""

    def __init__(self, folder: RunFolder, unit: record.Unit, entry: PrinterEntry) -> None:
        self._folder, self._unit, self._entry = folder, unit, entry
        self._printer = printer_of(entry)

    def add_probes(self, probes: Iterable[Probe]) -> list[record.Job]:
        """Of those given, the ones that are in this printer's language."""
        own = [
            one for one in probes if isinstance(one, PrinterProbe) and concerns(one, self._entry)
        ]
        lacks = {probe.name: lack for probe in own if (lack := probe.lacks(self._printer))}
        self._unit.skipped |= lacks
        started = self._folder.run.started.astimezone()
        title = [f"{self._unit.name} ({self._unit.model}), {started:%Y-%m-%d %H:%M}", "no driver"]
        jobs = []
        for sheet in pack(probe for probe in own if probe.name not in lacks):
            (code,) = self._folder.next_codes(1)
            picture = sheet.picture(code, title)
            placed = record.Placed(
                file=self._folder.add(f"pictures/{code}.pict", write_pict(picture))
            )
            results = [self._result(probe, cell.box) for probe, cell in sheet.cells.items()]
            key: Key = {
                one.name: (cell.corner, one.judged_by()) for one, cell in sheet.cells.items()
            }
            data = self._among_others(sheet.job(picture, self._printer, code))
            jobs.append(self._add(data, [self._sheet(code, [placed], results, key)], []))
        return jobs

    def add_file(self, path: Path) -> record.Job:
        """A ready job, a PDF or an image. Each page is judged by its content alone."""
        model, paper, colour = self._printer
        warnings: list[str] = []
        setup = setup_for(model, paper, colour=colour, title=path.name)
        driver = driver_model(model.default_driver)
        try:
            ready = job_from_file(path, driver, model, setup, warnings.append)
        except InputError as error:
            # `print --raw` sends what it cannot vouch for, and a run does not.
            raise InputError(str(error).partition("; if it is a job")[0]) from None
        family_of(model).check_job(ready, "stream")
        data = self._among_others(ready)
        tried = emulate(data, model, paper, _THUMBNAIL_DPI)
        if tried.error or not 0 < len(tried.pages) <= _MOST_PAGES:
            count = f"has {len(tried.pages)} pages, and a run takes 1 to {_MOST_PAGES}"
            why = f"ends in the error {tried.error}" if tried.error else count
            raise InputError(f"{path} is not printed, as on {model.name} it {why}")
        sheets = []
        for number, code in enumerate(self._folder.next_codes(len(tried.pages)), 1):
            name = path.name if len(tried.pages) == 1 else f"{path.name}, page {number}"
            result = record.Result(
                probe=name,
                question="Is the page on paper as the emulator draws it?",
                about="page",
                expected="printed",
                box=Box(0, 0, paper.width, paper.height),
            )
            key: Key = {name: ((0, 0), {"printed": Outcome("the page")})}
            sheets.append(self._sheet(code, [], [result], key))
        return self._add(data, sheets, warnings)

    def _result(self, probe: PrinterProbe, box: Box) -> record.Result:
        return record.Result(
            probe=probe.name,
            question=probe.question,
            source=probe.source,
            about=probe.about,
            expected=probe.reading(self._printer),
            box=box,
        )

    def _among_others(self, job: bytes) -> bytes:
        model, paper, _ = self._printer
        macintosh = self._entry.macintosh is not None
        return family_of(model).among_others(job, model, paper, macintosh=macintosh)

    def _sheet(
        self, code: str, pictures: list[record.Placed], results: list[record.Result], key: Key
    ) -> record.Sheet:
        outcomes = self._folder.add(f"pictures/{code}.outcomes.json", write_key(key))
        return record.Sheet(code=code, pictures=pictures, outcomes=outcomes, results=results)

    def _add(self, data: bytes, sheets: Sequence[record.Sheet], warnings: list[str]) -> record.Job:
        ending = "ps" if self._printer.model.postscript else "bin"
        file = self._folder.add(f"jobs/{sheets[0].code}.{ending}", data)
        self._unit.jobs.append(record.Job(file=file, sheets=[*sheets], warnings=warnings))
        if not any(job.through_driver for job in self._unit.jobs):
            self._unit.evidence.driver = "model"  # it drew the marks, and Apple's has had no part
        return self._unit.jobs[-1]
