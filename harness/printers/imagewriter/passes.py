"""Chooses the rows that each pass of the head prints, so that a page takes the fewest bytes.

A pass that lines up with a line of text sends it once. One that straddles two lines sends both.
"""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.printers.ink import Dots

# A layer is the rows between two places at which the paper can stop. The head spans eight.
_LAYERS_A_PASS = 8
# However long a run of like columns is, a repeat and the header after it cost about this much.
_RUN_BYTES = 13


def plan_passes(planes: Sequence[Dots], wires: int) -> list[slice]:
    """The rows of each pass, from the top down. Every inked row is in just one."""
    if wires == 24:
        return [slice(3 * top, 3 * end) for top, end in _cheapest(planes, 3)]
    # Eight wires reach every other row, so the even and the odd rows are planned apart.
    passes = [
        slice(2 * top + odd, 2 * end + odd, 2)
        for odd in (0, 1)
        for top, end in _cheapest([plane[odd::2] for plane in planes], 1)
    ]
    return sorted(passes, key=lambda rows: rows.start)


def _cheapest(planes: Sequence[Dots], depth: int) -> Iterator[tuple[int, int]]:
    """The first layer of each pass and the one after its last. A layer is `depth` rows."""
    costs: list[list[int]] = np.sum([_costs(plane, depth) for plane in planes], axis=0).tolist()
    count = len(costs)
    from_here, heights = [0] * (count + _LAYERS_A_PASS), [0] * count
    for top in reversed(range(count)):
        if not costs[top][0]:
            from_here[top] = from_here[top + 1]
            continue
        from_here[top], heights[top] = min(
            (cost + from_here[top + height], height) for height, cost in enumerate(costs[top], 1)
        )
    top = 0
    while top < count:
        if heights[top]:
            yield top, top + heights[top]
        top += heights[top] or 1


def _costs(dots: Dots, depth: int) -> NDArray[np.int64]:
    """Roughly the bytes in a pass, by its first layer and its height. Only a blank one costs 0."""
    changes = np.diff(dots, axis=1, prepend=False)
    changes = np.pad(changes, ((0, -len(dots) % depth), (0, 0)))
    layers = np.asarray(changes.reshape(-1, depth, dots.shape[1]).any(axis=1))
    # A column is paid for if it is among the first few of its run.
    paid = cv2.dilate(layers.view(np.uint8), np.ones((1, _RUN_BYTES // depth), np.uint8))
    packed = np.pad(np.packbits(paid.astype(bool), axis=1), ((0, _LAYERS_A_PASS), (0, 0)))
    stacked = [packed[below : below + len(layers)] for below in range(_LAYERS_A_PASS)]
    columns = np.bitwise_count(np.bitwise_or.accumulate(stacked)).sum(axis=2, dtype=np.int64).T
    costs: NDArray[np.int64] = columns * depth + (columns > 0) * _RUN_BYTES
    return costs
