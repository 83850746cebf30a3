"""What every way of reaching a printer has in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class UriError(ValueError):
    """The URI cannot be used as it is written."""


class LinkError(Exception):
    """The link could not be opened, or it broke. The message names the cause."""


class Transfer(NamedTuple):
    """What one exchange achieved."""

    sent: int
    received: bytes = b""
    stalled: bool = False
    """Bytes were waiting to go and none could: the printer has said stop."""


class Link(ABC):
    """An open path to a printer. Any method may raise LinkError."""

    two_way: bool
    """Whether the printer's replies come back."""

    @abstractmethod
    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        """Sends what the link will take of `outgoing`, and collects what has come back.

        It returns as soon as either has happened, and after `timeout` seconds at the latest.
        """

    @abstractmethod
    def finish(self, timeout: float) -> None:
        """Ends a job in the link's own way, and waits until its last byte has left."""

    @abstractmethod
    def discard(self) -> None:
        """Drops whatever has not yet left, so that the next bytes go first."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of the link without waiting."""
