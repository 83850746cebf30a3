"""Judges a scanned sheet, and adds what was found to its run."""

import os
from dataclasses import dataclass, field
from io import BytesIO
from typing import NamedTuple

from PIL import Image

from inkproof.harness.geometry import Box, paper_named
from inkproof.harness.judge.align import Alignment, align
from inkproof.harness.judge.compare import Difference, compare
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.health import Sign, check_health
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, emulate, printer_model
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import Key, read_key
from inkproof.lab.runs.against_model import hold_to_model
from inkproof.lab.runs.verdicts import judge_probe

JUDGES = os.cpu_count() or 1  # threads; OpenCV, NumPy and Ghostscript all work outside the GIL

_VIEW_DPI = 144
_VIEW_QUALITY = 80


class SheetRef(NamedTuple):
    """A sheet, and where it is in a run."""

    folder: RunFolder
    unit: record.Unit
    job: record.Job
    sheet: record.Sheet


@dataclass
class Findings:
    """What one scan shows: a judgement for each of the sheet's results, in their order."""

    judgements: list[record.Judgement]
    problem: str | None = None
    alignment: Alignment | None = None
    differences: list[Difference] = field(default_factory=list)
    health: list[Sign] = field(default_factory=list)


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
    folder, unit, job, sheet = ref
    if job.file is None:
        return None
    done = emulate(folder.read(job.file), model_of(folder, unit), paper_named(unit.paper))
    # In a flood of pages, the one with this sheet's number is not this sheet.
    pages = [] if done.error and done.error.name == "pagelimit" else done.pages
    number = [other.code for other in job.sheets].index(sheet.code)
    return pages[number] if number < len(pages) else None


def examine(results: list[record.Result], key: Key, expected: Page | None, scan: Page) -> Findings:
    """Judges a scan without touching any record."""
    try:
        alignment = None if expected is None else align(expected, scan)
        scanned = alignment.scanned if alignment else ink_map(scan)
    except UnreadableError as error:
        unread = [record.Judgement(verdict="inconclusive", reason=str(error)) for _ in results]
        return Findings(unread, str(error))
    differences = compare(alignment) if alignment else []
    health = check_health(alignment, scan) if alignment else []
    ailment = next((sign.problem for sign in health if sign.problem and sign.spoils), None)
    judgements = []
    for result in results:
        box, (corner, outcomes) = Box(*result.box), key[result.probe]
        here = [found for found in differences if not found.box.intersection(box).empty]
        why = doubt(alignment, box) if alignment else "our emulator prints no such page to compare"
        judgements.append(
            judge_probe(result.expected, outcomes, scanned, corner, here, why, ailment)
        )
    return Findings(judgements, None, alignment, differences, health)


def judge_scan(
    ref: SheetRef, scan: Page, file: bytes, ending: str, kind: record.ScanKind, source: str = ""
) -> None:
    """`file` is the scan as it is to be kept, and `ending` that file's."""
    folder, unit, _, sheet = ref
    stem = f"{sheet.code}-{len(sheet.scans) + 1}"
    kept = record.Scan(kind=kind, file=folder.add(f"scans/{stem}{ending}", file), source=source)
    findings = examine(
        sheet.results, read_key(folder.read(sheet.outcomes)), expected_page(ref), scan
    )
    kept.problem = findings.problem
    kept.health = [
        record.Health(name=sign.name, value=sign.value, unit=sign.unit, problem=sign.problem)
        for sign in findings.health
    ]
    if findings.alignment is not None:
        _keep_pictures(folder, stem, sheet, findings, findings.alignment, kept)
    hold_to_model(folder, unit, ref.job, model_of(folder, unit), findings.judgements, stem)
    with folder.changing():
        sheet.scans.append(kept)
        # One simulated sheet is enough to take away the claim that paper was read.
        if unit.evidence.scan != "simulated":
            unit.evidence.scan = kind
        for result, judgement in zip(sheet.results, findings.judgements, strict=True):
            judgement.scan = kept.file
            # A spoilt second scan says nothing against what a good one showed.
            if not (findings.problem and result.judgements):
                result.judgements.append(judgement)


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
