"""The pen's size under SetLineWidth, by each driver's rule."""

from inkproof.harness.drivers.device import XY

# Repeated factors would otherwise overflow, or underflow to a pen that draws nothing.
_THINNEST, _THICKEST = 1e-6, 1e4


class PenSize:
    """A driver hears of a new pen only when something is drawn, and only if its size differs."""

    def __init__(self, rule: str) -> None:
        self._rule = rule
        self._size: XY = (1, 1)
        self._sent: XY = (1, 1)
        self._factor = 1.0
        self._factor_for_new_pens = 1.0

    @property
    def current(self) -> XY:
        self.send()
        return self._size[0] * self._factor, self._size[1] * self._factor

    def resize(self, size: XY) -> None:
        self._size = size

    def send(self) -> None:
        if self._size != self._sent:
            self._sent, self._factor = self._size, self._factor_for_new_pens

    def set_line_width(self, factor: float) -> None:
        product = factor if self._rule == "replaces" else self._factor * factor
        self._factor = min(max(product, _THINNEST), _THICKEST)
        replaced = max(factor, _THINNEST)
        self._factor_for_new_pens = self._factor if self._rule == "accumulates" else replaced
