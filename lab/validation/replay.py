"""Replays a run's jobs or pictures through an emulator, and scores what comes out."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import paper_named
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.printers import emulate
from inkproof.harness.quickdraw import Canvas, Kind, load_picture, write_pict
from inkproof.lab.records.choosing import units_named
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Job, JobError, Status, Unit
from inkproof.lab.runs.judging import JUDGES, SheetRef, model_of
from inkproof.lab.validation.outside import Command, Output
from inkproof.lab.validation.preparing import as_on_paper
from inkproof.lab.validation.scoring import Ruling, Score, score_page, usable_scan

_NO_PAGE = "the emulator made no page"
_OF_THE_DEVICE = "which belongs to the printer and not to drawing; --strict scores it"


def validate(
    folder: RunFolder,
    command: Command | None = None,
    *,
    printers: Sequence[str] = (),
    strict: bool = False,
    pictures: Path | None = None,
) -> list[Score]:
    """Without a command, our own emulator is scored, and always strictly. The run is only read."""
    units = units_named(folder.run, printers)
    if pictures:
        pictures.mkdir(parents=True, exist_ok=True)
    replay = _Replay(folder, command, strict or command is None, pictures)
    pool = ThreadPoolExecutor(JUDGES)
    try:
        working = [pool.submit(replay.job, unit, job) for unit in units for job in unit.jobs]
        scores = [score for future in working for score in future.result()]
    finally:
        pool.shutdown(cancel_futures=True)
    if command and not (printers or command.takes("picture")):
        _excuse_other_families(scores, {unit.name: model_of(folder, unit).family for unit in units})
    return scores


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

    def job(self, unit: Unit, job: Job) -> list[Score]:
        refs = [SheetRef(self.folder, unit, job, sheet) for sheet in job.sheets]
        error = job.attempts[-1].error if job.printed else None
        output = self._output(refs[0], error) if refs else ""
        return [
            score
            for number, ref in enumerate(refs)
            for score in self._sheet(ref, number, output, error)
        ]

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
        if len(job.sheets) > 1 or not scanned:
            return "it is about the job, and a renderer is given one picture"
        picture = _whole_picture(ref)
        if picture is None:
            return "the picture was scaled on its sheet, which one PICT cannot hold"
        return self.command.run(picture, ".pict", paper, names)

    def _sheet(
        self, ref: SheetRef, number: int, output: Output | str, error: JobError | None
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
            page = output.pages[number]
            if self.command:
                model, paper = model_of(ref.folder, ref.unit), paper_named(ref.unit.paper)
                page = as_on_paper(page, model, paper, colour=ref.unit.colour)
            scores = score_page(ref, scan, page, self.pictures) if ref.sheet.results else []
            for score in scores:
                if score.verdict == "differs" and (excuse := self._excuse(score, number)):
                    score.verdict, score.reason = excuse
            return scores
        return [Score.of(ref, result, *ruling) for result in ref.sheet.results]

    def _excuse(self, score: Score, number: int) -> Ruling | None:
        """Why a difference is not held against the emulator, if it is not."""
        if self.strict or self.command is None:
            return None
        if number and Kind.FormsPrinting in score.comments:
            return self._of_the_device("kept the page before")
        without = self.command.takes("picture") and not self.command.takes("resources")
        if without and {Kind.PostScriptFile, Kind.ResourcePS} & set(score.comments):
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
