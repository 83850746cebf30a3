"""Whether an emulator's page agrees with a scan, probe by probe.

The paper is the authority here, and not the documents: an emulator that shares a printer's quirk
is right.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.judge.outcomes import Outcome, outcome_seen, take
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.page import Page
from inkproof.harness.scan.files import load_scans
from inkproof.lab.records.format import Judgement, Result, Scan, Sheet, Status
from inkproof.lab.records.outcomes import read_key
from inkproof.lab.runs.judging import Findings, SheetRef, examine, stored_printing

Ruling = tuple[Status, str]


@dataclass
class Score:
    """One probe of one printer. A skipped one counts neither for nor against the emulator."""

    printer: str
    sheet: str
    probe: str
    comments: list[int]
    verdict: Status
    reason: str = ""
    difference: str | None = None
    question: str = ""

    @classmethod
    def of(cls, ref: SheetRef, result: Result, verdict: Status, reason: str = "") -> "Score":
        names = ref.unit.name, ref.sheet.code, result.probe
        return cls(*names, result.comments, verdict, reason, question=result.question)


def usable_scan(sheet: Sheet) -> Scan | None:
    return next((scan for scan in reversed(sheet.scans) if scan.problem is None), None)


def score_page(ref: SheetRef, scan: Scan, page: Page, pictures: Path | None) -> list[Score]:
    """With `pictures`, a picture of each difference is put in that folder."""
    results = ref.sheet.results
    key = read_key(ref.folder.read(ref.sheet.outcomes))
    if any(result.probe not in key for result in results):
        raise InputError(f"{ref.sheet.outcomes} does not describe the probes of its sheet")
    paper = load_scans(ref.folder.checked(scan.file), reduced=True)[0]
    findings = examine(results, key, page, paper, stored_printing(ref)._replace(twin=None))
    alignment = findings.alignment
    if alignment is None:
        ruling = _unaligned(page, findings)
        return [Score.of(ref, result, *ruling) for result in results]
    scores = []
    found = zip(results, findings.judgements, findings.doubts, strict=True)
    for number, (result, seen, doubt) in enumerate(found, 1):
        ruling = _rule(result, seen, *key[result.probe], alignment, doubt, findings.ailment)
        score = Score.of(ref, result, *ruling)
        if pictures and score.verdict == "differs":
            path = pictures / f"{ref.sheet.code}-{number}.png"
            difference_image(alignment, findings.differences, Box(*result.box)).save(path)
            score.difference = str(path)
        scores.append(score)
    return scores


def _unaligned(page: Page, findings: Findings) -> Ruling:
    try:
        ink_map(page)
    except UnreadableError:
        return "differs", "the emulator's page does not show the whole sheet with its marks"
    return "inconclusive", findings.problem or ""


def _rule(
    result: Result,
    paper: Judgement,
    corner: tuple[float, float],
    outcomes: Mapping[str, Outcome],
    alignment: Alignment,
    doubt: str | None,
    ailment: str | None,
) -> Ruling:
    if (override := result.override) and override.verdict == "inconclusive":
        return "skipped", f"the operator does not trust this paper: {override.reason}"
    drawn = outcome_seen(outcomes, alignment.expected, corner)
    if drawn and paper.outcome and drawn != paper.outcome:
        return "differs", f"the emulator draws {drawn!r}, and the paper shows {paper.outcome!r}"
    if doubt:
        return "inconclusive", doubt
    faults = []
    if paper.outcome:
        for measure in outcomes[paper.outcome].signs + outcomes[paper.outcome].measures:
            ours = take(measure, alignment.expected, corner)
            theirs = take(measure, alignment.scanned, corner)
            if ours.resolved and theirs.resolved and theirs.within and not ours.within:
                value = "not found" if ours.value is None else f"{ours.value:g} {ours.unit}".strip()
                faults.append(f"{ours.name} is {value}, against {theirs.value:g} on paper")
    faults += [f"on paper, {one.kind} at ({one.box[0]:g}, {one.box[1]:g})" for one in paper.regions]
    if faults and ailment:
        return "inconclusive", ailment
    return ("differs", "; ".join(faults[:3])) if faults else ("match", "")
