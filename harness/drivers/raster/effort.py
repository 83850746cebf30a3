"""A limit on the rasteriser's work, since two bytes of a picture can redraw the whole page."""

from inkproof.harness.quickdraw.limits import MAX_OVERDRAW, Allowance
from inkproof.harness.quickdraw.values import Rect

# What a pixel costs, where filling it costs 1. Only their rough sizes matter.
MASKED, GATHERED, SPREAD, MIXED, SAMPLED = 3, 8, 40, 50, 64

_LEAST_STEP = 1 / 1000  # of a page


class Effort:
    """Counts in pages, so that the resolution has little bearing on what is refused."""

    def __init__(self, page_pixels: int) -> None:
        self._page_pixels = max(page_pixels, 1)
        self._allowance = Allowance(MAX_OVERDRAW, "times the work of filling the page")

    def spend(self, pixels: float) -> None:
        self._allowance.spend(max(pixels / self._page_pixels, _LEAST_STEP))

    def cover(self, rect: Rect, cost: int = 1) -> None:
        self.spend(rect.width * rect.height * cost)
