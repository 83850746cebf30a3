"""Keeps a sender only a few bytes ahead of its line, without the I/O."""


class Pacer:
    """Lets `rate` bytes a second go, with no more than `window` of them still on their way.

    The window is topped up when half of it is left, so a late wake-up does not idle the line.
    """

    def __init__(self, rate: float, window: int) -> None:
        self.window = window
        self._rate = rate
        self._idle_at = float("-inf")

    def room(self, now: float) -> int:
        """How many bytes may go now."""
        return max(0, int(self.window - max(0, self._idle_at - now) * self._rate))

    def pause(self, now: float) -> float:
        """The seconds until it is worth sending again."""
        return max(0, self._idle_at - now - self.window // 2 / self._rate)

    def spend(self, now: float, count: int) -> None:
        self._idle_at = max(self._idle_at, now) + count / self._rate
