"""The pen's size under SetLineWidth, by each driver's rule."""

from inkproof.harness.drivers.device import XY

# Repeated factors would otherwise overflow, or underflow to a pen that draws nothing.
_THINNEST, _THICKEST = 1e-6, 1e4


class PenSize:
    def __init__(self, rule: str) -> None:
        self._rule = rule
        self._size: XY = (1, 1)
        self._factor = 1.0
        self._factor_for_new_pens = 1.0

    @property
    def current(self) -> XY:
        return self._size[0] * self._factor, self._size[1] * self._factor

    def resize(self, size: XY) -> None:
        self._size = size
        self._factor = self._factor_for_new_pens

    def set_line_width(self, factor: float) -> None:
        product = factor if self._rule == "replaces" else self._factor * factor
        self._factor = min(max(product, _THINNEST), _THICKEST)
        replaced = max(factor, _THINNEST)
        self._factor_for_new_pens = self._factor if self._rule == "accumulates" else replaced
