"""Where two drivers' pages of one picture part.

The judge holds paper to the very job that was sent, and so can ask for the same glyphs and dots.
Two drivers have other fonts and screens, and round to other pixels. Lengths here are in points.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.compare import Difference, Kind
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.planes import Mask, Plane

_GRID = 2  # pixels a point
_PLAY = 2  # a pen hangs by up to a point, and a picture's coordinates are rounded to whole ones
_PATTERN = 8  # the side of one
_FAINTEST = 0.1
_TONE_SLACK = 0.3
_STROKE, _STROKE_SLACK = 3, 0.5  # a mean over this side tells a thin line from a thick one
_LEAST_AREA = 3
_GATHER = 4
# Another font's line may be this share longer, and hold this many times as much ink or as little.
_OVERRUN, _TEXT_INK = 0.5, 4
_LEADING = 0.3  # the share of its height by which it may be higher or lower


def partings(model: InkMap, textless: InkMap, driver: InkMap, box: Box) -> list[Difference]:
    """`textless` is the model's page without the picture's text. The largest comes first."""
    wanted, bare, seen = (
        planes.resized(page.crop(box), box.width * _GRID, box.height * _GRID)
        for page in (model, textless, driver)
    )
    added, erased = _mean(wanted - bare, 1) > _FAINTEST, _mean(bare - wanted, 2) > _TONE_SLACK
    lines = _lines(added | erased)
    may_gain, may_lose = np.zeros((2, *seen.shape), np.bool_)
    found = []
    for line in lines:
        reach = planes.window(_reach_of(line), _GRID)
        may_gain[reach] |= added[reach].any()
        may_lose[reach] |= erased[reach].any()
        if kind := _text_fault(wanted, bare, seen, line):
            found.append(Difference(line, kind))
    textured = planes.widen(_textured(wanted) & _textured(seen), _PATTERN * _GRID)
    least, most = np.minimum(wanted, bare), np.maximum(wanted, bare)
    lost = _beyond(least, seen, textured) & ~may_lose
    gained = _beyond(seen, most, textured) & ~may_gain
    for wrong, absent, present, less in (
        (lost, Kind.MISSING, Kind.LIGHTER, seen),
        (gained, Kind.EXTRA, Kind.DARKER, most),
    ):
        for place in _groups(wrong, _GATHER, _GATHER):
            view = planes.window(place, _GRID)
            inked = less[view][wrong[view]].mean() > _FAINTEST
            found.append(Difference(place, present if inked else absent))
    found.sort(key=lambda one: -one.box.width * one.box.height)
    return [Difference(one.box.moved(box.left, box.top), one.kind) for one in found]


def _beyond(more: Plane, less: Plane, textured: Mask) -> Mask:
    """Where the first page has ink that the second has nothing like."""
    play = _PLAY * _GRID
    alone = (more > _FAINTEST) & (planes.highest(less, play) < _FAINTEST / 2)
    thicker = _mean(more, _STROKE) - planes.highest(_mean(less, _STROKE), play) > _STROKE_SLACK
    darker = _mean(more, _PATTERN) - planes.highest(_mean(less, _PATTERN), play) > _TONE_SLACK
    return darker | (alone | thicker) & ~textured


def _textured(ink: Plane) -> Mask:
    """Areas, as against strokes, however sparse their pattern."""
    gap = _PATTERN * _GRID // 2 + 1
    closed_and_shrunk = ~planes.widen(~planes.widen(ink > _FAINTEST / 2, gap), gap + _PLAY * _GRID)
    return planes.widen(closed_and_shrunk, _PLAY * _GRID)


def _lines(text: Mask) -> list[Box]:
    """Letters that stand within their own height of each other are one line."""
    joined = np.zeros_like(text)
    for word in _groups(text, across=2, down=1):
        half = min(word.width, word.height) / 2
        upright = word.height > 2 * word.width > 8  # and no narrow letter of a level line
        joined[planes.window(word.inset(*((0, -half) if upright else (-half, 0))), _GRID)] = True
    return [*_groups(text, across=1, down=0, bridges=joined)]


def _reach_of(line: Box) -> Box:
    """Where a line of text may fall in another font."""
    along, aside = _OVERRUN * max(line.width, line.height), _LEADING * min(line.width, line.height)
    across, down = (along, aside) if line.width > line.height else (aside, along)
    return line.inset(-across - 2 * _PLAY, -down - _PLAY)


def _text_fault(wanted: Plane, bare: Plane, seen: Plane, line: Box) -> Kind | None:
    """A line must leave about as much ink as the model's, and no blot."""
    view = planes.window(line.inset(-_PLAY, -_PLAY), _GRID)
    ours, theirs = (float(np.abs(_mean(ink[view] - bare[view], 2)).sum()) for ink in (wanted, seen))
    if theirs * _TEXT_INK < ours:
        return Kind.MISSING
    reach = planes.window(_reach_of(line), _GRID)
    side = max(_PATTERN, round(1.5 * min(line.width, line.height)))
    blot = _mean(seen[reach], side) - planes.highest(_mean(wanted[reach], side), side * _GRID)
    return Kind.EXTRA if blot.max() > _TONE_SLACK else None


def _mean(ink: Plane, side: int) -> Plane:
    return planes.mean_over(ink, side * _GRID + 1)


def _groups(found: Mask, across: int, down: int, bridges: Mask | None = None) -> Iterator[Box]:
    """The bounds of each cluster that is more than a speck."""
    reach = np.ones((2 * down * _GRID + 1, 2 * across * _GRID + 1), np.uint8)
    joined = found if bridges is None else found | bridges
    count, labels, stats, _ = cv2.connectedComponentsWithStats(
        cv2.dilate(joined.view(np.uint8), reach)
    )
    for label in range(1, count):
        left, top, width, height = stats[label, :4].tolist()
        view = np.s_[top : top + height, left : left + width]
        pixels = found[view] & (labels[view] == label)
        if pixels.sum() >= _LEAST_AREA * _GRID**2:
            x, y, width, height = cv2.boundingRect(pixels.view(np.uint8))
            edges = left + x, top + y, left + x + width, top + y + height
            yield Box(*(edge / _GRID for edge in edges))
