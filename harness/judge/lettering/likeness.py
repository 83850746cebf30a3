"""Judges a line of text by its place, extent, angle and sense, whoever drew its letters."""

from collections.abc import Iterator

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.kinds import Kind
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.planes import Mask, Plane

Fault = tuple[Box, Kind]

# Lines are set level at this many pixels an em. Other lengths here are in ems.
_EM = 32
_SEARCH = 0.32
# A stretch of this length is found in the scan as one piece, by the band that most letters fill.
_PIECE = 2.0
_BAND = (-0.78, 0.12)
# Fonts of the same widths differ in height, most of all those that stand in for Courier.
_HEIGHTS = (1.0, 0.9, 1.1, 1.2)
_WRONG_HEIGHTS = (0.68, 1.5)
_PLAINLY = 0.02
_BLUR = 0.05
# How far one font's strokes may be from another's.
_STRAY = 0.17
_SMALLEST_STROKE = 0.008  # square ems
_SPECK = 2.5  # points
# How far a piece may be out of place: in points, or in ems if that is more.
_MOVE, _MOVE_IN_EMS = 1.15, 0.07
_LEAST_LIKENESS = 0.6
_LEAST_DETAIL = 0.001
_MOST_WEIGHT = 3.0


def faults_of(line: Line, expected: InkMap, scanned: InkMap, play: float) -> list[Fault]:
    """Each place, in points, where the scan does not show this line."""
    frame = line.frame.inset(-_SEARCH, -_SEARCH)
    wanted, seen = (_set_level(line, frame, sheet) for sheet in (expected, scanned))
    faults = [*_strays(wanted, seen, frame, line.size, play)]
    pieces = [*_pieces(line, wanted, seen, frame, play)]
    if not any(kind in (Kind.MISSING, Kind.EXTRA) for _, kind in faults):
        faults += pieces
    else:
        faults += [fault for fault in pieces if fault[1] is Kind.MOVED]
    inside = _view(line.frame, frame)
    weight = (float(seen[inside].sum()) + _EM) / (float(wanted[inside].sum()) + _EM)
    if not faults and not 1 / _MOST_WEIGHT < weight < _MOST_WEIGHT:
        faults = [(line.frame, Kind.DARKER if weight > 1 else Kind.LIGHTER)]
    return [(line.box(part), kind) for part, kind in faults]


def _set_level(line: Line, frame: Box, sheet: InkMap) -> Plane:
    around = line.box(frame).inset(-2, -2).intersection(sheet.box)
    view = planes.window(around, sheet.per_point)
    # Enough blur to turn a halftone into grey, and to sample large letters without gaps.
    ink = planes.blur(sheet.ink[view], sheet.per_point * max(0.25, 0.4 * line.size / _EM))
    steps = np.array([line.along, -line.up]).T * sheet.per_point / _EM
    corner = line.corners(frame)[0] * sheet.per_point - (view[1].start, view[0].start)
    to_ink = np.column_stack([steps, corner + steps.sum(axis=1) / 2 - 0.5])
    size = round(frame.width * _EM), round(frame.height * _EM)
    return np.asarray(cv2.warpAffine(ink, to_ink, size, flags=cv2.WARP_INVERSE_MAP | 1))


def _view(part: Box, frame: Box) -> planes.Window:
    return planes.window(part.moved(-frame.left, -frame.top), _EM)


def _strays(wanted: Plane, seen: Plane, frame: Box, size: float, play: float) -> Iterator[Fault]:
    """Ink or paper on one page that has none of its kind near it on the other."""
    inside = np.zeros(wanted.shape, np.bool_)
    inside[_view(frame.inset(_SEARCH, _SEARCH), frame)] = True
    reach = round((_STRAY + play / size / 2) * _EM)
    (firm, any_ink), (firm_seen, any_seen) = _strokes(wanted), _strokes(seen)
    lost = firm & ~planes.widen(any_seen, reach) | ~any_seen & ~planes.widen(~firm, reach)
    added = firm_seen & ~planes.widen(any_ink, reach) | ~any_ink & ~planes.widen(~firm_seen, reach)
    # A speck of dust is as large as a full stop, so only a loss of that size counts.
    for found, kind, least, shortest in (
        (lost, Kind.MISSING, _SMALLEST_STROKE, 0.0),
        (added, Kind.EXTRA, 2.5 * _SMALLEST_STROKE, _SPECK / size),
    ):
        found &= inside
        for (rows, columns), own in planes.pieces(planes.widen(found, reach)):
            pixels = Box(columns.start, rows.start, columns.stop, rows.stop).inset(reach, reach)
            part = Box(*(edge / _EM for edge in pixels))
            area = np.count_nonzero(own & found[rows, columns]) / _EM**2
            if area > least and max(part.width, part.height) > shortest:
                yield part.moved(frame.left, frame.top), kind


def _strokes(ink: Plane) -> tuple[Mask, Mask]:
    """What is surely a stroke, and what may be one. Thin letters never reach full strength."""
    lit = ink[ink > 0.1]
    level = max(float(np.percentile(lit, 75)), 0.25) if lit.size else 1.0
    return ink > 0.55 * level, ink > min(0.3 * level, 0.15)


def _pieces(line: Line, wanted: Plane, seen: Plane, frame: Box, play: float) -> Iterator[Fault]:
    """Each stretch of the line that is out of place, or holds other letters."""
    count = max(1, round(2 * line.length / _PIECE) - 1)
    length = min(_PIECE, line.length)
    parts = [
        Box(left, _BAND[0], left + length, _BAND[1])
        for left in np.linspace(0, line.length - length, count).tolist()
    ]
    # A piece that is mostly a gap has too little to go by.
    details = [float(_detail(wanted[_view(part, frame)]).var()) for part in parts]
    least = max(0.4 * float(np.median(details)), 0.2 * max(details), _LEAST_DETAIL)
    parts = [part for part, detail in zip(parts, details, strict=True) if detail > least]
    if not parts:
        return
    soft, soft_seen = (planes.blur(ink, _BLUR * _EM) for ink in (wanted, seen))
    heights = (*_HEIGHTS, *_WRONG_HEIGHTS)
    tries = np.array(
        [
            [_found(taller, soft_seen, part, frame) for part in parts]
            for taller in (_heightened(soft, height, -frame.top * _EM) for height in heights)
        ]
    )
    # A wrong height must fit plainly better, as dashes and dots fit any.
    scores = tries[..., 0].mean(axis=1) - _PLAINLY * np.isin(heights, _WRONG_HEIGHTS)
    best, sized = tries[scores.argmax()], heights[scores.argmax()] in _HEIGHTS
    limit = max(_MOVE + play - 0.5, _MOVE_IN_EMS * line.size)
    for part, (likeness, across, down) in zip(parts, best.tolist(), strict=True):
        moved = max(abs(across) * np.hypot(*line.along), abs(down) * line.size)
        if likeness < _LEAST_LIKENESS or not sized:
            yield part, Kind.CHANGED
        elif moved > limit:
            yield part, Kind.MOVED


def _heightened(ink: Plane, height: float, baseline: float) -> Plane:
    stretch = np.array([[1, 0, 0], [0, height, (baseline - 0.5) * (1 - height)]])
    return np.asarray(cv2.warpAffine(ink, stretch, ink.shape[::-1]))


def _found(wanted: Plane, seen: Plane, part: Box, frame: Box) -> tuple[float, float, float]:
    """How like the scan this part is where it fits best, and how far across and down that is."""
    rows, columns = _view(part, frame)
    reach = int(_SEARCH * _EM)
    piece = wanted[rows, columns]
    around = seen[
        rows.start - reach : rows.stop + reach, columns.start - reach : columns.stop + reach
    ]
    scores = np.asarray(cv2.matchTemplate(around, piece, cv2.TM_CCOEFF_NORMED), np.float32)
    across, down, _ = planes.peak(scores)
    there = around[round(down) :, round(across) :][: piece.shape[0], : piece.shape[1]]
    ours, theirs = _detail(piece), _detail(there)
    likeness = (ours * theirs).sum() / (np.linalg.norm(ours) * np.linalg.norm(theirs) + 1e-6)
    return float(likeness), (across - reach) / _EM, (down - reach) / _EM


def _detail(ink: Plane) -> Plane:
    """Without the level band that any line of text makes."""
    return np.asarray(ink - ink.mean(axis=1, keepdims=True))
