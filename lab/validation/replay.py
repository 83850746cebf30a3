"""Replays a run's jobs or pictures through an emulator, and scores what comes out."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from inkproof.fixtures.printers.probe import is_pictured
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box, paper_named
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate
from inkproof.harness.quickdraw import Canvas, Kind, load_picture, write_pict
from inkproof.harness.scan.files import load_scans
from inkproof.lab.records.choosing import units_named
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Job, JobError, Result, Scan, Status, Unit
from inkproof.lab.records.outcomes import read_key
from inkproof.lab.runs.judging import JUDGES, SheetRef, expected_page, model_of
from inkproof.lab.runs.whole_pages import compared, is_whole_page, reason_for
from inkproof.lab.validation.findings import Finding, said_once
from inkproof.lab.validation.fitting import Fitted, Fitter
from inkproof.lab.validation.outside import Command, Output
from inkproof.lab.validation.placing import true_dpi
from inkproof.lab.validation.preparing import as_on_paper
from inkproof.lab.validation.scoring import Ruling, Score, score_page, usable_scan

_NO_PAGE = "the emulator made no page"
_MOST_EXTRA_PAGES = 4
_OF_THE_DEVICE = "which belongs to the printer and not to drawing; --strict scores it"


@dataclass(frozen=True)
class KeptPage:
    """A page as the emulator drew it. `job` is the code of the job's first sheet."""

    printer: str
    job: str
    number: int
    file: str


@dataclass
class Validation:
    scores: list[Score] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    pages: list[KeptPage] = field(default_factory=list)

    @property
    def scored(self) -> int:
        return sum(score.verdict != "skipped" for score in self.scores)

    def note(self, ref: SheetRef, findings: Iterable[Finding]) -> None:
        where = ref.unit.name, [ref.sheet.code]
        self.findings += (replace(one, printer=where[0], sheets=where[1]) for one in findings)


def validate(
    folder: RunFolder,
    command: Command | None = None,
    *,
    printers: Sequence[str] = (),
    strict: bool = False,
    pictures: Path | None = None,
    pages: Path | None = None,
    dpi: tuple[float, float] | None = None,
) -> Validation:
    """Without a command, our own emulator is scored, and always strictly. The run is only read.

    `pictures` is a folder for the differences, and `pages` one for the emulator's pages.
    """
    units = units_named(folder.run, printers)
    for place in filter(None, (pictures, pages)):
        place.mkdir(parents=True, exist_ok=True)
    replay = _Replay(folder, command, strict or command is None, pictures, pages, dpi)
    pool = ThreadPoolExecutor(JUDGES)
    try:
        working = [pool.submit(replay.job, unit, job) for unit in units for job in unit.jobs]
        parts = [future.result() for future in working]
    finally:
        pool.shutdown(cancel_futures=True)
    whole = Validation(
        [score for part in parts for score in part.scores],
        said_once(finding for part in parts for finding in part.findings),
        [page for part in parts for page in part.pages],
    )
    if command and not (printers or command.takes("picture")):
        families = {unit.name: model_of(folder, unit).family for unit in units}
        _excuse_other_families(whole.scores, families)
    return whole


def _excuse_other_families(scores: list[Score], families: dict[str, str]) -> None:
    """An emulator that draws one family's jobs is not expected to know another's language."""
    spoken = {
        families[score.printer]
        for score in scores
        if score.verdict != "skipped" and not score.reason.startswith(_NO_PAGE)
    }
    for score in scores if spoken else ():
        if (family := families[score.printer]) not in spoken:
            score.verdict = "skipped"
            score.reason = f"{_NO_PAGE} of any {family} job; --printer scores it all the same"


@dataclass(frozen=True)
class _Replay:
    folder: RunFolder
    command: Command | None
    strict: bool
    pictures: Path | None
    pages: Path | None
    dpi: tuple[float, float] | None

    def job(self, unit: Unit, job: Job) -> Validation:
        refs = [SheetRef(self.folder, unit, job, sheet) for sheet in job.sheets]
        error = job.attempts[-1].error if job.printed else None
        output = self._output(refs[0], error) if refs else ""
        found = Validation()
        if not isinstance(output, str):
            found.pages += self._keep(refs[0], output.pages)
            output = _without_blanks(output, refs[0], found)
        for number, ref in enumerate(refs):
            found.scores += self._sheet(ref, number, output, error, found)
        return found

    def _keep(self, first: SheetRef, pages: Sequence[Page]) -> Iterator[KeptPage]:
        code, most = first.sheet.code, len(first.job.sheets) + _MOST_EXTRA_PAGES
        for number, page in enumerate(pages[:most], 1):
            if self.pages:
                page.save(path := self.pages / f"{code}-page-{number}.png")
                yield KeptPage(first.unit.name, code, number, str(path))

    def _output(self, ref: SheetRef, error: JobError | None) -> Output | str:
        """What the emulator makes of a job, or why it is not asked."""
        folder, unit, job, _ = ref
        if job.file is None:
            return "the driver refused the picture, so there is no job"
        scanned = any(map(usable_scan, job.sheets))
        if not (scanned or error):
            return "the run has no readable scan of it"
        paper = paper_named(unit.paper)
        if self.command is None:
            drawn = emulate(folder.read(job.file), model_of(folder, unit), paper)
            failure = f"the job ends in {drawn.error}" if drawn.error else None
            return Output(drawn.pages, failure or "", failure)
        names = {"printer": unit.model, "driver": unit.driver_model or unit.driver}
        names["dpi"] = "x".join(map(str, model_of(folder, unit).dpi))
        if not self.command.takes("picture"):
            ending = PurePosixPath(job.file).suffix
            return self.command.run(folder.read(job.file), ending, paper, names)
        if len(job.sheets) > 1 or not scanned or not job.through_driver:
            return "it is about the job, and a renderer is given one picture"
        picture = _whole_picture(ref)
        if picture is None:
            return "the picture was scaled on its sheet, which one PICT cannot hold"
        return self.command.run(picture, ".pict", paper, names)

    def _sheet(
        self,
        ref: SheetRef,
        number: int,
        output: Output | str,
        error: JobError | None,
        found: Validation,
    ) -> list[Score]:
        scan = usable_scan(ref.sheet)
        ruling: Ruling
        if isinstance(output, str):
            ruling = "skipped", output
        elif scan is None and error:
            ruling = self._rule_on_error(error, number, output)
        elif scan is None:
            ruling = "skipped", "the run has no readable scan of it"
        elif number >= len(output.pages):
            ruling = "differs", _no_page(output)
        else:
            return self._score(ref, number, output.pages[number], scan, found)
        return [Score.of(ref, result, *ruling) for result in ref.sheet.results]

    def _score(
        self, ref: SheetRef, number: int, page: Page, scan: Scan, found: Validation
    ) -> list[Score]:
        if not (results := ref.sheet.results):
            return []
        if is_whole_page(ref.sheet):
            return [self._score_whole(ref, page, scan)]
        fitted = self._fitted(ref, page, scan)
        found.note(ref, fitted.findings)
        scores = score_page(ref, scan, fitted.page, self.pictures)
        for score, result in zip(scores, results, strict=True):
            excuse = None
            if score.verdict == "differs":
                excuse = self._excuse(ref, result, number)
            if score.verdict != "skipped":
                excuse = excuse or fitted.excuse(Box(*result.box), score.verdict == "match")
            if excuse:
                score.verdict, score.reason = excuse
        return scores

    def _score_whole(self, ref: SheetRef, page: Page, scan: Scan) -> Score:
        """A page with no marks."""
        model, paper = model_of(ref.folder, ref.unit), paper_named(ref.unit.paper)
        dpi = self.dpi or true_dpi(page, paper, model.imageable(paper).width) or page.dpi
        drawn = Page(page.pixels if ref.unit.colour else page.grey(), dpi)
        comparison = compared(
            ref, load_scans(ref.folder.checked(scan.file), reduced=True)[0], drawn
        )
        score = Score.of(ref, ref.sheet.results[0], comparison.verdict, reason_for(comparison))
        if self.pictures and score.verdict == "differs" and (picture := comparison.picture()):
            picture.save(path := self.pictures / f"{ref.sheet.code}-1.png")
            score.difference = str(path)
        return score

    def _fitted(self, ref: SheetRef, page: Page, scan: Scan) -> Fitted:
        model, paper = model_of(ref.folder, ref.unit), paper_named(ref.unit.paper)
        if self.command and self.command.takes("picture"):
            return Fitted(as_on_paper(page, model, paper, colour=ref.unit.colour))
        own = expected_page(ref) if self.command else page
        page = page if ref.unit.colour else Page(page.grey(), page.dpi)
        key = read_key(ref.folder.read(ref.sheet.outcomes))
        pictured = {name for name, (_, ways) in key.items() if all(map(is_pictured, ways.values()))}
        exact = [Box(*result.box) for result in ref.sheet.results if result.probe in pictured]
        scanned = load_scans(ref.folder.checked(scan.file), reduced=True)[0]
        fitter = Fitter(model, paper, self.dpi if self.command else None)
        return fitter.fit(page, own, scanned, exact)

    def _excuse(self, ref: SheetRef, result: Result, number: int) -> Ruling | None:
        """Why a difference is not held against the emulator, if it is not."""
        if self.strict or self.command is None:
            return None
        if result.about == "assumption" and not ref.unit.evidence.real_paper:
            shown = "it takes another reading than inkproof's, and this run has no paper"
            return "skipped", f"{shown} to settle which is right; --strict scores it"
        if result.about == "device":
            return "skipped", f"it is about a figure {_OF_THE_DEVICE}"
        if number and Kind.FormsPrinting in result.comments:
            return self._of_the_device("kept the page before")
        without = self.command.takes("picture") and not self.command.takes("resources")
        if without and {Kind.PostScriptFile, Kind.ResourcePS} & set(result.comments):
            return "skipped", "it reads a resource file, which the command gets from {resources}"
        return None

    def _rule_on_error(self, error: JobError, number: int, output: Output) -> Ruling:
        if error.name in output.said:
            return "match", ""
        if error.name in ("limitcheck", "VMerror") and number < len(output.pages):
            return self._of_the_device(f"ran into a limit ({error.name})")
        reason = f"the printer ended the job in {error.name}"
        if number < len(output.pages):
            return "differs", f"{reason}, and the emulator did not"
        return "differs", f"{_no_page(output)}; {reason}"

    def _of_the_device(self, deed: str) -> Ruling:
        verdict: Status = "differs" if self.strict else "skipped"
        rest = "and the emulator did not" if self.strict else _OF_THE_DEVICE
        return verdict, f"the printer {deed}, {rest}"


def _without_blanks(output: Output, first: SheetRef, found: Validation) -> Output:
    """A blank page that the printer did not make would put each sheet against the wrong one."""
    made, sheets = len(output.pages), len(first.job.sheets)
    if made <= sheets:
        return output
    text = f"the emulator makes {made} pages of a job of {sheets} sheet{'s' * (sheets > 1)}"
    found.note(first, [Finding("pages", text)])
    pages = output.pages[: sheets + _MOST_EXTRA_PAGES]
    return output._replace(pages=[page for page in pages if page.pixels.min() < 128] or pages)


def _no_page(output: Output) -> str:
    last_words = "".join(filter(str.isprintable, (output.said.strip().splitlines() or [""])[-1]))
    causes = dict.fromkeys(filter(None, (output.trouble, last_words[:200])))
    return ": ".join([_NO_PAGE, *causes])


def _whole_picture(ref: SheetRef) -> bytes | None:
    """The sheet as one PICT file, marks and all."""
    placed = ref.sheet.pictures
    if len(placed) == 1:
        return ref.folder.read(placed[0].file)
    pictures = [load_picture(ref.folder.checked(one.file)) for one in placed]
    if any(one.scale != 1 for one in placed):
        return None
    canvas = Canvas(int(SHEET.width), int(SHEET.height))
    try:
        for one, picture in zip(placed, pictures, strict=True):
            canvas.draw_picture(picture, (round(one.x), round(one.y)))
    except InputError:
        return None
    return write_pict(canvas.picture)
