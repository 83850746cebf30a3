"""How a printer rounds shapes to its dots. The strip's bars show that for rectangles alone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.planes import Mask

# The side in points of the squares in which edges are read, and of a block of them.
_SQUARE = 12
_BLOCK = 8 * _SQUARE
_MOST_SQUARES = 48
# So that no one drawing decides, and a wrong width cannot calibrate itself away.
_FEWEST_BLOCKS = 4
# Points of edge in a square point: from a short stroke to just under a halftone.
_STROKES = (0.1, 0.45)
# In points: most of a 300 dpi dot, which is what two rules of filling can differ by on a slant.
_MOST_ROUNDING = 0.2


def slant_rounding(expected: InkMap, scanned: InkMap, lettering: Sequence[Line]) -> float | None:
    """The points by which most slanting edges have grown beyond the bars', if there are enough."""
    squares = np.argwhere(_slanting(expected, lettering))
    side = round(_SQUARE * expected.per_point)
    blocks: dict[tuple[int, int], list[float]] = {}
    for row, column in squares[:: 1 + len(squares) // _MOST_SQUARES].tolist():
        view = np.s_[row * side : (row + 1) * side, column * side : (column + 1) * side]
        wanted = expected.ink[view]
        edges = float(planes.steepness(wanted).mean()) * expected.per_point
        if _STROKES[0] < edges < _STROKES[1]:
            block = row * _SQUARE // _BLOCK, column * _SQUARE // _BLOCK
            blocks.setdefault(block, []).append(float((scanned.ink[view] - wanted).mean()) / edges)
    if len(blocks) < _FEWEST_BLOCKS:
        return None
    growth = np.median([np.median(growths) for growths in blocks.values()])
    beyond = growth - (scanned.spread - expected.spread)
    return float(np.clip(beyond, -_MOST_ROUNDING, _MOST_ROUNDING))


def out_of_phase(job: bytes, dpi: float) -> bytes:
    """A PostScript job, changed so that it draws half a dot aside, and rounds the other way."""
    program = Path(__file__).with_name("aside.ps").read_bytes()
    return b"/inkproof-half %f def\n" % (36 / dpi) + program + job.removeprefix(b"\x04")


def _slanting(expected: InkMap, lettering: Sequence[Line]) -> Mask:
    """For each square, whether it has firm edges that are neither level nor upright."""
    rows, columns = (side // _SQUARE * _SQUARE for side in expected.points.shape)
    across, down = (
        s * s for s in planes.slopes(planes.blur(expected.points[:rows, :columns], 0.7))
    )
    detail = planes.shrink(across + down, _SQUARE)
    askew = planes.shrink(np.abs(across - down), _SQUARE) < 0.8 * detail
    found = np.zeros(detail.shape, np.bool_)
    found[planes.window(CONTENT, 1 / _SQUARE)] = True
    for line in lettering:
        found[planes.window(line.box().inset(-_SQUARE / 2, -_SQUARE / 2), 1 / _SQUARE)] = False
    return np.asarray(found & askew & (detail > 0.003))
