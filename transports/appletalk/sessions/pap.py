"""An open Printer Access Protocol connection. Both ends work alike: each pulls the other's data."""

from collections import deque
from enum import IntEnum
from typing import NamedTuple

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.network.atp import (
    RESPONSE,
    AtpSocket,
    Message,
    Packet,
    Request,
    Retry,
)
from inkproof.transports.appletalk.sessions.stream import SILENCE_SECONDS, Chunk, Stream

PACKET_SIZE = 512
"""ATP allows 578, but a LaserWriter cannot take more than this."""
QUANTUM = 8
BUSY = 0xFFFF
RETRY = Retry(2, 6)
_TICKLE_SECONDS = 30
"""Half of Apple's interval, so that one lost tickle cannot end a connection."""


class Function(IntEnum):
    OPEN = 1
    OPEN_REPLY = 2
    SEND_DATA = 3
    DATA = 4
    TICKLE = 5
    CLOSE = 6
    CLOSE_REPLY = 7
    SEND_STATUS = 8
    STATUS = 9


class Manner(NamedTuple):
    """How one end reads and writes."""

    read_retry: Retry
    buffer: int
    """No more is asked for while this many bytes lie unread."""
    merges_writes: bool
    quantum: int = QUANTUM
    opens_with_tickle: bool = False
    awaits_release: bool = False
    """Whether more is asked for only once the peer has dealt with the release for the last.

    A Macintosh otherwise sends a buffer twice, under two numbers. Before LaserWriter 8, its PAP
    learns that a write is over some instructions after the release has come, and answers a request
    that interrupts those with the old buffer. System 7 does so too if it has missed the release.
    """


def message(connection: int, function: Function, word: int = 0, data: bytes = b"") -> Message:
    return Message(bytes([connection, function]) + word.to_bytes(2), data)


def _following(sequence: int) -> int:
    """0 means unnumbered, so the count wraps to 1."""
    return sequence % 0xFFFF + 1


class PapConnection(Stream):
    """`packets` is the most that one write may take. `settled` follows `closed` once the peer
    has had its chance to confirm."""

    def __init__(
        self, socket: AtpSocket, peer: Address, number: int, packets: int, manner: Manner
    ) -> None:
        super().__init__(peer)
        self.number = number
        self.settled = False
        self.ends_written = 0
        self._socket, self._manner = socket, manner
        self._packets = max(1, min(packets, QUANTUM))
        self._earlier_repeats = socket.repeats
        self._incoming: deque[Chunk] = deque()
        self._outgoing: deque[Chunk] = deque()
        self._unread = self._queued = 0
        self._reading = self._unconfirmed = False
        self._last_read = self._last_granted = 0
        self._permit: Request | None = None
        self._last_answer: tuple[int, list[Message]] | None = None
        socket.on_request, socket.on_packet = self.hear, self._note_life
        self._watchdog = Timer(socket.node.clock, lambda: self._end(self._silence))
        self._watchdog.start(SILENCE_SECONDS)
        self._tickling = Timer(socket.node.clock, self._tickle)
        if manner.opens_with_tickle:
            socket.notify(peer, message(number, Function.TICKLE))
        self._ask_for_data()

    @property
    def queued(self) -> int:
        return self._queued

    @property
    def delivered(self) -> bool:
        return not (self._outgoing or self._unconfirmed)

    @property
    def data_delivered(self) -> bool:
        """As `delivered`, but the peer need not have taken an end of file."""
        last = self._last_answer[1] if self._last_answer and self._unconfirmed else []
        return not (self._queued or any(part.data for part in last))

    @property
    def readable(self) -> bool:
        return bool(self._incoming)

    def read(self) -> Chunk:
        """One of the peer's writes."""
        chunk = self._incoming.popleft() if self._incoming else Chunk()
        self._unread -= len(chunk.data)
        self._ask_for_data()
        return chunk

    def write(self, data: bytes) -> None:
        if not data or self.closed:
            return
        self._queued += len(data)
        if self._manner.merges_writes and self._outgoing and not self._outgoing[-1].end:
            data = self._outgoing.pop().data + data
        self._outgoing.append(Chunk(data))
        self._answer()

    def write_end(self) -> None:
        """Sends end of file in a packet of its own, the only place where Netatalk sees it."""
        self.ends_written += 1
        if not self.closed:
            self._outgoing.append(Chunk(end=True))
            self._answer()

    def discard(self) -> None:
        self._outgoing = deque(chunk for chunk in self._outgoing if chunk.end)
        self._queued = 0

    def close(self) -> None:
        def settle(_: list[Message] | None) -> None:
            self.settled = True

        if not self.closed:
            self._end()
            self.settled = False
            self._socket.request(self.peer, message(self.number, Function.CLOSE), RETRY, settle)

    def hear(self, request: Request) -> None:
        number, function = request.message.user[:2]
        # Not the socket: Netatalk tickles from another one.
        if number != self.number or not self._socket.node.same_node(request.source, self.peer):
            return
        if function == Function.CLOSE:
            self._socket.respond(request, [message(number, Function.CLOSE_REPLY)])
            self._end()
        elif function == Function.SEND_DATA and request.packet.bitmap and not self.closed:
            self._hear_send_data(request)

    @property
    def _retries(self) -> int:
        return self._socket.repeats - self._earlier_repeats

    def _note_life(self, source: Address, packet: Packet) -> None:
        ours = packet.message.user[0] == self.number or packet.function == RESPONSE
        if ours and not self.closed and self._socket.node.same_node(source, self.peer):
            self._watchdog.start(SILENCE_SECONDS)

    def _hear_send_data(self, request: Request) -> None:
        sequence = int.from_bytes(request.message.user[2:])
        repeated = self._last_answer and self._last_answer[0] == request.packet.tid
        if self._last_answer and repeated and sequence in (0, self._last_granted):
            # ATP has forgotten the answer, and without it both ends would wait for ever.
            self._socket.repeats += 1
            self._respond(request, self._last_answer[1])
        elif sequence in (0, _following(self._last_granted)):
            self._permit, self._unconfirmed = request, False
            self._answer()
        else:
            self._socket.forget(request)

    def _answer(self) -> None:
        if not (self._permit and self._outgoing):
            return
        request, self._permit = self._permit, None
        room = PACKET_SIZE * min(self._packets, request.packet.bitmap.bit_length())
        data, end = self._outgoing.popleft()
        if len(data) > room:
            self._outgoing.appendleft(Chunk(data[room:]))
            data = data[:room]
        response = [
            message(self.number, Function.DATA, end << 8, data[start : start + PACKET_SIZE])
            for start in range(0, len(data) or 1, PACKET_SIZE)
        ]
        self._queued -= len(data)
        self._sent += len(data)
        self._last_granted = int.from_bytes(request.message.user[2:]) or self._last_granted
        self._last_answer, self._unconfirmed = (request.packet.tid, response), True
        self._respond(request, response)

    def _respond(self, request: Request, response: list[Message]) -> None:
        def confirm() -> None:
            if self._last_answer and self._last_answer[1] is response:
                self._unconfirmed = False

        self._socket.respond(request, response, confirm)

    def _ask_for_data(self) -> None:
        # Counting writes too keeps a peer that sends only empty ones from filling the memory.
        full = max(self._unread, len(self._incoming)) >= self._manner.buffer
        if self._reading or self.closed or full:
            return
        self._reading, self._last_read = True, _following(self._last_read)
        self._tickling.start(_TICKLE_SECONDS)
        self._socket.request(
            self.peer,
            message(self.number, Function.SEND_DATA, self._last_read),
            self._manner.read_retry,
            self._hear_data,
            packets=self._manner.quantum,
        )

    def _tickle(self) -> None:
        """Is due when no new request has gone for a while, as a Macintosh takes no repeat for life.

        Netatalk sends its data as the answer to whichever request it heard last. So the read is
        repeated at once, and an answer that comes to the tickle even so is kept.
        """

        def answered(response: list[Message] | None) -> None:
            if response and response[0].user[1] == Function.DATA:
                self._keep(response)

        self._tickling.start(_TICKLE_SECONDS)
        tickle, once = message(self.number, Function.TICKLE), Retry(_TICKLE_SECONDS, 1)
        packets = self._manner.quantum
        self._socket.request(self.peer, tickle, once, answered, packets=packets, exactly_once=False)
        self._socket.repeat_requests()

    def _keep(self, parts: list[Message]) -> None:
        # ATP has matched the response already, and some printers put 0 for the connection.
        chunk = Chunk(b"".join(part.data for part in parts), any(part.user[2] for part in parts))
        self._received += len(chunk.data)
        self._unread += len(chunk.data)
        if chunk.data or chunk.end:
            self._incoming.append(chunk)

    def _hear_data(self, response: list[Message] | None) -> None:
        self._keep(response or [])
        if self._manner.awaits_release:
            self._socket.once_released(self._read_on)
        else:
            self._read_on()

    def _read_on(self) -> None:
        self._reading = False
        self._ask_for_data()

    def _end(self, failure: str | None = None) -> None:
        if not self.closed:
            self.closed, self.failure = True, failure
        self.settled = True
        self._watchdog.stop()
        self._tickling.stop()
        self._socket.cancel_requests()
