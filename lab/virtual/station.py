"""What the thread of a virtual printer runs, whatever the transport."""

import select
from typing import NamedTuple, Protocol

from inkproof.harness.printers.device import Tray


class Watch(NamedTuple):
    """Descriptors to wait on, and the longest that the wait may be."""

    reading: list[int]
    writing: list[int]
    news: list[int]
    seconds: float

    def wait(self, bell: int) -> bool:
        """Returns whether the bell rang."""
        lists = [*self.reading, bell], self.writing, self.news
        return bell in select.select(*lists, self.seconds)[0]


class Station(Protocol):
    """A printer together with the way in which clients reach it."""

    uri: str
    tray: Tray

    @property
    def lost_bytes(self) -> int:
        """How many bytes arrived when the buffer was full."""

    @property
    def gone(self) -> bool:
        """Whether it is time to vanish."""

    @property
    def settled(self) -> bool:
        """Whether all that has been sent is printed, or else cannot be without help."""

    def watch(self) -> Watch:
        """What to wait for before the next turn."""

    def turn(self) -> None:
        """Does whatever can be done without waiting for a client."""

    def attend(self) -> None:
        """Loads paper, clears any jam and puts the printer on line."""

    def unplug(self) -> None:
        """Fails the client's reads and writes."""

    def close(self) -> None:
        """Switches the printer off."""
