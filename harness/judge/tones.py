"""How a printer's greys come out, from the wedge. Its screen and tone curve are its own."""

from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import WEDGE
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.register import PER_POINT

# A wedge with fewer greys than this, or a shorter range of them, did not print.
_FEWEST_GREYS = 4
_LEAST_RANGE = 0.4
_STEPS = [planes.window(box.inset(2, 1.5), PER_POINT) for box, _ in WEDGE]
_LEVELS = np.arange(256) / 255


class Tones(NamedTuple):
    """Ink from paper to solid: on the expected page, and what the scan shows for each."""

    drawn: tuple[float, ...]
    printed: tuple[float, ...]
    texture: tuple[float, ...]
    """That of the expected page's own screen, at each of its tones."""

    def printed_as(self, drawn: Plane) -> Plane:
        return _looked_up(drawn, np.interp(_LEVELS, self.drawn, self.printed))

    def step_at(self, drawn: Plane, step: float) -> Plane:
        """By how much the scan changes for a small step in the drawn tone."""
        darker, lighter = (
            np.interp(_LEVELS + way, self.drawn, self.printed) for way in (step, -step)
        )
        return _looked_up(drawn, (darker - lighter) / 2)

    def texture_at(self, drawn: Plane) -> Plane:
        return _looked_up(drawn, np.interp(_LEVELS, self.drawn, self.texture))

    @property
    def gain(self) -> float:
        """How much darker a middle grey is in the scan."""
        return float(np.interp(0.5, self.drawn, self.printed)) - 0.5


def _looked_up(drawn: Plane, table: Points) -> Plane:
    return np.asarray(cv2.LUT(cv2.convertScaleAbs(drawn, alpha=255), table.astype(np.float32)))


def read_wedge(ink: Plane) -> tuple[float, ...] | None:
    """The ink in each step of one page's wedge, if it has a wedge of greys."""
    steps = np.maximum.accumulate([ink[view].mean() for view in _STEPS])
    greys = np.count_nonzero((np.diff(steps) > 0.02) & (steps[1:] < 0.97))
    printed = greys >= _FEWEST_GREYS - 1 and np.ptp(steps) > _LEAST_RANGE
    return tuple(steps.tolist()) if printed else None


def read_tones(expected: Plane, scanned: Plane) -> Tones | None:
    """None unless both pages have a wedge."""
    steps = [(0.0, 0.0, 0.0)]
    for view in _STEPS:
        drawn, printed = float(expected[view].mean()), float(scanned[view].mean())
        if steps[-1][0] + 0.01 < drawn < 0.98:
            coarse = texture(planes.shrink(expected[view], PER_POINT // 2)).mean()
            steps.append((drawn, max(printed, steps[-1][1]), float(coarse)))
    if len(steps) <= _FEWEST_GREYS or steps[-1][1] - steps[1][1] < _LEAST_RANGE:
        return None
    return Tones(*zip(*steps, (1.0, 1.0, 0.0), strict=True))


def texture(ink: Plane) -> Plane:
    """How far a grey's dots show at two pixels a point. A pattern's show more than a screen's."""
    soft = planes.blur(ink, 0.7)
    return planes.mean_over(planes.distance(soft, planes.mean_over(soft, 8)), 8)
