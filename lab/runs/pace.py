"""How far some long work has come, and how long the rest will take."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from inkproof.lab.runs.attendant import Attendant

# How many seconds of watching count for as much as the forecast does.
_TRUST_IN_FORECAST = 20
_SHORTEST_SAMPLE = 3


def time_left(seconds: float | None) -> str:
    """The end of a line of progress. It is coarse, as the forecast is."""
    if seconds is None:
        return ""
    if seconds < 55:
        return f", about {max(round(seconds / 10), 1) * 10} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f", about {f'{hours} h ' * bool(hours)}{minutes} min left"


class Pace:
    """One printer's progress through its jobs. Time spent between jobs is not counted.

    The forecast is of a real printer, so that of a stand-in waits until it has been measured.
    """

    def __init__(
        self,
        name: str,
        attendant: Attendant,
        *,
        hardware: bool,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._name, self._attendant, self._clock = name, attendant, clock
        self._trust = _TRUST_IN_FORECAST * hardware
        self._forecasts: Sequence[float] = [0]
        self._label = ""
        self._share = self._past_forecast = self._spent = self._line = self._line_left = 0.0
        self._last: float | None = None
        self._bytes: tuple[int, int] | None = None
        self._updating = threading.Lock()

    def begin(self, codes: str, place: str, forecasts: Sequence[float], line: float = 0) -> None:
        """`forecasts` are the seconds of this job and of each that follows it.

        `line` is the least that its serial line needs, however soon a buffer swallows it.
        """
        self._past_forecast += self._forecasts[0] * bool(self._share)
        self._line, self._line_left = line, line
        self._forecasts, self._label, self._share, self._last = forecasts, place, 0, None
        self._attendant.tell(f"{self._name}: printing {codes} ({place}{time_left(self._left())})")

    def advance(self, sent: int, size: int) -> None:
        with self._updating:
            self._bytes = sent, size
            self._update(sent, size)

    @contextmanager
    def ticking(self, every: float = 1) -> Iterator[None]:
        """Keeps the line moving while a buffer empties and nothing more is sent."""
        over = threading.Event()

        def tick() -> None:
            while not over.wait(every):
                with self._updating:
                    if self._bytes:
                        self._update(*self._bytes)

        threading.Thread(target=tick, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def _update(self, sent: int, size: int) -> None:
        now = self._clock()
        passed = 0 if self._last is None else now - self._last
        self._spent += passed
        self._line_left -= passed * bool(sent)
        carried = 1 - self._line_left / self._line if self._line else 1
        self._last, self._share = now, min(sent / max(size, 1), carried)
        how_far = "all sent" if self._share >= 1 else f"{int(self._share * 100)}% sent"
        self._attendant.show(self._name, f"{self._label}, {how_far}{time_left(self._left())}")

    def end(self) -> None:
        with self._updating:
            self._bytes = self._last = None
            self._attendant.show(self._name, None)

    def _left(self) -> float | None:
        of_this = self._share * self._forecasts[0]
        done = self._past_forecast + of_this
        if not self._trust and (self._spent < _SHORTEST_SAMPLE or not done):
            return None
        slowness = (self._spent + self._trust) / (done + self._trust)
        return (sum(self._forecasts) - of_this) * slowness


class Count:
    """Progress through a number of like things."""

    def __init__(self, total: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._total, self._clock, self._began = total, clock, clock()

    def at(self, done: float) -> str:
        spent, rest = self._clock() - self._began, self._total - done
        left = rest * spent / done if done and rest > 0 and spent >= _SHORTEST_SAMPLE else None
        return f"{int(done)} of {self._total} files{time_left(left)}"
