"""A run in a few lines, or as one JSON object."""

import shlex
from collections.abc import Iterator

from inkproof.lab.records.claims import claim_of
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Result, Sheet, Unit

_MOST_NAMED = 3


def reason_of(unit: Unit, result: Result) -> str:
    if override := result.override:
        reason = f"overridden by {override.who or 'the operator'}: {override.reason}"
        if judged := result.judged:
            later = result.judgements[-1] is judged
            reason += f" ({'a later scan' if later else 'the judge'} says: {judged.verdict})"
        return reason
    if result.judgement is not None:
        return result.judgement.reason
    doubts = unit.unconfirmed()
    for sheet in unit.sheets():
        if sheet.code in doubts and not result.skipped and any(r is result for r in sheet.results):
            return f"its sheet has not been scanned, and is unconfirmed: {doubts[sheet.code]}"
    return result.skipped or unit.fault or "its sheet has not been scanned"


def sheet_line(sheet: Sheet) -> str:
    """What its last scan showed, with the first few probes that need a look."""
    if sheet.scans and (problem := sheet.scans[-1].problem):
        earlier = any(not scan.problem for scan in sheet.scans)
        return f"{sheet.code}: {problem}" + "; the earlier scan still counts" * earlier
    probes: dict[str, list[str]] = {}
    for result in sheet.results:
        probes.setdefault(result.counted_as, []).append(result.probe)
    counts = []
    for status, names in sorted(probes.items(), key=lambda pair: pair[0] != "match"):
        named = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
        counts.append(f"{len(names)} {status}" + f" ({named})" * (status != "match"))
    return f"{sheet.code}: {', '.join(counts)}"


def summary_lines(folder: RunFolder) -> Iterator[str]:
    for unit in folder.run.units:
        evidence = unit.evidence
        counts = ", ".join(f"{count} {status}" for status, count in unit.totals().items() if count)
        yield f"{unit.name} ({unit.model}, driver {unit.driver}): {counts or 'nothing to print'}"
        yield (
            f"  evidence: driver {evidence.driver}, printer {evidence.printer}, "
            f"scan {evidence.scan or 'none'}. {claim_of(unit)}"
        )
        if unit.fault:
            yield f"  bench fault: {unit.fault}"
        for problem in dict.fromkeys(sign.problem for sign in unit.health().values()):
            if problem:
                yield f"  printer's health: {problem}"
        for note, codes in unit.sheet_notes().items():
            yield f"  note on {', '.join(codes)}: {note}"
        for result in unit.results():
            if result.status in ("differs", "inconclusive") or result.override:
                yield f"  {result.status}: {result.probe}: {reason_of(unit, result)}"
        yield from _link_lines(folder, unit)
        if missing := [sheet.code for sheet in unit.sheets() if sheet.awaited]:
            yield f"  still missing: {', '.join(missing)}"


def _link_lines(folder: RunFolder, unit: Unit) -> Iterator[str]:
    if retries := unit.retries():
        yield f"  retries: {retries}"
    doubts = unit.unconfirmed()
    for doubt in dict.fromkeys(doubts.values()):
        yield f"  unconfirmed: {', '.join(c for c in doubts if doubts[c] == doubt)}: {doubt}"
    if doubts:
        resume = f"--resume {shlex.quote(str(folder.path))}"
        yield f"  to print again what did not come out, run at a terminal with: {resume}"


def summary_json(folder: RunFolder) -> dict[str, object]:
    return {
        "run": str(folder.path),
        "id": folder.run.id,
        "verdict": folder.run.status,
        "printers": [
            {
                "name": unit.name,
                "model": unit.model,
                "driver": unit.driver,
                "evidence": unit.evidence.model_dump(),
                "firmware": unit.firmware,
                "page_count": unit.page_count(),
                "fault": unit.fault,
                "health": [sign.model_dump() for sign in unit.health().values()],
                "retries": unit.retries(),
                "unconfirmed": unit.unconfirmed(),
                "notes": unit.sheet_notes(),
                "totals": unit.totals(),
                "missing": [sheet.code for sheet in unit.sheets() if sheet.awaited],
                "probes": [_result_json(unit, result) for result in unit.results()],
            }
            for unit in folder.run.units
        ],
    }


def _result_json(unit: Unit, result: Result) -> dict[str, object]:
    details = {"outcome", "measures", "regions"}
    judged = result.judged.model_dump(include=details) if result.judged else {}
    return {
        "name": result.probe,
        "verdict": result.status,
        "overridden": result.override is not None,
        "expected": result.expected,
        "reason": reason_of(unit, result),
        **judged,
    }
