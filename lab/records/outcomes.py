"""How a sheet's probes are read, stored beside it.

A run carries its own limits, so it can be judged years later, and without the user's own probes.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from inkproof.fixtures.printers.gauges import Extent, Gain
from inkproof.fixtures.printers.probe import PrinterOutcome, is_pictured, is_rival
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.judge import measures
from inkproof.harness.judge.measures import Gauge, Measure
from inkproof.harness.judge.outcomes import Outcome

Corner = tuple[float, float]
Key = dict[str, tuple[Corner, Mapping[str, Outcome]]]  # by probe

_GAUGES: dict[str, type[Gauge]] = {
    "coverage": measures.Coverage,
    "edge": measures.Edge,
    "widest gap": measures.WidestGap,
    "angle": measures.Angle,
    "thickness": measures.Thickness,
    "dashing": measures.Dashing,
    "extent": Extent,
    "gain": Gain,
}
_GAUGE_NAMES = {gauge: name for name, gauge in _GAUGES.items()}


class _Measure(BaseModel):
    name: str
    gauge: str
    box: Box
    options: dict[str, Any]
    low: float
    high: float


class _Outcome(BaseModel):
    looks: str
    signs: list[_Measure]
    measures: list[_Measure]
    failure: str | None
    pictured: bool = True
    rival: bool = False


class _Probe(BaseModel):
    corner: Corner
    outcomes: dict[str, _Outcome]


_FILE = TypeAdapter(dict[str, _Probe])


def write_key(key: Key) -> bytes:
    return _FILE.dump_json(
        {
            probe: _Probe(
                corner=corner, outcomes={name: _stored(o) for name, o in outcomes.items()}
            )
            for probe, (corner, outcomes) in key.items()
        },
        exclude_defaults=True,
    )


def read_key(data: bytes) -> Key:
    try:
        return {
            name: (probe.corner, {label: _outcome(o) for label, o in probe.outcomes.items()})
            for name, probe in _FILE.validate_json(data).items()
        }
    except (ValidationError, KeyError, TypeError) as error:
        raise InputError(f"a sheet's outcomes cannot be read: {error}") from None


def _stored(outcome: Outcome) -> _Outcome:
    def stored(measure: Measure) -> _Measure:
        gauge: Any = measure.gauge
        if type(gauge) not in _GAUGE_NAMES:
            raise InputError(f"the measure {measure.name!r} needs one of inkproof's own gauges")
        options = asdict(gauge)
        return _Measure(
            name=measure.name,
            gauge=_GAUGE_NAMES[type(gauge)],
            box=options.pop("box"),
            options=options,
            low=measure.low,
            high=measure.high,
        )

    return _Outcome(
        looks=outcome.looks,
        signs=[*map(stored, outcome.signs)],
        measures=[*map(stored, outcome.measures)],
        failure=outcome.failure,
        pictured=is_pictured(outcome),
        rival=is_rival(outcome),
    )


def _outcome(stored: _Outcome) -> Outcome:
    def measure(one: _Measure) -> Measure:
        gauge: Any = _GAUGES[one.gauge]
        return Measure(one.name, gauge(one.box, **one.options), one.low, one.high)

    signs, measured = tuple(map(measure, stored.signs)), tuple(map(measure, stored.measures))
    if stored.pictured and not stored.rival:
        return Outcome(stored.looks, signs, measured, stored.failure)
    return PrinterOutcome(stored.looks, signs, measured, None, stored.pictured, stored.rival)
