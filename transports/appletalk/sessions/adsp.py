"""The AppleTalk Data Stream Protocol's packets, and one connection (Inside AppleTalk, 12)."""

import struct
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from inkproof.transports.appletalk.basics.clock import Clock, Repeater, Timer
from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.fields import Reader
from inkproof.transports.appletalk.sessions.stream import SILENCE_SECONDS, Chunk, Stream

CONTROL, ACK_REQUEST, END_OF_MESSAGE, ATTENTION = 0x80, 0x40, 0x20, 0x10
OPEN_REQUEST, OPEN_ACK, OPEN_BOTH, OPEN_DENIAL = 0x81, 0x82, 0x83, 0x84
CLOSE, FORWARD_RESET, FORWARD_RESET_ACK, RETRANSMIT = 0x85, 0x86, 0x87, 0x88
VERSION = 0x0100
OPEN_LAYOUT = ">HHI"
_HEADER = ">HIIHB"
_PACKET_SIZE = 572
_WINDOW = 8192
_MOST_IN_FLIGHT = 8 * _PACKET_SIZE
"""LocalTalk carries this well within the retry time, however wide the peer's window is."""
_RETRY_SECONDS, _PROBE_SECONDS, _OPEN_TRIES = 1, 30, 10
_WRAP = 1 << 32
_STRAGGLER_SECONDS = 5
"""How long data that a close has overtaken is waited for. Its sender will not repeat it."""


class Packet(NamedTuple):
    connection: int
    first: int
    expected: int
    window: int
    descriptor: int
    data: bytes = b""

    def encode(self) -> bytes:
        sequences = self.first % _WRAP, self.expected % _WRAP
        header = struct.pack(_HEADER, self.connection, *sequences, self.window, self.descriptor)
        return header + self.data

    @classmethod
    def decode(cls, data: bytes) -> "Packet":
        reader = Reader(data)
        return cls._make((*reader.unpack(_HEADER), reader.rest))


def _ahead(sequence: int, base: int) -> int:
    """How far a 32-bit sequence number is past `base`; negative if it is behind."""
    return (sequence - base + _WRAP // 2) % _WRAP - _WRAP // 2


class AdspConnection(Stream):
    """Each write is one message. `changed` is called after anything has happened."""

    def __init__(
        self, clock: Clock, send: Callable[[Address, Packet], None], peer: Address, number: int
    ) -> None:
        super().__init__(peer)
        self.number, self.peer_number = number, 0
        self.open = False
        self.attentions: deque[tuple[int, bytes]] = deque()
        self.changed: Callable[[], None] = lambda: None
        self._clock, self._transmit = clock, send
        # The end of a message takes a sequence number, so it has a filler byte in the queue.
        self._queue = bytearray()
        self._ends: deque[int] = deque()
        self._oldest = self._next = self._highest = self._limit = 0
        self._incoming = bytearray()
        self._expected = self._repeats = self._silent_periods = 0
        self._attentions_out: deque[bytes] = deque()
        self._attention_next = self._attention_expected = 0
        self._opening: Repeater | None = None
        self._resend = Timer(clock, self._time_out)
        self._resend_attention = Timer(clock, self._repeat_attention)
        self._probe = Timer(clock, self._check_life)
        self._closes_at: int | None = None
        self._closing = Timer(clock, self._stop_waiting_for_data)

    @property
    def queued(self) -> int:
        return self._oldest + len(self._queue) - self._highest

    @property
    def delivered(self) -> bool:
        return not (self._queue or self._attentions_out)

    @property
    def readable(self) -> bool:
        return bool(self._incoming)

    @property
    def unread(self) -> int:
        return len(self._incoming)

    def read(self, limit: int = _WINDOW) -> Chunk:
        was_narrow = self._window < _WINDOW // 2
        data = bytes(self._incoming[:limit])
        del self._incoming[:limit]
        if data and was_narrow and not self.closed:
            self._send(CONTROL)
        return Chunk(data)

    def write(self, data: bytes) -> None:
        if data and not self.closed:
            self._queue += data + b"\0"
            self._ends.append(self._oldest + len(self._queue) - 1)
            self._push()

    def discard(self) -> None:
        del self._queue[self._highest - self._oldest :]
        self._ends = deque(end for end in self._ends if end < self._highest)

    def send_attention(self, code: int, data: bytes) -> None:
        self._attentions_out.append(code.to_bytes(2) + data)
        if not self._resend_attention.running:
            self._push_attention()

    def close(self) -> None:
        if self.peer_number and not self.closed:
            self._send(CLOSE)
        self._end()

    def start_opening(self) -> None:
        def ask() -> None:
            self._send_open(OPEN_BOTH if self.peer_number else OPEN_REQUEST)

        def give_up() -> None:
            self._end(f"{self.peer} does not answer a request to connect")
            self.changed()

        self._opening = Repeater(self._clock, ask, _RETRY_SECONDS, _OPEN_TRIES, give_up)

    def establish(self, source: Address, packet: Packet, attention_expected: int) -> None:
        """Takes the peer's numbers from its request, which may come from another socket."""
        self.peer, self.peer_number = source, packet.connection
        self._oldest = self._next = self._highest = packet.expected
        self._limit = packet.expected + packet.window
        self._attention_next = attention_expected

    def hear_open(self, descriptor: int) -> None:
        if descriptor == OPEN_DENIAL:
            if not self.open:
                self._end(f"{self.peer} refuses the connection")
        # A peer whose data has arrived is open, so this would be a late copy.
        elif self.peer_number and not (self.open and self._expected):
            if descriptor != OPEN_ACK:
                self._send_open(OPEN_ACK if descriptor == OPEN_BOTH else OPEN_BOTH)
            if descriptor != OPEN_REQUEST:
                self._note_life()
            if descriptor == OPEN_BOTH and self._next > self._oldest:
                self._go_back()  # A peer that was not yet open has thrown the data away.
                self._push()
        self.changed()

    def hear(self, packet: Packet) -> None:
        self._note_life()
        if packet.descriptor & ATTENTION:
            self._hear_attention(packet)
        elif packet.descriptor & ~ACK_REQUEST <= RETRANSMIT:
            self._hear_stream(packet)
        self.changed()

    @property
    def _retries(self) -> int:
        return self._repeats

    @property
    def _window(self) -> int:
        return _WINDOW - len(self._incoming)

    def _send(self, descriptor: int, data: bytes = b"", first: int | None = None) -> None:
        first = self._highest if first is None else first
        packet = Packet(self.number, first, self._expected, self._window, descriptor, data)
        self._transmit(self.peer, packet)

    def _send_open(self, descriptor: int) -> None:
        numbers = VERSION, self.peer_number, self._attention_expected % _WRAP
        self._send(descriptor, struct.pack(OPEN_LAYOUT, *numbers), self._oldest)

    def _note_life(self) -> None:
        if self._opening:
            self._opening.stop()
        self.open, self._silent_periods = True, 0
        self._probe.start(_PROBE_SECONDS)

    def _check_life(self) -> None:
        self._silent_periods += 1
        if self._silent_periods * _PROBE_SECONDS >= SILENCE_SECONDS:
            self._send(CLOSE)
            self._end(self._silence)
            self.changed()
        else:
            self._send(CONTROL | ACK_REQUEST)
            self._probe.start(_PROBE_SECONDS)

    def _hear_stream(self, packet: Packet) -> None:
        self._take_acknowledgement(packet)
        code = packet.descriptor & ~ACK_REQUEST
        if code == CLOSE:
            self._closes_at = packet.first
            self._closing.start(_STRAGGLER_SECONDS)
        elif not code & CONTROL:
            self._take_data(packet)
        elif code == FORWARD_RESET:
            if 0 <= (skipped := _ahead(packet.first, self._expected)) <= self._window:
                self._expected += skipped
                self._incoming.clear()
            self._send(FORWARD_RESET_ACK)
        elif code == RETRANSMIT and self._next > self._oldest:
            self._go_back()
        if self._closes_at is not None and _ahead(self._closes_at, self._expected) <= 0:
            self._end()
            return
        if packet.descriptor & ACK_REQUEST:
            self._send(CONTROL)
        self._push()

    def _stop_waiting_for_data(self) -> None:
        self._end(f"{self.peer} closed the connection, and the last of its data is lost")
        self.changed()

    def _take_acknowledgement(self, packet: Packet) -> None:
        count = _ahead(packet.expected, self._oldest)
        if not 0 <= count <= self._highest - self._oldest:
            return
        del self._queue[:count]
        self._oldest += count
        self._next = max(self._next, self._oldest)
        self._limit = max(self._limit, self._oldest + packet.window)
        while self._ends and self._ends[0] < self._oldest:
            self._ends.popleft()
        if count:
            self._resend.stop()

    def _take_data(self, packet: Packet) -> None:
        known = -_ahead(packet.first, self._expected)
        if 0 <= known <= len(packet.data) and len(fresh := packet.data[known:]) <= self._window:
            self._incoming += fresh
            self._received += len(fresh)
            self._expected += len(fresh) + bool(packet.descriptor & END_OF_MESSAGE)

    def _push(self) -> None:
        stop = min(self._limit, self._oldest + min(len(self._queue), _MOST_IN_FLIGHT))
        while self._next < stop:
            first = self._next
            end = next((end for end in self._ends if end >= first), stop)
            last = min(first + _PACKET_SIZE, end, stop)
            ends_message = last == end < stop
            self._next = last + ends_message
            self._sent += max(0, last - max(first, self._highest))
            self._highest = max(self._highest, self._next)
            descriptor = END_OF_MESSAGE * ends_message | ACK_REQUEST * (self._next == stop)
            data = bytes(self._queue[first - self._oldest : last - self._oldest])
            self._send(descriptor, data, first)
        if self._queue and not self._resend.running:
            self._resend.start(_RETRY_SECONDS)

    def _time_out(self) -> None:
        if self._next > self._oldest:
            self._go_back()
        elif self._queue:  # The window is shut, and the news that it has opened may be lost.
            self._send(CONTROL | ACK_REQUEST)
        self._push()

    def _go_back(self) -> None:
        self._next = self._oldest
        self._repeats += 1

    def _hear_attention(self, packet: Packet) -> None:
        if packet.descriptor & 15:
            return
        if self._attentions_out and _ahead(packet.expected, self._attention_next) == 1:
            self._attentions_out.popleft()
            self._attention_next += 1
            self._resend_attention.stop()
            self._push_attention()
        if not packet.descriptor & CONTROL and len(packet.data) >= 2:
            if not _ahead(packet.first, self._attention_expected) and len(self.attentions) < 16:
                self._attention_expected += 1
                self.attentions.append((int.from_bytes(packet.data[:2]), packet.data[2:]))
            self._send_attention_packet(CONTROL, b"")

    def _push_attention(self) -> None:
        if self._attentions_out and not self.closed:
            self._send_attention_packet(ACK_REQUEST, self._attentions_out[0])
            self._resend_attention.start(_RETRY_SECONDS)

    def _repeat_attention(self) -> None:
        self._repeats += 1
        self._push_attention()

    def _send_attention_packet(self, flags: int, data: bytes) -> None:
        sequences = self._attention_next, self._attention_expected
        self._transmit(self.peer, Packet(self.number, *sequences, 0, ATTENTION | flags, data))

    def _end(self, failure: str | None = None) -> None:
        if not self.closed:
            self.closed, self.failure = True, failure
        timers = self._opening, self._resend, self._resend_attention, self._probe, self._closing
        for timer in timers:
            if timer:
                timer.stop()
