"""A printer on AppleTalk: under its name on a real link, or on a cable of its own."""

import threading
import time
from contextlib import ExitStack, closing

from inkproof.harness.errors import BenchError
from inkproof.harness.printers.device import Card, Chunk, Condition, Faults, Stoppage, or_never
from inkproof.lab.virtual.pap_relay import Relay
from inkproof.lab.virtual.station import Watch
from inkproof.transports import LinkError
from inkproof.transports.appletalk import (
    AdapterServer,
    CardStatus,
    PapServer,
    PrinterUri,
    Session,
    Station,
    VirtualTashTalk,
)

OWN_CABLE = "tashtalk:virtual"
"""Stands for a pair of virtual TashTalks, one for the printer and one for its clients."""
_BUSY_TURN_SECONDS, _IDLE_TURN_SECONDS = 0.005, 0.05
_NAME_CHECK_SECONDS = 3
_MOST_UNREAD_REPLIES = 2 << 20
_IDLE, _WAITING = "status: idle", "status: waiting; source: AppleTalk"
_STOPPAGES = {
    None: CardStatus(0),
    Stoppage.NO_PAPER: CardStatus.PAPER_OUT | CardStatus.OFF_LINE | CardStatus.FAULT,
    Stoppage.JAM: CardStatus.PAPER_JAM | CardStatus.FAULT,
    Stoppage.OFF_LINE: CardStatus.OFF_LINE,
}


class AppleTalkStation:
    """If `paced`, a cable of its own runs at LocalTalk's speed."""

    def __init__(
        self,
        card: Card,
        place: PrinterUri,
        faults: Faults,
        paced: bool,
        relay_to: PrinterUri | None,
    ) -> None:
        self.tray, self.settled = card.tray, True
        self._card: Card | Relay = card
        self._vanish_at = or_never(faults.vanish_after_bytes)
        self._silent_at = or_never(faults.silent_after_bytes)
        self.vacant = threading.Event()
        self.vacant.set()
        self._received = 0
        self._session: Session | None = None
        self._in_job = self._client_left = self._client_spoke = False
        self._habits = faults.habits
        with ExitStack() as plugs:
            ours = theirs = place.link
            if place.link == OWN_CABLE:
                ours, theirs = plugs.enter_context(VirtualTashTalk(paced=paced)).links
            zone = "" if place.name.zone == "*" else place.name.zone
            self._node = plugs.enter_context(Station(ours, server=True, zone=zone))
            self._relay = None
            if relay_to:
                self._card = self._relay = Relay(card, relay_to, self._node)
                plugs.enter_context(closing(self._relay))
            # Nobody on a cable of our own can have the name already.
            self._server = self._serve(place, _NAME_CHECK_SECONDS if ours == theirs else 0)
            self._show_status()
            self.uri = self._server.uri(theirs)
            self._plugs = plugs.pop_all()

    @property
    def lost_bytes(self) -> int:
        return self._card.lost_bytes

    @property
    def gone(self) -> bool:
        return self._received >= self._vanish_at

    def watch(self) -> Watch:
        seconds = _BUSY_TURN_SECONDS if self._session else _IDLE_TURN_SECONDS
        return Watch(*self._card.descriptors(), [], 0 if self._card.ready or self._due else seconds)

    def turn(self) -> None:
        if self._received >= self._silent_at:
            self._node.close()  # without a word to the client
            self._session = None
            self.vacant.set()
            self._card.advance(time.monotonic())
        else:
            try:
                self._converse()
            except LinkError as error:
                raise BenchError(str(error)) from None
        self.settled = not (self._card.working or self._due)

    def attend(self) -> None:
        self._card.attend()

    def unplug(self) -> None:
        if self._session and not self.gone:
            self._session.close()
        self._plugs.close()
        self.vacant.set()

    def close(self) -> None:
        self._plugs.close()
        self._card.close()

    @property
    def _due(self) -> bool:
        """Whether the client has sent something that there is room for."""
        listening = self._card.hungry and not self._client_left
        return bool(self._session and listening and self._session.readable)

    @property
    def _status(self) -> str | CardStatus:
        status = self._card.status
        # Netatalk's `pap -w` sends nothing until the printer says that it waits for it.
        if status == _IDLE and self._session and not self._client_spoke:
            return _WAITING
        if not isinstance(status, Condition):
            return status
        printing = CardStatus(CardStatus.PRINTING * status.printing)
        ribbon = CardStatus(CardStatus.COLOUR_RIBBON * status.colour_ribbon)
        return _STOPPAGES[status.stoppage] | printing | ribbon

    def _serve(self, place: PrinterUri, seconds: float) -> PapServer | AdapterServer:
        if place.scheme == "pap":
            return PapServer(self._node, place.name, self._status, check_seconds=seconds)
        return AdapterServer(self._node, place.name, check_seconds=seconds)

    def _converse(self) -> None:
        card = self._card
        self._session = session = self._session or self._server.accept(0)
        if session and self._due:
            self.vacant.clear()
            self._listen(session)
        card.advance(time.monotonic())
        # Before the replies, so that a client that has its end of file finds the printer idle.
        self._show_status()
        for data, end in card.replies():
            if session and session.queued < _MOST_UNREAD_REPLIES:
                session.write(data)
            if session and end and not self._habits.ends_no_file:
                session.end_job()
            if session and end and self._habits.hangs_up:
                session.close()
                self._client_left = True
        # Until the job is out, others must hear "busy", and not the end of its replies.
        if session and self._client_left and card.hungry and not card.working:
            if self._relay:
                self._relay.hang_up()
            session.close(0)
            self._session, self._client_left, self._client_spoke = None, False, False
            self.vacant.set()

    def _listen(self, session: Session) -> None:
        # In one turn of the node, so that no status slips out between the read and its effect.
        with self._node.pump.turn():
            try:
                heard = session.read(0)
            except LinkError:
                heard = None  # A client that has died is no fault of the printer's.
            if heard is None:
                self._client_left, chunk = True, Chunk(end=self._in_job)
            else:
                chunk = Chunk(heard.data, heard.end)
            room = min(self._vanish_at, self._silent_at) - self._received
            self._received += len(chunk.data)
            if len(chunk.data) >= room:
                chunk = Chunk(chunk.data[: int(room)])
            if chunk.data or chunk.end:
                self._in_job, self._client_spoke = not chunk.end, True
                self._card.take(chunk)
                self._show_status()

    def _show_status(self) -> None:
        deaf = self._habits.deaf_while_busy and bool(self._session or self._card.working)
        self._server.answer_look_ups(deaf=deaf, to_sender=self._habits.answers_router)
        if isinstance(self._server, PapServer):
            self._server.set_status(self._status)
