"""Passes a PAP conversation on to another printer, while a virtual one listens in."""

from collections import deque
from contextlib import ExitStack, suppress

from inkproof.harness.printers.device import Card, Chunk
from inkproof.lab.printing.over_appletalk import connect
from inkproof.transports.appletalk import (
    CardStatus,
    PapLink,
    PrinterUri,
    Station,
    Status,
    StepError,
)

_POLL_SECONDS = 2.0
_STATUS_SECONDS = 1.0
_BUSY_SECONDS = 60


def can_relay(place: str, printer: str) -> bool:
    return place.lower().startswith(("pap:", "virtual:pap")) and printer.lower().startswith("pap:")


class Relay:
    """Like a `Card`, with the other printer's replies and status. Any method may raise LinkError.

    The `witness` makes the pages and reports the jobs. What it says goes nowhere.
    """

    def __init__(self, witness: Card, target: PrinterUri, ours: Station) -> None:
        self.tray, self.lost_bytes = witness.tray, 0
        self._witness, self._target = witness, target
        self._link: PapLink | None = None
        self._unsent: deque[Chunk] = deque()
        self._replies: list[Chunk] = []
        self._ends_passed = 0
        self._polled_at = 0.0
        with ExitStack() as stack:
            # A TashTalk's port can be opened only once.
            shared = target.link == ours.pump.link
            self._station = ours if shared else stack.enter_context(Station(target.link))
            self._printer = self._station.find(target)
            self.status = _as_given(self._station.status(self._printer))
            self._resources = stack.pop_all()

    @property
    def ready(self) -> bool:
        return self._witness.ready

    @property
    def hungry(self) -> bool:
        return self._witness.hungry and not self._unsent

    @property
    def working(self) -> bool:
        on_its_way = self._unsent or (self._link and not self._link.delivered)
        return self._witness.working or bool(on_its_way)

    def take(self, chunk: Chunk) -> None:
        self._witness.take(chunk)
        self._unsent.append(chunk)
        if isinstance(self.status, CardStatus):
            self.status |= CardStatus.PRINTING

    def replies(self) -> list[Chunk]:
        replies, self._replies = self._replies, []
        return replies

    def advance(self, now: float) -> None:
        self._witness.advance(now)
        self._witness.replies()
        if self._unsent and self._link is None:
            link = connect(self._station, self._target, self._printer, _BUSY_SECONDS)
            assert isinstance(link, PapLink)
            self._link, self._ends_passed = link, 0
        if self._link:
            self._pass_on(self._link)
        if now - self._polled_at >= _POLL_SECONDS:
            self._polled_at = now
            with suppress(StepError):
                self.status = _as_given(self._station.status(self._printer, _STATUS_SECONDS))

    def descriptors(self) -> tuple[list[int], list[int]]:
        return self._witness.descriptors()

    def attend(self) -> None:
        self._witness.attend()

    def hang_up(self) -> None:
        """Frees the other printer, as the client has gone."""
        if self._link:
            self._link.close()
        self._link = None

    def close(self) -> None:
        self.hang_up()
        self._resources.close()
        self._witness.close()

    def _pass_on(self, link: PapLink) -> None:
        data, end = self._unsent.popleft() if self._unsent else Chunk()
        sent, received, _ = link.exchange(data, 0)
        if sent < len(data):
            self._unsent.appendleft(Chunk(data[sent:], end))
        elif end:
            link.end_job()
        # The link has joined the printer's writes, and old drivers need a write for each font.
        self._replies += map(Chunk, received.splitlines(keepends=True))
        self._replies += [Chunk(end=True)] * (link.ends_received - self._ends_passed)
        self._ends_passed = link.ends_received


def _as_given(status: Status) -> str | CardStatus:
    return status.text if status.card is None else status.card
