"""Judges a scanned sheet, and adds what was found to its run."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from io import BytesIO
from typing import NamedTuple

from PIL import Image

from inkproof.harness.geometry import Box, Paper, paper_named
from inkproof.harness.judge.align import Alignment, align
from inkproof.harness.judge.compare import Difference, Kind, compare_each
from inkproof.harness.judge.cores import CORES
from inkproof.harness.judge.doubts import (
    FILLED,
    NO_WEDGE,
    SHADOW,
    WEIGHT,
    doubt,
    flaw,
    misleading,
    tone_curve_explains,
)
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.health import Sign, check_health
from inkproof.harness.judge.ink import InkMap, ink_map
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.notes import notes_on
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.register import Registration, place
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, emulate, printer_model
from inkproof.lab.reading.second_run import lettering_and_twin, lettering_on_paper
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import Key, read_key
from inkproof.lab.runs.against_model import hold_to_model
from inkproof.lab.runs.second_look import second_look
from inkproof.lab.runs.verdicts import judge_probe

JUDGES = CORES

# Points at a cell's sides and foot into which a neighbour's drawing or rule may stray.
_CLEAR_OF_NEIGHBOURS = 2.5
_WEIGHTS = (Kind.WIDER, Kind.NARROWER, Kind.DARKER, Kind.LIGHTER)
_VIEW_DPI = 144
_VIEW_QUALITY = 80


class SheetRef(NamedTuple):
    """A sheet, and where it is in a run."""

    folder: RunFolder
    unit: record.Unit
    job: record.Job
    sheet: record.Sheet


class Printing(NamedTuple):
    """What the job and the model tell the judge, beyond the expected page."""

    lettering: Sequence[Line] = ()
    has_head: bool = True
    twin: Plane | None = None
    """Our emulator's page, rounded the other way. It says nothing of another emulator's."""


@dataclass
class Findings:
    """What one scan shows: a judgement for each of the sheet's results, in their order."""

    judgements: list[record.Judgement]
    problem: str | None = None
    alignment: Alignment | None = None
    differences: list[Difference] = field(default_factory=list)
    health: list[Sign] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str | None] = field(default_factory=list)
    """For each result, why the scan cannot be trusted there."""

    @property
    def ailment(self) -> str | None:
        """What is wrong with the printer or the scan that could fail a sound probe."""
        problems = [sign.problem for sign in self.health if sign.spoils]
        return next(
            filter(None, [*problems, flaw(self.alignment) if self.alignment else None]), None
        )


def sheets_of(folder: RunFolder) -> dict[str, SheetRef]:
    return {
        sheet.code: SheetRef(folder, unit, job, sheet)
        for unit in folder.run.units
        for job in unit.jobs
        for sheet in job.sheets
    }


def model_of(folder: RunFolder, unit: record.Unit) -> PrinterModel:
    return printer_model(str(folder.checked(unit.ppd)) if unit.ppd else unit.model)


def expected_page(ref: SheetRef) -> Page | None:
    """What our emulator makes of the stored job. None if the job dies before this sheet."""
    folder, unit, job, _ = ref
    if job.file is None:
        return None
    done = emulate(folder.read(job.file), model_of(folder, unit), paper_named(unit.paper))
    # In a flood of pages, the one with this sheet's number is not this sheet.
    pages = [] if done.error and done.error.name == "pagelimit" else done.pages
    number = _page_number(ref)
    return pages[number] if number < len(pages) else None


def printing_of(job: bytes, model: PrinterModel, paper: Paper, number: int) -> Printing:
    lettering, twin = lettering_and_twin(job, model, paper, number)
    return Printing(lettering, not model.postscript, twin)


def stored_printing(ref: SheetRef) -> Printing:
    folder, unit, job, _ = ref
    if job.file is None:
        return Printing()
    model, paper = model_of(folder, unit), paper_named(unit.paper)
    return printing_of(folder.read(job.file), model, paper, _page_number(ref))


def stored_lettering(ref: SheetRef) -> list[Line]:
    """For a page without marks, in points from the paper's corner."""
    folder, unit, job, _ = ref
    if job.file is None:
        return []
    model, paper = model_of(folder, unit), paper_named(unit.paper)
    return lettering_on_paper(folder.read(job.file), model, paper, _page_number(ref))


def _page_number(ref: SheetRef) -> int:
    return [sheet.code for sheet in ref.job.sheets].index(ref.sheet.code)


def examine(
    results: list[record.Result],
    key: Key,
    expected: Page | None,
    scan: Page | Registration,
    printing: Printing | None = None,
) -> Findings:
    """Judges a scan without touching any record."""
    printing = printing or Printing()
    try:
        placed = place(scan)
        if expected is None:
            return _by_outcomes(results, key, ink_map(placed))
        alignment = align(expected, placed, printing.lettering)
    except UnreadableError as error:
        return Findings([_inconclusive(str(error)) for _ in results], str(error))
    alignment = replace(alignment, same_dots=printing.has_head, twin=printing.twin)
    health = check_health(alignment, placed, has_head=printing.has_head)
    findings = Findings([], None, alignment, health=health, notes=notes_on(alignment))
    boxes = [_drawing(result, key[result.probe][0]) for result in results]
    for result, box, here in zip(results, boxes, compare_each(alignment, boxes), strict=True):
        corner, outcomes = key[result.probe]
        why = _doubt(alignment, box, here)
        judgement = judge_probe(
            result.expected, outcomes, alignment.scanned, corner, here, why, findings.ailment
        )
        if judgement.verdict != "match" and not (here or why):
            judgement = second_look(judgement, result.expected, outcomes, alignment, corner, box)
        blind = misleading(alignment, box)
        findings.judgements.append(_inconclusive(blind) if blind else judgement)
        findings.doubts.append(why)
        findings.differences += here
    return findings


def _by_outcomes(results: list[record.Result], key: Key, scanned: InkMap) -> Findings:
    judgements, why = [], "our emulator prints no such page to compare"
    for result in results:
        corner, outcomes = key[result.probe]
        judgement = judge_probe(result.expected, outcomes, scanned, corner, [], why)
        judgements.append(_inconclusive(SHADOW) if scanned.shaded(Box(*result.box)) else judgement)
    return Findings(judgements)


def _inconclusive(reason: str) -> record.Judgement:
    return record.Judgement(verdict="inconclusive", reason=reason)


def _drawing(result: record.Result, corner: tuple[float, float]) -> Box:
    """A probe's cell without its caption. A picture has the whole content, and no caption."""
    box = Box(*result.box)
    if box == CONTENT:
        return box
    clear = box.inset(_CLEAR_OF_NEIGHBOURS, _CLEAR_OF_NEIGHBOURS)
    return clear._replace(top=max(box.top, corner[1]))


def _doubt(alignment: Alignment, box: Box, differences: list[Difference]) -> str | None:
    why = doubt(alignment, box)
    # The wedge shows how far greys fill in. That can hide a difference, but it makes none.
    if why and not (why == FILLED and differences and alignment.tones):
        return why
    if differences and alignment.thresholded and all(one.kind in _WEIGHTS for one in differences):
        return WEIGHT
    return NO_WEDGE if tone_curve_explains(alignment, box, differences) else None


def judge_scan(
    ref: SheetRef,
    scan: Page | Registration,
    file: bytes,
    ending: str,
    kind: record.ScanKind,
    source: str = "",
    made: datetime | None = None,
) -> record.Scan:
    """`file` is the scan as it is to be kept, and `ending` that file's. None is kept twice."""
    folder, unit, _, sheet = ref
    stem, twin = f"{sheet.code}-{len(sheet.scans) + 1}", twin_of(ref, file)
    if twin:
        stem = f"{sheet.code}-again-{len(sheet.results[0].judgements)}"
    kept = twin or record.Scan(
        kind=kind, file=folder.add(f"scans/{stem}{ending}", file), source=source, made=made
    )
    key = read_key(folder.read(sheet.outcomes))
    findings = examine(sheet.results, key, expected_page(ref), scan, stored_printing(ref))
    kept.problem, kept.notes = findings.problem, findings.notes
    kept.health = [
        record.Health(name=sign.name, value=sign.value, unit=sign.unit, problem=sign.problem)
        for sign in findings.health
    ]
    if findings.alignment is not None:
        _keep_pictures(folder, stem, sheet, findings, findings.alignment, kept)
    hold_to_model(folder, unit, ref.job, model_of(folder, unit), findings.judgements, stem)
    with folder.changing():
        sheet.scans += [] if twin else [kept]
        # One simulated sheet is enough to take away the claim that paper was read.
        if unit.evidence.scan != "simulated":
            unit.evidence.scan = kind
        for result, judgement in zip(sheet.results, findings.judgements, strict=True):
            judgement.scan = kept.file
            # A spoilt second scan says nothing against what a good one showed.
            if not (findings.problem and result.judgements):
                result.judgements.append(judgement)
    return kept


def twin_of(ref: SheetRef, file: bytes) -> record.Scan | None:
    """The sheet's scan that is these very bytes."""
    digest, files = hashlib.sha256(file).hexdigest(), ref.folder.run.files
    return next((one for one in reversed(ref.sheet.scans) if files.get(one.file) == digest), None)


def _keep_pictures(
    folder: RunFolder,
    stem: str,
    sheet: record.Sheet,
    findings: Findings,
    alignment: Alignment,
    scan: record.Scan,
) -> None:
    overlay = difference_image(alignment, findings.differences)
    scan.views = {
        "expected": folder.add(f"views/{stem}-expected.jpg", _view(alignment.expected.picture())),
        "scanned": folder.add(f"views/{stem}-scanned.jpg", _view(alignment.scanned.picture())),
        "difference": folder.add(f"views/{stem}-difference.jpg", _view(overlay)),
    }
    pairs = zip(sheet.results, findings.judgements, strict=True)
    for number, (result, judgement) in enumerate(pairs, 1):
        if judgement.verdict != "match":
            close_up = difference_image(alignment, findings.differences, Box(*result.box))
            judgement.difference = folder.add(
                f"differences/{stem}-{number}.png", encoded(close_up, "PNG")
            )


def _view(page: Page) -> bytes:
    image = Image.fromarray(page.pixels)
    size = (
        round(image.width * _VIEW_DPI / page.dpi[0]),
        round(image.height * _VIEW_DPI / page.dpi[1]),
    )
    data = BytesIO()
    image.resize(size, Image.Resampling.BOX).save(data, "JPEG", quality=_VIEW_QUALITY)
    return data.getvalue()


def encoded(page: Page, image_format: str) -> bytes:
    data = BytesIO()
    Image.fromarray(page.pixels).save(
        data, image_format, dpi=page.dpi, quality=92, compress_level=3
    )
    return data.getvalue()
