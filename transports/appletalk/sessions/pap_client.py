"""The workstation's side of PAP before a connection exists: status, and opening."""

import struct
from abc import ABC, abstractmethod
from collections import deque

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.basics.names import IMAGEWRITER_TYPES, Entity, is_one_of
from inkproof.transports.appletalk.network.atp import AtpSocket, Message, Request, Retry
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions.pap import (
    BUSY,
    QUANTUM,
    RETRY,
    Function,
    Manner,
    PapConnection,
    message,
)
from inkproof.transports.appletalk.sessions.status import Status, decode_status

WORKSTATION = Manner(
    read_retry=Retry(15), buffer=1 << 20, merges_writes=True, opens_with_tickle=True
)
CARD_PACKETS = 1
"""The ImageWriter's card copes badly with longer writes, whatever quantum it offers."""
_BUSY_PAUSE, _GLITCH_PAUSE = 2, 0.2
_CONNECTION_NUMBERS = range(9, 256)
"""Wireshark takes lower ones for another protocol."""


def _status_in(reply: Message, printer: Entity) -> Status | None:
    """Status and OpenConnReply both have a Pascal string after four bytes."""
    length = int.from_bytes(reply.data[4:5])
    return decode_status(reply.data[5 : 5 + length], _has_card(printer))


def _has_card(printer: Entity) -> bool:
    return is_one_of(printer.name.type, IMAGEWRITER_TYPES)


class _Asker(ABC):
    """Has a socket of its own, and can ask again after a pause."""

    def __init__(self, node: Node, printer: Entity) -> None:
        self.status: Status | None = None
        self._printer = printer
        self._socket = AtpSocket(node)
        self._pause = Timer(node.clock, self._ask)
        self._ask()

    def close(self) -> None:
        """Frees the socket. A connection on it is to be closed first."""
        self._pause.stop()
        self._socket.close()

    @abstractmethod
    def _ask(self) -> None: ...


class StatusQuery(_Asker):
    """Asks until it is closed or has a `status`."""

    def _ask(self) -> None:
        ask, retry = message(0, Function.SEND_STATUS), Retry(RETRY.interval)
        self._socket.request(self._printer.address, ask, retry, self._hear, exactly_once=False)

    def _hear(self, response: list[Message] | None) -> None:
        # The user bytes go unchecked: a IINTX and the ImageWriter's card put junk there.
        self.status = _status_in(response[0], self._printer) if response else None
        if self.status is None:
            self._pause.start(_GLITCH_PAUSE)


class PapCall(_Asker):
    """Calls until there is a `connection` or a `failure`. A `busy` printer is called again."""

    def __init__(self, node: Node, printer: Entity) -> None:
        self.connection: PapConnection | None = None
        self.failure: str | None = None
        self.busy = False
        self._node, self._began = node, node.clock.now
        self._number = node.random.choice(_CONNECTION_NUMBERS)
        # The printer's first read can overtake its reply, so the socket listens from the start.
        self._early: deque[Request] = deque(maxlen=8)
        super().__init__(node, printer)
        self._socket.on_request = self._early.append

    def _ask(self) -> None:
        waited = min(int(self._node.clock.now - self._began), 0xFFFF)
        data = struct.pack(">BBH", self._socket.number, QUANTUM, waited)
        ask = message(self._number, Function.OPEN, data=data)
        self._socket.request(self._printer.address, ask, RETRY, self._hear)

    def _hear(self, response: list[Message] | None) -> None:
        if not response or len(response[0].data) < 4:
            self.failure = f"{self._printer.address} does not answer a request to connect"
            return
        reply = response[0]
        socket, packets, result = struct.unpack_from(">BBH", reply.data)
        self.status = _status_in(reply, self._printer)
        # papd 2 puts its refusal in the user bytes.
        self.busy = bool(result) or int.from_bytes(reply.user[2:]) == BUSY
        if self.busy:
            self._pause.start(_BUSY_PAUSE)
            return
        if _has_card(self._printer) or self.status is None or self.status.card is not None:
            packets = CARD_PACKETS
        peer = self._printer.address.at(socket)
        self.connection = PapConnection(self._socket, peer, self._number, packets, WORKSTATION)
        for request in self._early:
            self.connection.hear(request)
