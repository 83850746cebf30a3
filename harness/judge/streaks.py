"""Faint lines from one edge of the page to the other, as dirt in a scanner or on a drum draws."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.register import PER_POINT

# A streak is looked for in bands of this many points. It shows in at least this share of them,
# and in the first and last fifth of the page.
_BAND = 24
_LEAST_SHARE = 0.4
_FAINTEST = 0.008
_DARKEST = 0.3
# In points: how far it leans over the whole page, and how far it wanders.
_MOST_LEAN = 30
_WANDER = 2


def wipe_streaks(ink: Plane, bare: Mask) -> int:
    """Takes them off bare paper, and counts them. `bare` has one pixel a point."""
    points = planes.shrink(ink, PER_POINT)
    faint = points * (bare & (planes.highest(points, 1) < _DARKEST))
    return _wipe(ink, faint, bare) + _wipe(ink.T, np.ascontiguousarray(faint.T), bare.T)


def _wipe(ink: Plane, faint: Plane, bare: Mask) -> int:
    """The streaks that run down these planes."""
    count, width = len(faint) // _BAND, faint.shape[1]
    if count < 5:
        return 0
    bands = planes.resized(faint, width, count)
    ridges = cv2.morphologyEx(bands, cv2.MORPH_TOPHAT, np.ones((1, 7), np.uint8)) > _FAINTEST
    if ridges.sum() < _LEAST_SHARE * count:
        return 0
    near = np.pad(ridges | np.roll(ridges, 1, axis=1), ((0, 0), (_MOST_LEAN, _MOST_LEAN)))
    leans = np.arange(-_MOST_LEAN, _MOST_LEAN + 1)
    paths = np.rint(leans[:, None] * np.linspace(-0.5, 0.5, count)).astype(np.intp) + _MOST_LEAN
    hits = np.lib.stride_tricks.sliding_window_view(near, width, axis=1)[np.arange(count), paths]
    ends = hits[:, : count // 5].any(axis=1) & hits[:, -(count // 5) :].any(axis=1)
    shares = hits.mean(axis=1) * ends
    # On blotchy paper any line meets some ridges by chance.
    found = shares.max(axis=0) > _LEAST_SHARE + 2 * near.mean()
    streaks = [*planes.pieces(planes.widen(found[None], 1))]
    for (_, columns), _ in streaks:
        lean, column = np.unravel_index(shares[:, columns].argmax(), shares[:, columns].shape)
        middles = columns.start + column + leans[lean] * np.linspace(-0.5, 0.5, len(faint))
        for row, middle in enumerate(np.rint(middles).astype(int).tolist()):
            left, right = max(0, middle - _WANDER - 1), max(0, middle + _WANDER + 1)
            clear = (faint[row, left:right] > 0) & bare[row, left:right]
            part = ink[
                row * PER_POINT : (row + 1) * PER_POINT, left * PER_POINT : right * PER_POINT
            ]
            part[:, clear.repeat(PER_POINT)] = 0
    return len(streaks)
