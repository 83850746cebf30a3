"""What the passes of a print head leave. They never quite meet, and the ticks show by how much."""

import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import LEFT_TICKS, RIGHT_TICKS, TICK_PITCH
from inkproof.harness.judge.planes import Plane

# In points. Paper drifts sideways over many passes, and never from one to the next.
_DRIFT = 1.25 * TICK_PITCH
# The middle rows of each tick, with the paper beside it that is on the sheet.
_TICK_ROWS = [tick.inset(-1.5, 1) for tick in (*LEFT_TICKS, *RIGHT_TICKS)]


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


def width_scatter(expected: Plane, scanned: Plane, per_point: float) -> float:
    """By how many points an upright edge's spread changes down the page.

    Where passes interleave, a stroke is as much wider as the two are apart.
    """
    views = [planes.window(box, per_point) for box in _TICK_ROWS]
    gains = [(scanned[view] - expected[view]).sum(axis=1).mean() for view in views]
    # Both ends of a row are of one pass, and dust or a pen mark is on one of them alone.
    rows = np.reshape(gains, (2, -1)) / per_point / 2
    rows -= np.median(rows, axis=1, keepdims=True)
    return float(np.percentile(np.abs(rows).min(axis=0), 95))
