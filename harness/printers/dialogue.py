"""What the host's side of a conversation with any printer yields and allows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol

from inkproof.harness.printers.model import JobError


@dataclass(frozen=True)
class Patience:
    """How many seconds to wait for each thing."""

    paper: float = 120
    """For someone to load paper, clear a jam or close the cover."""
    silence: float = 20
    """For any reply from a printer that has been asked its status."""
    busy: float = 600
    """For a printer that is alive to take more of the job, or to finish it."""


@dataclass
class Receipt:
    """What is known of a job that was sent. A page count is None if the printer gave none."""

    pages_before: int | None = None
    pages_after: int | None = None
    messages: list[str] = field(default_factory=list)
    seconds: float = 0
    error: JobError | None = None
    firmware: str | None = None
    retries: int | None = None
    """How often packets or questions were sent again, on a link that can tell."""
    unconfirmed: str | None = None
    """Why the job may not have printed, although all of it went and nothing failed."""


class Attention(NamedTuple):
    """The printer needs a person, and the dialogue waits for one."""

    cause: str


class Failure(NamedTuple):
    """The dialogue has given up."""

    reason: str
    refused: bool = False
    """The job was turned down, so none of it prints."""


class Need(Enum):
    """What a dialogue can ask of an AppleTalk link, apart from carrying bytes."""

    END_OF_FILE = auto()
    """Send one after what has been written."""
    DELIVERY = auto()
    """Has the printer taken all that was written?"""
    PRINTERS_END = auto()
    """Has the printer answered every end of file with its own?"""
    HUNG_UP = auto()
    """Does the printer close the connection within a moment, having taken all that was written?"""
    STATUS = auto()
    """Does the printer give its status?"""
    DRAINED = auto()
    """Has the adapter passed everything on to the printer?"""


class Report(NamedTuple):
    """A printer's status. Only an ImageWriter tells of its ribbon."""

    text: str
    trouble: str | None = None
    printing: bool = False
    colour_ribbon: bool = False
    other_model: bool = False
    """Whether it says that it is not the model that was greeted."""
    further: "Greeting | None" = None
    """A question to ask next, whose answer takes this one's place."""


class Greeting(NamedTuple):
    """A question that prints nothing, changes nothing and proves a serial line.

    `read` is given all that has come back, and gives None until that holds the answer.
    """

    question: bytes
    read: Callable[[bytes], Report | None]


@dataclass
class Errand:
    """Whoever runs the dialogue fills in the answer, before the next `advance`."""

    need: Need
    yes: bool = False
    report: Report | None = None


Event = Attention | Failure | Errand | None


class Dialogue(Protocol):
    """The host's side of one job, without the I/O.

    Until `done`, offer `outgoing` to the link and pass what happened to `advance`.
    """

    receipt: Receipt

    @property
    def done(self) -> bool:
        """Whether the dialogue is over. The link may still have bytes to deliver."""

    @property
    def mid_job(self) -> bool:
        """Whether leaving now would leave a job open in the printer, so that `abandon` is due."""

    @property
    def job_is_out(self) -> bool:
        """Whether the printer has finished the job, so that losing it now is no fault."""

    @property
    def outgoing(self) -> bytes:
        """The next bytes to send, of which the link may take any number."""

    @property
    def progress(self) -> tuple[int, int]:
        """Bytes of the job sent, and bytes in all."""

    def advance(
        self, now: float, sent: int = 0, received: bytes = b"", stalled: bool = False
    ) -> Event:
        """`sent` counts bytes of `outgoing`; `stalled` says that flow control held them up."""

    def abandon(self) -> None:
        """Turns to cancelling the job, once the link has dropped what it had not yet sent."""
