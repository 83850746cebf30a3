"""Reads from a printed survey which comments a driver honoured, and which models do the same."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from inkproof.fixtures import line_layout, survey
from inkproof.fixtures.colour import NO_GREY
from inkproof.fixtures.probe import Probe, Target
from inkproof.harness.drivers import DRIVERS
from inkproof.harness.errors import BenchError
from inkproof.harness.judge.code import named
from inkproof.harness.judge.doubts import SHADOW
from inkproof.harness.judge.ink import InkMap, ink_map
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.judge.outcomes import outcome_seen
from inkproof.harness.page import Page
from inkproof.harness.quickdraw import Kind
from inkproof.lab.records.outcomes import Key, read_key

HONOURED, IGNORED, UNKNOWN = "honoured", "ignored", "unknown"

Seen = Mapping[str, str | None]


class _Reading(NamedTuple):
    """What a probe's outcomes say of a comment, and the comment without which it has no effect."""

    probe: str
    meanings: Mapping[str, str]
    needs: Kind | None = None


_PLAIN = {"honoured": HONOURED, "ignored": IGNORED}
_TURNS = _PLAIN | {"backwards": "backwards"}
_ENDS = {"ended": HONOURED, "leaks": IGNORED}
_PARTS = {"separate": HONOURED, "gathered": IGNORED}
_WIDTHS = {"scales the pen": HONOURED, "accumulates": "accumulates", "replaces": "replaces"}
_READINGS = {
    Kind.TextBegin: _Reading("text-rotate-integer", _TURNS),
    Kind.TextEnd: _Reading("text-end", _ENDS, Kind.TextBegin),
    Kind.TextCenter: _Reading("text-center", _PLAIN | {"about the start": IGNORED}, Kind.TextBegin),
    Kind.LineLayoutOff: _Reading("line-layout-off", _PLAIN),
    Kind.LineLayoutOn: _Reading(
        "line-layout-on", {"laid out": HONOURED, "leaks": IGNORED}, Kind.LineLayoutOff
    ),
    Kind.StringEnd: _Reading("string-end", _PARTS, Kind.LineLayoutOff),
    Kind.StringBegin: _Reading("string-begin", _PARTS, Kind.LineLayoutOff),
    Kind.ClientLineLayout: _Reading("client-line-layout", _PLAIN),
    Kind.PolyBegin: _Reading("poly-ignore", _PLAIN),
    Kind.PolySmooth: _Reading("poly-smooth-closed", _PLAIN | {"left open": HONOURED}),
    Kind.PolyIgnore: _Reading("poly-ignore", _PLAIN),
    Kind.PolyEnd: _Reading("poly-end", _ENDS, Kind.PolyBegin),
    Kind.PolyClose: _Reading("poly-close", _PLAIN | {"left open": IGNORED}, Kind.PolySmooth),
    Kind.DashedLine: _Reading("dashed-line", _PLAIN),
    Kind.DashedStop: _Reading("dashed-stop", _ENDS, Kind.DashedLine),
    Kind.SetLineWidth: _Reading("line-width-rule", _WIDTHS | _PLAIN),
    Kind.PostScriptBegin: _Reading("hides-rect", _PLAIN),
    Kind.PostScriptEnd: _Reading("postscript-end", _ENDS, Kind.PostScriptBegin),
    Kind.PostScriptHandle: _Reading(
        "postscript-handle", _PLAIN | {"both": HONOURED, "nothing": IGNORED}
    ),
    Kind.TextIsPostScript: _Reading("text-is-postscript", _PLAIN | {"nothing": "drops the text"}),
    Kind.PSBeginNoSave: _Reading("no-save-hides", _PLAIN),
    Kind.SetGrayLevel: _Reading("set-gray-level", _PLAIN),
    Kind.RotateBegin: _Reading("rotate-integer", _TURNS),
    Kind.RotateEnd: _Reading("rotate-end", _ENDS, Kind.RotateBegin),
    Kind.RotateCenter: _Reading("rotate-center", _PLAIN, Kind.RotateBegin),
    Kind.CMComment: _Reading("cm-icc-profile", _PLAIN),
    Kind.CMEndProfile: _Reading("cm-end-profile", _ENDS, Kind.CMComment),
    Kind.CMDisableMatching: _Reading(
        "cm-disable-matching", {"unmatched": HONOURED, "matched": IGNORED}, Kind.CMComment
    ),
    Kind.CMEnableMatching: _Reading("cm-enable-matching", _PLAIN, Kind.CMComment),
    Kind.FillColorTable: _Reading("iigs-fill-color-table", _PLAIN),
    Kind.ChangeSCBs: _Reading("iigs-every-line", _PLAIN),
}
# These count on Helvetica 10 being as Apple made it, so in another font they may show no outcome.
_NEED_THE_FONT = frozenset(probe.name for probe in line_layout.PROBES)
_NEED_GREY = ("cm-", "iigs-", "limit-colour-pattern")
# At 72 dpi one dot is 1 pt, and without Color QuickDraw no pattern has colour.
_ANY_DRIVER_MAY = ("one-point-pen", "1 pt"), ("limit-colour-pattern", "unsupported")

# The first survey's cells are stored, since its sheets outlive its probes. In those below, a
# driver that honours the comment may leave the mark of one that does not.
_FIRST_CODE = "SURVEY-1"
_ONE_SIDED = ("line-layout-off", "client-line-layout", "poly-ignore", "poly-close")


@dataclass(frozen=True)
class Identity:
    """`nearest` gives, for each model that does not fit, the probes in which it differs."""

    comments: dict[str, str]
    drivers: list[str]
    probes: dict[str, str | None]
    nearest: dict[str, list[str]]
    not_surveyed: list[str]


def identify(pages: Iterable[Page]) -> Identity:
    """Pages that are not the survey are passed over. Several scans of it must agree."""
    readings = [
        (code, _read(ink_map(placed), code))
        for code, placed in map(named, pages)
        if code in (survey.CODE, _FIRST_CODE)
    ]
    if not readings:
        raise BenchError(
            "none of these is a readable scan of the survey sheet. Write it with "
            "`inkproof sheets --survey --out DIR`, print it, and scan all of it at 300 dpi"
        )
    code = survey.CODE if survey.CODE in dict(readings) else _FIRST_CODE
    seen = _agreed([reading for its_code, reading in readings if its_code == code])
    telling = _telling(seen) if code == survey.CODE else _telling_on_first(seen)
    probes = [cell.probe for cell in survey.layout().cells if cell.probe.name in telling]
    misfits = {name: _misfits(Target(model), probes, telling) for name, model in DRIVERS.items()}
    by_nearness = sorted(misfits.items(), key=lambda item: len(item[1]))
    return Identity(
        {kind.name: _comment(kind, telling) for kind in sorted(_READINGS)},
        [name for name, probes in misfits.items() if not probes],
        seen,
        {name: probes for name, probes in by_nearness if probes},
        [kind.name for kind in Kind if kind not in _READINGS],
    )


def _read(sheet: InkMap, code: str | None) -> dict[str, str | None]:
    if sheet.shaded(SHEET):
        raise BenchError(SHADOW)
    key: Key = {c.probe.name: (c.corner, c.probe.outcomes) for c in survey.layout().cells}
    if code == _FIRST_CODE:
        key = read_key(Path(__file__).with_name("survey-1.json").read_bytes())
    return {name: outcome_seen(outcomes, sheet, corner) for name, (corner, outcomes) in key.items()}


def _agreed(readings: list[dict[str, str | None]]) -> dict[str, str | None]:
    seen: dict[str, str | None] = {}
    for name in readings[0]:
        found = {reading[name] for reading in readings} - {None}
        if len(found) > 1:
            raise BenchError(f"the scans disagree about {name}; give those of one driver at a time")
        seen[name] = found.pop() if found else None
    return seen


def _telling(seen: Seen) -> dict[str, str | None]:
    """Without the readings that come of the Macintosh, and not of its driver."""
    in_its_font = seen["line-layout-on"] == "laid out"
    has_grey = NO_GREY not in seen.values()
    return {
        name: outcome
        for name, outcome in seen.items()
        if name not in _NEED_THE_FONT or (in_its_font and outcome is not None)
        if has_grey or not name.startswith(_NEED_GREY)
        if (name, outcome) not in _ANY_DRIVER_MAY
    }


def _telling_on_first(seen: Seen) -> dict[str, str | None]:
    """There string-end asked what string-gathering does, and no block showed if grey prints."""
    doubtful = {name for name in _ONE_SIDED if seen[name] != "honoured"} | {"string-end"}
    if "line-layout-off" in doubtful:
        doubtful |= _NEED_THE_FONT
    if seen["cm-end-profile"] == "leaks" and seen["cm-disable-matching"] == "matched":
        doubtful |= {name for name in seen if name.startswith(_NEED_GREY)}
    telling = {name: outcome for name, outcome in seen.items() if name not in doubtful}
    if "line-layout-off" in telling and seen["string-end"]:
        telling |= {"string-gathering": seen["string-end"], "string-end": seen["string-begin"]}
    return telling


def _misfits(target: Target, probes: Iterable[Probe], seen: Seen) -> list[str]:
    return [probe.name for probe in probes if seen[probe.name] != probe.expect(target)]


def _comment(kind: Kind, seen: Seen) -> str:
    probe, meanings, needs = _READINGS[kind]
    if needs is not None and (first := _comment(needs, seen)) in (IGNORED, UNKNOWN):
        return first
    if meanings is _PARTS and (unparted := seen.get("string-gathering")) != "gathered":
        return IGNORED if unparted else UNKNOWN  # there is nothing for the comment to undo
    return meanings.get(seen.get(probe) or "", UNKNOWN)
