"""One probe's verdict, from its outcome, its measures and the places that differ."""

from collections.abc import Mapping, Sequence

from inkproof.fixtures.printers.probe import is_pictured, is_rival
from inkproof.harness.judge.compare import Difference
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.outcomes import Outcome, Reading, outcome_seen, take
from inkproof.lab.records.format import Judgement, Measurement, Region, Verdict


def judge_probe(
    expected: str,
    outcomes: Mapping[str, Outcome],
    scanned: InkMap,
    corner: tuple[float, float],
    differences: Sequence[Difference],
    doubt: str | None,
    ailment: str | None = None,
) -> Judgement:
    """`doubt` is why the scan cannot be trusted here, and `ailment` what ails the printer."""
    seen = outcome_seen(outcomes, scanned, corner)
    wanted = outcomes[expected]
    differences = differences if is_pictured(wanted) else ()
    # The signs matter to a reader only when they are what went wrong, or all that there is.
    shown = (
        wanted.measures if seen == expected and wanted.measures else wanted.signs + wanted.measures
    )
    measures = [_measurement(take(measure, scanned, corner)) for measure in shown]
    regions = [Region(box=_rounded(found), kind=str(found.kind)) for found in differences]
    verdict, reason = _weigh(expected, seen, outcomes, measures, regions, doubt)
    if ailment and verdict != "match" and seen in (None, expected):
        # A tired printer is not a wrong one.
        verdict, reason = "inconclusive", ailment
    if verdict == "match" and is_rival(wanted):
        reason = f"the paper shows {seen!r} ({wanted.looks}), as inkproof assumes"
    return Judgement(
        verdict=verdict, reason=reason, outcome=seen, measures=measures, regions=regions
    )


def describe(measure: Measurement) -> str:
    if not measure.unit and measure.value is not None:  # the share of a box that is inked
        limits = f"{max(measure.low, 0):.0%} to {min(measure.high, 1):.0%}"
        return f"{measure.name} covers {measure.value:.0%} (limits {limits})"
    value = "not found" if measure.value is None else f"{measure.value:g} {measure.unit}".rstrip()
    return f"{measure.name} is {value} (limits {measure.low:g} to {measure.high:g})"


def _weigh(
    expected: str,
    seen: str | None,
    outcomes: Mapping[str, Outcome],
    measures: list[Measurement],
    regions: list[Region],
    doubt: str | None,
) -> tuple[Verdict, str]:
    if seen is not None and seen != expected:
        # Outcomes look so unlike each other that a poor scan does not turn one into another.
        return "differs", (
            f"the paper shows {seen!r} ({outcomes[seen].looks}), "
            f"{'where inkproof assumes' if is_rival(outcomes[seen]) else 'not'} "
            f"{expected!r} ({outcomes[expected].looks})"
        )
    if doubt is not None:
        return "inconclusive", doubt
    faults = [describe(measure) for measure in measures if measure.verdict == "differs"]
    faults += [f"{region.kind} at ({region.box[0]:g}, {region.box[1]:g})" for region in regions[:3]]
    if len(regions) > 3:
        faults.append(f"{len(regions) - 3} more places differ")
    if faults:
        return "differs", (
            "the paper shows none of the outcomes: " if seen is None else ""
        ) + "; ".join(faults)
    if coarse := [measure.name for measure in measures if measure.verdict == "inconclusive"]:
        return (
            "inconclusive",
            f"the scan is too coarse to measure {coarse[0]}; scan at 300 dpi or more",
        )
    if seen is None:
        return "inconclusive", "the paper fits more than one outcome; look at it, or print it again"
    return "match", ""


def _measurement(reading: Reading) -> Measurement:
    verdict: Verdict = "match" if reading.within else "differs"
    return Measurement(
        name=reading.name,
        value=reading.value,
        low=round(reading.low, 3),
        high=round(reading.high, 3),
        unit=reading.unit,
        verdict=verdict if reading.resolved else "inconclusive",
    )


def _rounded(difference: Difference) -> tuple[float, float, float, float]:
    left, top, right, bottom = (round(float(edge), 1) for edge in difference.box)
    return left, top, right, bottom
