"""Finds the places where a scan differs from what was expected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.ink import as_ink
from inkproof.harness.judge.kinds import LONGEST_MOVE, Kind, kind_of
from inkproof.harness.judge.lettering.likeness import faults_of
from inkproof.harness.judge.pixels import Compared, compare_pixels
from inkproof.harness.judge.planes import Mask, Window
from inkproof.harness.judge.tolerance.band import GRID
from inkproof.harness.page import Pixels

__all__ = ["Difference", "Kind", "compare", "compare_each"]

# Differing pixels within twice this many points are one difference.
_GATHER = 3


@dataclass(frozen=True)
class Difference:
    """An area of the sheet, in points, and how the scan differs there."""

    box: Box
    kind: Kind


def compare(alignment: Alignment, box: Box | None = None) -> list[Difference]:
    """The differences inside a box, from the top down. An empty list is a match."""
    return compare_each(alignment, [box or alignment.content])[0]


def compare_each(alignment: Alignment, boxes: Sequence[Box]) -> list[list[Difference]]:
    """The differences inside each box. None reaches from one box into another."""
    page = alignment.expected.box
    boxes = [box.intersection(page) for box in boxes]
    if not (on_page := [box for box in boxes if not box.empty]):
        return [[] for _ in boxes]
    low, high = np.floor(np.min(on_page, 0)).tolist(), np.ceil(np.max(on_page, 0)).tolist()
    around = Box(*low[:2], *high[2:]).inset(-LONGEST_MOVE, -LONGEST_MOVE).intersection(page)
    compared = compare_pixels(alignment, around, on_page)
    in_text = [
        Difference(*fault)
        for line in alignment.lettering
        if any(not line.box(line.body).intersection(box).empty for box in on_page)
        for fault in faults_of(line, alignment.expected, alignment.scanned, alignment.play)
    ]
    each = []
    for box in boxes:
        found = _paired([*_named(compared, box.moved(-around.left, -around.top))], compared)
        differences = [replace(one, box=one.box.moved(around.left, around.top)) for one in found]
        differences += _gathered(in_text, box)
        each.append(sorted(differences, key=lambda one: (one.box.top, one.box.left)))
    return each


def _gathered(differences: Sequence[Difference], box: Box) -> list[Difference]:
    """The parts inside a box, with those that overlap as one."""
    gathered: list[Difference] = []
    for one in differences:
        if (part := one.box.intersection(box)).empty:
            continue
        met = [other for other in gathered if not other.box.intersection(part).empty]
        edges = np.array([part, *(other.box for other in met)])
        kinds = {one.kind, *(other.kind for other in met)}
        whole = Box(*edges.min(axis=0)[:2].tolist(), *edges.max(axis=0)[2:].tolist())
        gathered = [other for other in gathered if other not in met]
        gathered.append(Difference(whole, one.kind if len(kinds) == 1 else Kind.CHANGED))
    return gathered


def _named(compared: Compared, box: Box) -> Iterator[Difference]:
    """Each cluster of wrong pixels in a box, which is in points from the planes' corner."""
    rows, columns = planes.window(box, GRID)
    for part, pixels in _groups(compared.wrong[rows, columns]):
        found = part.moved(columns.start / GRID, rows.start / GRID)
        view = planes.window(found.inset(-LONGEST_MOVE, -LONGEST_MOVE), GRID)
        differing = np.zeros(compared.wrong[view].shape, np.bool_)
        own = found.moved(-view[1].start / GRID, -view[0].start / GRID)
        differing[planes.window(own, GRID)] = pixels
        yield Difference(found, _kind(compared, view, differing))


def _paired(differences: list[Difference], compared: Compared) -> list[Difference]:
    gains = [found for found in differences if found.kind in (Kind.WIDER, Kind.EXTRA)]
    losses = [found for found in differences if found.kind in (Kind.NARROWER, Kind.MISSING)]
    moved = {
        found
        for pair in product(gains, losses)
        if _opposite(*pair) and _solid_between(*pair, compared.expected)
        for found in pair
    }
    return [replace(one, kind=Kind.MOVED) if one in moved else one for one in differences]


def _solid_between(one: Difference, two: Difference, expected: Pixels) -> bool:
    columns, rows = (np.linspace(one.box.centre, two.box.centre, 16) * GRID).astype(np.intp).T
    return bool(np.median(as_ink(expected[rows, columns])) > 0.2)


def _opposite(one: Difference, two: Difference) -> bool:
    """A solid that has moved gains a strip along one edge and loses its like along the other."""
    if max(min(found.box.width, found.box.height) for found in (one, two)) > LONGEST_MOVE:
        return False
    alike = math.dist((one.box.width, one.box.height), (two.box.width, two.box.height)) < 2
    alike &= math.dist(one.box.centre, two.box.centre) < 4 * max(one.box.width, one.box.height)
    across, down = np.abs(np.subtract(one.box.centre, two.box.centre))
    return alike and bool((across if one.box.width > one.box.height else down) < 2)


def _kind(compared: Compared, view: Window, differing: Mask) -> Kind:
    expected, scanned = as_ink(compared.expected[view]), as_ink(compared.scanned[view])
    wrong_colour = compared.wrong_colour[view]
    inked_on_both = np.minimum(expected, scanned) > 0.04
    if (wrong_colour & differing & inked_on_both).sum() > 0.4 * differing.sum():
        return Kind.COLOUR
    return kind_of(expected, scanned, differing)


def _groups(found: Mask) -> Iterator[tuple[Box, Mask]]:
    """The box, in points from the mask's corner, and the pixels in it of each cluster."""
    if not found.any():
        return
    for (rows, columns), own in planes.pieces(planes.widen(found, _GATHER * GRID)):
        pixels = found[rows, columns] & own
        x, y, width, height = cv2.boundingRect(pixels.view(np.uint8))
        left, top = columns.start + x, rows.start + y
        edges = left, top, left + width, top + height
        yield Box(*(edge / GRID for edge in edges)), pixels[y : y + height, x : x + width]
