"""Reads from a printed survey which comments a driver honoured, and which models do the same."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from inkproof.fixtures import line_layout, survey
from inkproof.fixtures.probe import Target
from inkproof.fixtures.sheets import Cell
from inkproof.harness.drivers import DRIVERS
from inkproof.harness.errors import BenchError
from inkproof.harness.judge.code import read_code
from inkproof.harness.judge.ink import InkMap, ink_map
from inkproof.harness.judge.outcomes import outcome_seen
from inkproof.harness.page import Page
from inkproof.harness.quickdraw import Kind

HONOURED, IGNORED, UNKNOWN = "honoured", "ignored", "unknown"

Seen = Mapping[str, str | None]

_PLAIN = {"honoured": HONOURED, "ignored": IGNORED}
_ENDS = {"ended": HONOURED, "leaks": IGNORED}
# For each comment: its probe, what that probe's outcomes say of it, and the comment without which
# it can have no effect.
_READINGS: dict[Kind, tuple[str, dict[str, str], Kind | None]] = {
    Kind.TextBegin: ("text-rotate-integer", _PLAIN | {"backwards": "backwards"}, None),
    Kind.TextEnd: ("text-end", _ENDS, Kind.TextBegin),
    Kind.TextCenter: ("text-center", _PLAIN | {"about the start": IGNORED}, Kind.TextBegin),
    Kind.LineLayoutOff: ("line-layout-off", _PLAIN, None),
    Kind.LineLayoutOn: (
        "line-layout-on",
        {"laid out": HONOURED, "leaks": IGNORED},
        Kind.LineLayoutOff,
    ),
    Kind.StringEnd: ("string-end", {"gathered": HONOURED, "separate": IGNORED}, Kind.LineLayoutOff),
    Kind.StringBegin: ("string-begin", {"separate": HONOURED, "gathered": IGNORED}, Kind.StringEnd),
    Kind.ClientLineLayout: ("client-line-layout", _PLAIN, None),
    Kind.PolySmooth: ("poly-smooth-closed", _PLAIN | {"left open": HONOURED}, None),
    Kind.PolyIgnore: ("poly-ignore", _PLAIN, None),
    Kind.PolyBegin: ("poly-ignore", _PLAIN, None),
    Kind.PolyEnd: ("poly-end", _ENDS, Kind.PolyBegin),
    Kind.PolyClose: ("poly-close", _PLAIN | {"left open": IGNORED}, Kind.PolySmooth),
    Kind.DashedLine: ("dashed-line", _PLAIN, None),
    Kind.DashedStop: ("dashed-stop", _ENDS, Kind.DashedLine),
    Kind.SetLineWidth: (
        "line-width-rule",
        {
            "scales the pen": HONOURED,
            "accumulates": "accumulates",
            "replaces": "replaces",
            **_PLAIN,
        },
        None,
    ),
    Kind.PostScriptBegin: ("hides-rect", _PLAIN, None),
    Kind.PostScriptEnd: ("postscript-end", _ENDS, Kind.PostScriptBegin),
    Kind.PostScriptHandle: (
        "postscript-handle",
        _PLAIN | {"both": HONOURED, "nothing": IGNORED},
        None,
    ),
    Kind.TextIsPostScript: ("text-is-postscript", _PLAIN | {"nothing": IGNORED}, None),
    Kind.PSBeginNoSave: ("no-save-hides", _PLAIN, None),
    Kind.SetGrayLevel: ("set-gray-level", _PLAIN, None),
    Kind.RotateBegin: ("rotate-integer", _PLAIN | {"backwards": "backwards"}, None),
    Kind.RotateEnd: ("rotate-end", _ENDS, Kind.RotateBegin),
    Kind.RotateCenter: ("rotate-center", _PLAIN, Kind.RotateBegin),
    Kind.CMComment: ("cm-icc-profile", _PLAIN, None),
    Kind.CMEndProfile: ("cm-end-profile", _ENDS, Kind.CMComment),
    Kind.CMDisableMatching: (
        "cm-disable-matching",
        {"unmatched": HONOURED, "matched": IGNORED},
        Kind.CMComment,
    ),
    Kind.CMEnableMatching: ("cm-enable-matching", _PLAIN, Kind.CMComment),
    Kind.FillColorTable: ("iigs-fill-color-table", _PLAIN, None),
    Kind.ChangeSCBs: ("iigs-every-line", _PLAIN, None),
}
_SAME_LENGTH = 4  # points
# These count on Monaco 9 being as Apple made it, so in another font they may show no outcome.
_NEED_THE_FONT = frozenset(probe.name for probe in line_layout.PROBES)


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
    cells = survey.layout().cells
    readings = [_read(ink_map(page), cells) for page in pages if read_code(page) == survey.CODE]
    if not readings:
        raise BenchError(
            "none of these is a readable scan of the survey sheet. Write it with "
            "`inkproof sheets --survey --out DIR`, print it, and scan all of it at 300 dpi"
        )
    seen: dict[str, str | None] = {}
    for name in readings[0]:
        found = {reading[name] for reading in readings} - {None}
        if len(found) > 1:
            raise BenchError(f"the scans disagree about {name}; give those of one driver at a time")
        seen[name] = found.pop() if found else None
    misfits = {name: _misfits(Target(model), cells, seen) for name, model in DRIVERS.items()}
    by_nearness = sorted(misfits.items(), key=lambda item: len(item[1]))
    return Identity(
        {kind.name: _comment(kind, seen) for kind in sorted(_READINGS)},
        [name for name, probes in misfits.items() if not probes],
        seen,
        {name: probes for name, probes in by_nearness if probes},
        [kind.name for kind in Kind if kind not in _READINGS],
    )


def _read(sheet: InkMap, cells: Iterable[Cell]) -> dict[str, str | None]:
    by_name = {cell.probe.name: cell for cell in cells}
    seen = {name: outcome_seen(c.probe.outcomes, sheet, c.corner) for name, c in by_name.items()}
    off, on, client = (
        line_layout.shape_of_line(sheet, by_name[name].corner)
        for name in ("line-layout-off", "line-layout-on", "client-line-layout")
    )
    if seen["line-layout-on"] is None and off and on and client:
        # The font is not Apple's, so the lines can only be held against each other.
        seen |= dict.fromkeys(seen.keys() & _NEED_THE_FONT)
        # Lines alike show nothing, since this font may have no layout error to share out.
        seen["line-layout-off"] = "honoured" if abs(off.end - on.end) > _SAME_LENGTH else None
        seen["client-line-layout"] = "honoured" if client.widest_gap > 2 * _SAME_LENGTH else None
    return seen


def _misfits(target: Target, cells: Iterable[Cell], seen: Seen) -> list[str]:
    return [
        name
        for cell in cells
        if seen[name := cell.probe.name] != cell.probe.expect(target)
        and not (seen[name] is None and name in _NEED_THE_FONT)
    ]


def _comment(kind: Kind, seen: Seen) -> str:
    probe, meanings, needs = _READINGS[kind]
    if needs is not None and (first := _comment(needs, seen)) in (IGNORED, UNKNOWN):
        return first
    return meanings.get(seen[probe] or "", UNKNOWN)
