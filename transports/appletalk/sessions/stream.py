"""What a PAP connection and an ADSP one have in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from inkproof.transports.appletalk.basics.ddp import Address

SILENCE_SECONDS = 120
"""Both protocols give a peer up for dead after this long."""


class Chunk(NamedTuple):
    data: bytes = b""
    end: bool = False
    """The sender's job ends after `data`."""


class Counts(NamedTuple):
    sent: int
    received: int
    retries: int
    """How often packets were sent, or asked for, again."""


class Stream(ABC):
    """`failure` says why a `closed` connection ended, unless one of its ends closed it."""

    def __init__(self, peer: Address) -> None:
        self.peer = peer
        self.closed = False
        self.failure: str | None = None
        self._sent = self._received = 0

    @property
    def counts(self) -> Counts:
        return Counts(self._sent, self._received, self._retries)

    @property
    @abstractmethod
    def queued(self) -> int:
        """Bytes written that have not yet gone."""

    @property
    @abstractmethod
    def delivered(self) -> bool:
        """Whether the peer is known to have all that was written."""

    @property
    @abstractmethod
    def readable(self) -> bool: ...

    @abstractmethod
    def read(self) -> Chunk:
        """Takes what has arrived, which makes room for the peer to send more."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def discard(self) -> None:
        """Drops what has not yet gone."""

    @abstractmethod
    def close(self) -> None: ...

    @property
    @abstractmethod
    def _retries(self) -> int: ...

    @property
    def _silence(self) -> str:
        return (
            f"nothing has come from {self.peer.at(0)} for {SILENCE_SECONDS} s; "
            "it was switched off or the cable is loose"
        )
