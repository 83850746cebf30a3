"""Learns that an emulated Macintosh has dealt with what it was sent.

A wire leaves a machine time between two frames. An emulator that its host has held up takes all
that are waiting at once, each in the middle of the last, and no gap is long enough to rule that
out. But every LocalTalk node answers an enquiry for its address, and does so in its turn.
"""

from collections.abc import Callable

from inkproof.transports.appletalk.basics.clock import Clock, Repeater, Timer

_RETRY_SECONDS = 0.06
_TRIES = 100
_FINISH_SECONDS = 0.012  # for what the enquiry interrupted. An emulator's next look is 1/60 s away


class RollCall:
    """`ask` sends the enquiry. A node that is not `known_to_answer` is waited for only once."""

    def __init__(
        self, clock: Clock, ask: Callable[[], None], then: Callable[[], None], known_to_answer: bool
    ) -> None:
        self._finishing = Timer(clock, then)
        tries = _TRIES if known_to_answer else 1
        self._asking = Repeater(clock, ask, _RETRY_SECONDS, tries, then)

    def answered(self) -> None:
        if self._asking.timer.running or self._finishing.running:
            self._asking.stop()
            self._finishing.start(_FINISH_SECONDS)

    def stop(self) -> None:
        self._asking.stop()
        self._finishing.stop()
