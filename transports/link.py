"""What every way of reaching a printer has in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class UriError(ValueError):
    """The URI cannot be used as it is written."""


class LinkError(Exception):
    """The link could not be opened, or it broke. The message names the cause."""


class RefusedError(LinkError):
    """The far end has turned the job down, so none of it prints."""


class Ticket(NamedTuple):
    """What a link may need to know of the job, and the printer's settings if the URI has none."""

    title: str = "inkproof"
    size: int = 0
    """The job's length, which LPD has to announce."""
    baud: int = 9600
    flow: str = "xonxoff"


class Transfer(NamedTuple):
    """What one exchange achieved."""

    sent: int
    received: bytes = b""
    stalled: bool = False
    """Bytes were waiting to go and none could: the printer has said stop."""


class Link(ABC):
    """An open path to a printer. Any method may raise LinkError."""

    channel: str
    """What is at the far end, which decides how a job is to be framed.

    `serial` is a printer's own serial port, `stream` something that carries bytes both ways,
    `spool` something that only takes them, and `file` no printer at all. `pap` and `adsp` are
    AppleTalk's two ways to a printer. It is set on the class unless only opening the link can tell.
    """
    unconfirmed: str | None = None
    """After `finish`, why the link cannot vouch for a job that has all gone."""

    @abstractmethod
    def __init__(self, uri: str, ticket: Ticket) -> None:
        """Opens the link. A URI that cannot be used raises UriError."""

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> object:
        """Raises UriError for a mistake in the URI or its options. Nothing is opened."""
        return None

    @property
    def two_way(self) -> bool:
        """Whether the printer's replies come back."""
        return self.channel not in ("spool", "file")

    @property
    def retries(self) -> int | None:
        """How often packets have been sent again, if the link can tell."""
        return None

    def trouble(self) -> str | None:
        """Why the printer has stopped, such as "out of paper", if the link itself can tell."""
        return None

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
