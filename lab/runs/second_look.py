"""Looks again at a probe whose measures fail, though its paper is like the expected page."""

from collections.abc import Mapping

from inkproof.fixtures.printers.probe import is_rival
from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.dust import without_dust
from inkproof.harness.judge.outcomes import Outcome
from inkproof.lab.records.format import Judgement, Measurement
from inkproof.lab.runs.verdicts import describe, judge_probe

# How far a sound printer's ink can take a reading: a tint's share, and a head's passes apart.
_BY_THE_INK = {"": 0.1, "pt": 0.3}


def second_look(
    first: Judgement,
    expected: str,
    outcomes: Mapping[str, Outcome],
    alignment: Alignment,
    corner: tuple[float, float],
    box: Box,
) -> Judgement:
    """A gauge may have taken a speck for a part of the drawing, or been misled by the ink."""
    clean = judge_probe(expected, outcomes, without_dust(alignment, box), corner, [], None)
    if clean.verdict == "match":
        return clean
    out = [one for one in first.measures if one.verdict == "differs"]
    if first.verdict != "differs" or is_rival(outcomes[expected]):
        return first
    if not (out and all(map(_is_near, out))):
        return first
    # If the expected page fails too, the job is wrong, however faithfully it was printed.
    if judge_probe(expected, outcomes, alignment.expected, corner, [], None).verdict != "match":
        return first
    reason = f"the drawing looks right, but {describe(out[0])}, which may be the printer's ink"
    return first.model_copy(update={"verdict": "inconclusive", "reason": reason, "outcome": None})


def _is_near(measure: Measurement) -> bool:
    if measure.value is None:
        return False
    beyond = max(measure.low - measure.value, measure.value - measure.high)
    return beyond < _BY_THE_INK.get(measure.unit, 0)
