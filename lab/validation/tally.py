"""An emulator's scores, added up by printer and by comment."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from inkproof.harness.quickdraw import Kind
from inkproof.lab.records.format import Run, Unit, Verdict
from inkproof.lab.validation.scoring import Score

_STATUSES = "match", "differs", "inconclusive", "skipped"
_LONGEST_LIST = 6


def verdict_of(scores: Iterable[Score]) -> Verdict:
    """With nothing scored there is no match."""
    found = {score.verdict for score in scores}
    order: tuple[Verdict, ...] = "differs", "inconclusive", "match"
    return next((verdict for verdict in order if verdict in found), "inconclusive")


def tally_json(run: Run, scores: Sequence[Score]) -> dict[str, object]:
    units = _by_unit(run, scores)
    return {
        "id": run.id,
        "verdict": verdict_of(scores),
        "simulated": any(_caveat(unit) for unit, _ in units),
        "totals": _totals(scores),
        "printers": [
            {
                "name": unit.name,
                "model": unit.model,
                "evidence": unit.evidence.model_dump(),
                "caveat": _caveat(unit),
                "totals": _totals(own),
            }
            for unit, own in units
        ],
        "comments": {kind.name: _totals(own) for kind, own in _by_comment(scores)},
        "probes": [*map(asdict, scores)],
    }


def tally_lines(run: Run, scores: Sequence[Score]) -> Iterator[str]:
    for kind, own in _by_comment(scores):
        yield f"{int(kind)} {kind.name:<20}{_counts(own)}"
    for unit, own in _by_unit(run, scores):
        yield f"{unit.name} ({unit.model}): {_counts(own)}"
        alike: dict[tuple[str, str], list[str]] = {}
        for score in own:
            if score.verdict != "match":
                alike.setdefault((score.verdict, score.reason), []).append(score.probe)
        for (verdict, reason), probes in sorted(alike.items(), key=lambda item: item[0][0]):
            names = ", ".join(probes) if len(probes) <= _LONGEST_LIST else f"{len(probes)} probes"
            yield f"  {verdict}: {names}: {reason}"
        if caveat := _caveat(unit):
            yield f"  {caveat}"
    scored = sum(score.verdict != "skipped" for score in scores)
    yield f"{verdict_of(scores)}: {_totals(scores)['match']} of {scored} scored probes agree"


def _caveat(unit: Unit) -> str | None:
    if unit.evidence.scan == "simulated":
        cause = "The scans were simulated"
    elif unit.evidence.printer == "virtual":
        cause = "The printer was virtual"
    else:
        return None
    return f"{cause}: this is a comparison with inkproof's own emulator, and not with paper."


def _totals(scores: Iterable[Score]) -> dict[str, int]:
    counts = Counter[str](score.verdict for score in scores)
    return {status: counts[status] for status in _STATUSES}


def _counts(scores: Iterable[Score]) -> str:
    return ", ".join(f"{count} {status}" for status, count in _totals(scores).items() if count)


def _by_unit(run: Run, scores: Sequence[Score]) -> list[tuple[Unit, list[Score]]]:
    groups = ((unit, [one for one in scores if one.printer == unit.name]) for unit in run.units)
    return [(unit, own) for unit, own in groups if own]


def _by_comment(scores: Sequence[Score]) -> list[tuple[Kind, list[Score]]]:
    groups = ((kind, [one for one in scores if kind in one.comments]) for kind in Kind)
    return [(kind, own) for kind, own in groups if own]
