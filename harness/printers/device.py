"""What virtual printers of every family share: their faults, tray and ways of being driven."""

import math
import queue
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

from inkproof.harness.page import Page
from inkproof.harness.printers.model import JobError


@dataclass(frozen=True)
class Habits:
    """Awkward ways that some real devices have, and that a host has to bear with."""

    hangs_up: bool = False
    """It closes a PAP connection after each job, and an LPD one in place of its last answer.
    On a raw port it ends with a reset."""
    needs_header: bool = False
    """On PAP, it drops all that precedes `%!PS-Adobe-`, as Netatalk's papd does."""
    refusal: str | None = None
    """On PAP, it turns each PostScript job down with these words."""
    keeps_queue: bool = False
    """On LPD, it refuses a job with the name of an earlier one."""
    ends_no_file: bool = False
    """On PAP, it never answers an end of file."""
    deaf_while_busy: bool = False
    """On AppleTalk, it ignores look-ups during a job."""
    answers_router: bool = False
    """On AppleTalk, it answers a look-up that has a short header to whoever sent that."""
    reset_seconds: float = 0
    """For so long after a reset, a StyleWriter loses all that it is sent."""


@dataclass(frozen=True)
class Faults:
    """What goes wrong. Pages and bytes count from when the printer is switched on."""

    paper_out_after_pages: int | None = None
    jam_after_pages: int | None = None
    vanish_after_bytes: int | None = None
    """The port goes away, as when a USB adapter's cable is pulled."""
    silent_after_bytes: int | None = None
    """The port stays but nothing passes, as when the cable is pulled at the printer."""
    offline: bool = False
    """The printer starts deselected, and prints nothing until someone attends to it."""
    spooler: bool = False
    """It takes jobs for another printer. So it waits out any pause, declines binary PostScript, and
    keeps a document's error from the sender, who would leave out the rest."""
    status_bits: int = 0
    """What a StyleWriter adds to its status until someone attends to it."""
    habits: Habits = Habits()


def or_never(count: int | None) -> float:
    """The count at which a fault strikes."""
    return math.inf if count is None else count


class FinishedJob(NamedTuple):
    """A job as it reached the printer, and the sheets that it made."""

    data: bytes
    pages: list[Page]
    is_query: bool
    """It printed nothing and only asked about the printer, as spoolers do around a job."""
    error: JobError | None = None
    lasts: bool = False
    """It left definitions in the printer, on which later jobs may count."""


class Stoppage(Enum):
    NO_PAPER = auto()
    JAM = auto()
    OFF_LINE = auto()


class Condition(NamedTuple):
    """The status of a printer that has no words for it."""

    stoppage: Stoppage | None
    printing: bool
    colour_ribbon: bool


class Chunk(NamedTuple):
    """One write on AppleTalk, in either direction."""

    data: bytes = b""
    end: bool = False
    """The sender's job ends after `data`."""


class Tray:
    """Where sheets land. One thread may fill it while another empties it."""

    def __init__(self) -> None:
        self._sheets: queue.SimpleQueue[Page] = queue.SimpleQueue()

    def add(self, page: Page) -> None:
        self._sheets.put(page)

    def take(self) -> list[Page]:
        return [self._sheets.get() for _ in range(self._sheets.qsize())]


class Mechanism(Protocol):
    """A printer without its port. Built as `(model, paper, faults, on_job, drain=None)`.

    `drain` is the bytes a second at which the buffer empties; None is as fast as can be.
    """

    tray: Tray
    lost_bytes: int
    """How many bytes arrived when the buffer was full."""

    @property
    def ready(self) -> bool:
        """Whether `advance` has work that needs no waiting."""

    @property
    def working(self) -> bool:
        """Whether the buffer holds bytes that will be printed without anyone's help."""

    def advance(self, now: float) -> None:
        """Does the work that is due. It is called every few milliseconds, and never blocks."""

    def descriptors(self) -> tuple[list[int], list[int]]:
        """What else to watch, for reading and for writing, before the next `advance`."""

    def attend(self) -> None:
        """Loads paper, clears any jam and puts the printer on line."""

    def close(self) -> None:
        """Switches the printer off."""


class Device(Mechanism, Protocol):
    """A printer as its serial port sees it."""

    outgoing: bytearray
    """Replies, XON and XOFF among them. The port removes what it has sent."""
    stopped: bool
    """Whether the printer has said stop, which is also the state of its ready line."""

    def receive(self, data: bytes) -> None:
        """Puts bytes from the line in the buffer, and loses those that do not fit."""


class Card(Mechanism, Protocol):
    """A printer as AppleTalk sees it."""

    @property
    def status(self) -> str | Condition:
        """What anyone who asks is told."""

    @property
    def hungry(self) -> bool:
        """Whether it is time to `take` more."""

    def take(self, chunk: Chunk) -> None:
        """Accepts one of the client's writes, whole."""

    def replies(self) -> list[Chunk]:
        """What is newly due to the client, a write each."""
