"""Timers for protocol logic. The owner says what time it is, so tests can simulate it."""

import math
from collections.abc import Callable


class Clock:
    def __init__(self, now: float = 0) -> None:
        self.now = now
        # Only a handful run at once and most are restarted often, so a heap would not pay.
        self.running: dict[Timer, float] = {}

    @property
    def next_due(self) -> float:
        return min(self.running.values(), default=math.inf)

    def advance(self, now: float) -> None:
        """Fires what is due, in order. A late timer fires once: it does not catch up."""
        self.now = max(self.now, now)
        while self.next_due <= self.now:
            timer = min(self.running, key=self.running.__getitem__)
            timer.stop()
            timer.action()


class Timer:
    def __init__(self, clock: Clock, action: Callable[[], None]) -> None:
        self.action = action
        self._clock = clock

    @property
    def running(self) -> bool:
        return self in self._clock.running

    def start(self, seconds: float) -> None:
        self._clock.running[self] = self._clock.now + seconds

    def stop(self) -> None:
        self._clock.running.pop(self, None)


class Repeater:
    """Calls `attempt` now and then at intervals, and `give_up` an interval after the last try.

    With `longest`, each interval is twice the last until it is that long.
    """

    def __init__(
        self,
        clock: Clock,
        attempt: Callable[[], None],
        interval: float,
        tries: float = math.inf,
        give_up: Callable[[], None] = lambda: None,
        longest: float = 0,
    ) -> None:
        self._longest = max(longest, interval)
        self._attempt, self._interval, self._give_up = attempt, interval, give_up
        self._tries_left = tries
        self.timer = Timer(clock, self._fire)
        self._fire()

    def stop(self) -> None:
        self.timer.stop()

    def _fire(self) -> None:
        if self._tries_left <= 0:
            self._give_up()
            return
        self._tries_left -= 1
        self.timer.start(self._interval)
        self._interval = min(2 * self._interval, self._longest)
        self._attempt()
