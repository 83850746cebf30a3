"""The region in which an image with see-through pixels shows."""

import math

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Rect

_MOST_SPANS = 100_000


def region_shown(shown: NDArray[np.bool_], to: Box) -> Region | None:
    """Each point of `to` that a shown pixel falls on. None if that is too intricate a region."""
    rows, ys = _on_whole_points(shown, to.top, to.bottom)
    columns, xs = _on_whole_points(rows.T, to.left, to.right)
    edges = np.diff(np.pad(columns.T, 1), axis=1)
    if np.count_nonzero(edges) > 2 * _MOST_SPANS:
        return None
    changes = zip(ys.tolist(), np.diff(edges, axis=0), strict=True)
    toggles = tuple((y, tuple(xs[row].tolist())) for y, row in changes if row.any())
    bounds = Rect(int(xs[0]), int(ys[0]), int(xs[-1]), int(ys[-1]))
    return Region(bounds, toggles) if toggles else Region(Rect(0, 0, 0, 0))


def _on_whole_points(
    rows: NDArray[np.bool_], start: float, end: float
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """The rows, with those merged that begin in one point, and the places of their edges."""
    places = np.floor(np.linspace(start, end, len(rows) + 1)[:-1] + 1e-9).astype(np.int64)
    edges, firsts = np.unique(places, return_index=True)
    last = max(math.ceil(end), int(edges[-1]) + 1)
    return np.logical_or.reduceat(rows, firsts), np.append(edges, last)
