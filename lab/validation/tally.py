"""An emulator's scores, added up by printer and by comment."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from inkproof.harness.quickdraw import Kind
from inkproof.lab.records.format import Run, Unit, Verdict
from inkproof.lab.validation.replay import Validation
from inkproof.lab.validation.scoring import Score

_STATUSES = "match", "differs", "inconclusive", "skipped"
_LONGEST_LIST = 6


def verdict_of(validation: Validation) -> Verdict:
    """With nothing scored there is no match."""
    found = {score.verdict for score in validation.scores}
    found |= {"differs" for finding in validation.findings if finding.fails}
    order: tuple[Verdict, ...] = "differs", "inconclusive", "match"
    return next((verdict for verdict in order if verdict in found), "inconclusive")


def tally_json(run: Run, validation: Validation) -> dict[str, object]:
    scores = validation.scores
    units = by_unit(run, scores)
    return {
        "id": run.id,
        "verdict": verdict_of(validation),
        "simulated": any(caveat(unit) for unit, _ in units),
        "totals": _totals(scores),
        "printers": [
            {
                "name": unit.name,
                "model": unit.model,
                "evidence": unit.evidence.model_dump(),
                "caveat": caveat(unit),
                "totals": _totals(own),
            }
            for unit, own in units
        ],
        "comments": {kind.name: _totals(own) for kind, own in _by_comment(scores)},
        "findings": [*map(asdict, validation.findings)],
        "probes": [*map(asdict, scores)],
        "pages": [*map(asdict, validation.pages)],
    }


def tally_lines(run: Run, validation: Validation) -> Iterator[str]:
    scores = validation.scores
    for kind, own in _by_comment(scores):
        yield f"{int(kind)} {kind.name:<20}{counts(own)}"
    for unit, own in by_unit(run, scores):
        yield f"{unit.name} ({unit.model}): {counts(own)}"
        for finding in validation.findings:
            if finding.printer == unit.name:
                yield f"  {'differs' if finding.fails else 'note'}: {finding.text}"
        for (verdict, reason), alike in grouped(own).items():
            names = ", ".join(score.probe for score in alike)
            names = names if len(alike) <= _LONGEST_LIST else f"{len(alike)} probes"
            yield f"  {verdict}: {names}: {reason}"
        if stand_in := caveat(unit):
            yield f"  {stand_in}"
    agreed = f"{_totals(scores)['match']} of {validation.scored} scored probes agree"
    failed = dict.fromkeys(finding.subject for finding in validation.findings if finding.fails)
    but = f"; the pages fail on {' and '.join(failed)}" if failed else ""
    yield f"{verdict_of(validation)}: {agreed}{but}"


def grouped(scores: Iterable[Score]) -> dict[tuple[str, str], list[Score]]:
    """Those that do not match, by verdict and reason."""
    alike: dict[tuple[str, str], list[Score]] = {}
    for score in sorted(scores, key=lambda score: score.verdict):
        if score.verdict != "match":
            alike.setdefault((score.verdict, score.reason), []).append(score)
    return alike


def caveat(unit: Unit) -> str | None:
    if unit.evidence.scan == "simulated":
        cause = "The scans were simulated"
    elif unit.evidence.printer == "virtual":
        cause = "The printer was virtual"
    else:
        return None
    return f"{cause}: this is a comparison with inkproof's own emulator, and not with paper."


def _totals(scores: Iterable[Score]) -> dict[str, int]:
    found = Counter[str](score.verdict for score in scores)
    return {status: found[status] for status in _STATUSES}


def counts(scores: Iterable[Score]) -> str:
    return ", ".join(f"{count} {status}" for status, count in _totals(scores).items() if count)


def by_unit(run: Run, scores: Sequence[Score]) -> list[tuple[Unit, list[Score]]]:
    groups = ((unit, [one for one in scores if one.printer == unit.name]) for unit in run.units)
    return [(unit, own) for unit, own in groups if own]


def _by_comment(scores: Sequence[Score]) -> list[tuple[Kind, list[Score]]]:
    groups = ((kind, [one for one in scores if kind in one.comments]) for kind in Kind)
    return [(kind, own) for kind, own in groups if own]
