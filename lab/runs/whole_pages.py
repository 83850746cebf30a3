"""Judges the pages of a ready job. They have no marks and no code, so their content tells them."""

from collections.abc import Iterable
from dataclasses import replace
from io import BytesIO

import numpy as np
from PIL import Image

from inkproof.harness.geometry import Box, paper_named
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.doubts import doubt
from inkproof.harness.page import Page
from inkproof.harness.printers import family_of
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.bench.file import ScannerEntry
from inkproof.lab.reading.any_page import Comparison, compare_pages
from inkproof.lab.records import format as record
from inkproof.lab.runs.judging import SheetRef, encoded, expected_page, model_of, stored_lettering

_MOST_NAMED = 3
_LETTER_ROOM = 1.2  # points
_LEAST_OF_A_LETTER = 0.15


def is_whole_page(sheet: record.Sheet) -> bool:
    return any(result.about == "page" for result in sheet.results)


def compared(ref: SheetRef, scan: Page, drawn: Page | None = None) -> Comparison:
    """Holds a scan to the `drawn` page, or else to our emulator's."""
    folder, unit, job, sheet = ref
    if job.file is None or (drawn := drawn or expected_page(ref)) is None:
        return Comparison("inconclusive", "our emulator prints no such page to compare")
    comparison = compare_pages(drawn, scan, stored_lettering(ref))
    if comparison.verdict == "match" or not comparison.alignment:
        return comparison
    model, number = model_of(folder, unit), job.sheets.index(sheet)
    letters = family_of(model).own_letters(
        folder.read(job.file), model, paper_named(unit.paper), number
    )
    if not letters or comparison.aligned_by != "content":
        return comparison
    alignment = _without_letters(comparison.alignment, letters)
    found, reason = compare(alignment), doubt(alignment)
    verdict: record.Verdict = "differs" if found else "inconclusive" if reason else "match"
    return replace(comparison, verdict=verdict, reason=reason, regions=found, _differences=found)


def _without_letters(alignment: Alignment, letters: Iterable[Box]) -> Alignment:
    """Wipes from both maps each letter that has ink in its place in both, whatever its shape."""
    maps = [replace(one, ink=one.ink.copy()) for one in (alignment.expected, alignment.scanned)]
    present = [
        box.inset(-_LETTER_ROOM, -_LETTER_ROOM)
        for box in letters
        if (inks := [float(one.crop(box).sum()) for one in maps])
        and min(inks) > _LEAST_OF_A_LETTER * max(inks)
    ]
    for box in present:
        for one in maps:
            one.crop(box)[:] = 0
    if maps[0].ink.sum() < alignment.expected.ink.sum() / 2:
        # What looked like the spread of ink was mostly the weight of other letters.
        maps[1] = replace(maps[1], spread=maps[0].spread, mottle=0)
    return replace(alignment, expected=maps[0], scanned=maps[1], fattened=None)


def likest(refs: Iterable[SheetRef], scan: Page) -> tuple[SheetRef, Comparison] | None:
    """The page that a scan is of, by the least area that differs. Those still awaited win a tie."""
    best: tuple[float, SheetRef, Comparison] | None = None
    pages = (ref for ref in refs if is_whole_page(ref.sheet) and ref.job.attempts)
    for ref in sorted(pages, key=lambda ref: not ref.sheet.awaited):
        if (comparison := compared(ref, scan)).aligned_by:
            area = sum(one.box.width * one.box.height for one in comparison.regions)
            if best is None or area < best[0]:
                best = area, ref, comparison
            if not area:
                break
    return best[1:] if best else None


def scan_simulated(ref: SheetRef, paper: Page, scanner: ScannerEntry) -> None:
    number = int(ref.sheet.code.rpartition("-")[2])
    simulated = simulate_scan(paper, scanner.seed + number, dpi=scanner.dpi)
    file = encoded(simulated, "JPEG")
    scan = Page(np.asarray(Image.open(BytesIO(file))), simulated.dpi)
    keep(ref, compared(ref, scan), file, ".jpg", "simulated", f"seed {scanner.seed}")


def _halved(page: Page) -> Page:
    return Page(
        np.asarray(Image.fromarray(page.pixels).reduce(2)), (page.dpi[0] / 2, page.dpi[1] / 2)
    )


def reason_for(comparison: Comparison) -> str:
    places = [f"{one.kind} at ({one.box[0]:.0f}, {one.box[1]:.0f})" for one in comparison.regions]
    if len(places) > _MOST_NAMED:
        places[_MOST_NAMED:] = [f"{len(places) - _MOST_NAMED} more places differ"]
    if comparison.verdict != "differs" or comparison.alignment is None:
        return comparison.reason or ""
    return "; ".join(places)


def keep(
    ref: SheetRef,
    comparison: Comparison,
    file: bytes,
    ending: str,
    kind: record.ScanKind,
    source: str,
) -> None:
    """Adds a scan and its verdict to the run."""
    folder, unit, _, sheet = ref
    stem, reason = f"{sheet.code}-{len(sheet.scans) + 1}", reason_for(comparison)
    scan = record.Scan(kind=kind, file=folder.add(f"scans/{stem}{ending}", file), source=source)
    scan.problem = None if comparison.aligned_by else reason
    scan.notes = comparison.notes
    regions = [
        record.Region(box=tuple(np.round(one.box, 1).tolist()), kind=str(one.kind))
        for one in comparison.regions
    ]
    judgement = record.Judgement(
        verdict=comparison.verdict, reason=reason, regions=regions, scan=scan.file
    )
    judgement.outcome = "printed" if comparison.aligned_by else None
    if comparison.alignment and (picture := comparison.picture()):

        def view(name: str, page: Page) -> str:
            return folder.add(f"views/{stem}-{name}.jpg", encoded(_halved(page), "JPEG"))

        scan.views = {
            "expected": view("expected", comparison.alignment.expected.picture()),
            "scanned": view("scanned", comparison.alignment.scanned.picture()),
            "difference": view("difference", picture),
        }
        if comparison.verdict != "match":
            judgement.difference = folder.add(f"differences/{stem}-1.png", encoded(picture, "PNG"))
    with folder.changing():
        sheet.scans.append(scan)
        if unit.evidence.scan != "simulated":
            unit.evidence.scan = kind
        sheet.results[0].judgements.append(judgement)
