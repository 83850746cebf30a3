"""What the passes of a print head leave. They never quite meet, and the ticks show by how much."""

import numpy as np

from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import TICK_PITCH
from inkproof.harness.judge.planes import Plane

# In points. Paper drifts sideways over many passes, and never from one to the next.
_DRIFT = 1.25 * TICK_PITCH
_MOST_APART = 0.6


def drift(heights: Points, offsets: Points) -> Points:
    """The sideways offsets of an edge's ticks, without the jump of the pass that printed each.

    Following that jump would double it for the neighbouring pass, which jumps the other way.
    """
    nearness = np.exp(-0.25 * ((heights - heights[:, None]) / _DRIFT) ** 2) + 1e-6
    return np.array(
        [
            np.polyfit(heights - height, offsets, 1, w=weights)[1]
            for height, weights in zip(heights, nearness, strict=True)
        ]
    )


def width_scatter(ticks: Plane, per_point: float) -> float:
    """By how many points an upright edge's spread changes down the page.

    Where passes interleave, a stroke is as much wider as the two are apart. `ticks` has the levels
    across each, by its side of the sheet and its place down that side.
    """
    paper, ink = ticks.max(axis=2, keepdims=True), ticks.min(axis=2, keepdims=True)
    # The middle of the range alone, so that mottle has no say.
    inked = np.clip(2 * (paper - ticks) / np.maximum(paper - ink, 1) - 0.5, 0, 1)
    spreads = inked.sum(axis=2) / per_point / 2
    spreads -= np.median(spreads, axis=1, keepdims=True)
    # Both ends of a row are of one pass, and dust or a pen mark is on one of them alone.
    return min(float(np.percentile(np.abs(spreads).min(axis=0), 95)), _MOST_APART / 4)
