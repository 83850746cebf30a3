"""Reading from paper which of a probe's outcomes came about.

Nothing here looks at an expected page: the limits come from Apple's documents, so that a
mistake which our driver model and our emulator share still shows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from inkproof.harness.judge.measures import Measure, Plane

if TYPE_CHECKING:
    from inkproof.harness.judge.ink import InkMap


@dataclass(frozen=True)
class Outcome:
    """`signs` tell this outcome from the others. `measures` then say how well it was done.

    An outcome with a `failure` leaves no paper: the job ends in that error.
    """

    looks: str
    signs: tuple[Measure, ...] = ()
    measures: tuple[Measure, ...] = ()
    failure: str | None = None


@dataclass(frozen=True)
class Reading:
    name: str
    value: float | None
    low: float
    high: float
    unit: str
    resolved: bool = True  # False if the scan's pixels are coarser than the limits

    @property
    def within(self) -> bool:
        return self.value is not None and self.low <= self.value <= self.high


def take(measure: Measure, sheet: "InkMap", corner: tuple[float, float]) -> Reading:
    gauge = measure.gauge
    resolved = gauge.unit != "pt" or sheet.resolution <= (measure.high - measure.low) / 2

    def reading(ink: Plane) -> Reading:
        value = gauge.read(ink, sheet)
        rounded = None if value is None else round(value, 2)
        return Reading(measure.name, rounded, measure.low, measure.high, gauge.unit, resolved)

    ink = sheet.crop(gauge.box.moved(*corner))
    first = reading(ink)
    if first.within or not (gauge.unit and ink.size):
        return first
    from inkproof.harness.judge.dust import dusted

    # A speck beside an edge looks like a full stop, so it counts unless it alone is what fails.
    second = reading(dusted(ink, sheet.per_point))
    return second if second.within else first


def outcome_seen(
    outcomes: Mapping[str, Outcome], sheet: "InkMap", corner: tuple[float, float]
) -> str | None:
    """The one outcome whose signs all hold, or None."""
    fitting = [
        name
        for name, outcome in outcomes.items()
        if outcome.failure is None
        and all(take(sign, sheet, corner).within for sign in outcome.signs)
    ]
    return fitting[0] if len(fitting) == 1 else None
