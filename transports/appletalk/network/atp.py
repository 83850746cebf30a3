"""The AppleTalk Transaction Protocol: a request, and a response of up to eight packets."""

import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from inkproof.transports.appletalk.basics.clock import Repeater, Timer
from inkproof.transports.appletalk.basics.ddp import Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import Reader
from inkproof.transports.appletalk.network.node import Node

REQUEST, RESPONSE, RELEASE = 0x40, 0x80, 0xC0
EXACTLY_ONCE, END_OF_MESSAGE, SEND_STATUS = 0x20, 0x10, 0x08
_RELEASE_SECONDS = 30
_GAP_SECONDS = 1.0
"""Once part of a response is here the rest is on its way or lost, so the retry comes early."""
_MOST_RECORDS = 128


class Message(NamedTuple):
    """The part of one packet that belongs to the protocol above."""

    user: bytes
    data: bytes = b""


class Packet(NamedTuple):
    control: int
    bitmap: int
    """In a response, the packet's number."""
    tid: int
    message: Message

    @property
    def function(self) -> int:
        return self.control & 0xC0

    def encode(self) -> bytes:
        return struct.pack(">BBH", self.control, self.bitmap, self.tid) + b"".join(self.message)

    @classmethod
    def decode(cls, data: bytes) -> "Packet":
        reader = Reader(data)
        control, bitmap, tid, user = reader.unpack(">BBH4s")
        return cls(control, bitmap, tid, Message(user, reader.rest))


class Request(NamedTuple):
    source: Address
    packet: Packet
    message: Message


class Retry(NamedTuple):
    interval: float
    tries: float = math.inf
    longest: float = 0
    """If given, the interval doubles until it is this long."""


Answered = Callable[[list[Message] | None], None]
"""Takes the response, or None when the tries have run out."""


@dataclass
class _Transaction:
    peer: Address
    packet: Packet
    retry: Retry
    answered: Answered
    parts: dict[int, Message]
    sending: Repeater | None = None
    sent: bool = False


@dataclass
class _Record:
    """What makes a request run exactly once."""

    expiry: Timer
    response: Sequence[Message] = ()
    released: Callable[[], None] = lambda: None


class AtpSocket:
    """Both roles on one socket. `repeats` counts what had to be sent again, in either."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.number = node.bind(self._receive)
        self.on_request: Callable[[Request], None] = lambda request: None
        self.on_packet: Callable[[Address, Packet], None] = lambda source, packet: None
        self.repeats = 0
        self._tid = node.random.randrange(0x10000)
        self._transactions: dict[int, _Transaction] = {}
        self._records: dict[tuple[Address, int], _Record] = {}
        self._last_release: tuple[Address, Packet] | None = None

    def request(
        self,
        peer: Address,
        message: Message,
        retry: Retry,
        answered: Answered,
        *,
        packets: int = 1,
        exactly_once: bool = True,
    ) -> None:
        tid = self._next_tid()
        packet = Packet(REQUEST | EXACTLY_ONCE * exactly_once, (1 << packets) - 1, tid, message)
        self._transactions[tid] = transaction = _Transaction(peer, packet, retry, answered, {})

        def attempt() -> None:
            # A request that may wait for ever is repeated even though nothing was lost.
            self.repeats += transaction.sent and (retry.tries < math.inf or bool(transaction.parts))
            transaction.sent = True
            self._send(peer, transaction.packet)

        def give_up() -> None:
            self._transactions.pop(tid).answered(None)

        transaction.sending = Repeater(
            self.node.clock, attempt, retry.interval, retry.tries, give_up, retry.longest
        )

    def once_released(self, then: Callable[[], None]) -> None:
        """Calls `then` once the peer has dealt with the latest release."""
        release, self._last_release = self._last_release, None
        if release is None:
            then()
        else:
            self.node.catch_up(release[0], lambda: self._send(*release), then)

    def notify(self, peer: Address, message: Message) -> None:
        """Sends a request that is never answered."""
        self._send(peer, Packet(REQUEST, 1, self._next_tid(), message))

    def repeat_requests(self) -> None:
        """Sends again, at no cost in tries, each request that may wait for ever."""
        for transaction in self._transactions.values():
            if transaction.retry.tries == math.inf:
                self._send(transaction.peer, transaction.packet)

    def respond(
        self,
        request: Request,
        response: Sequence[Message],
        released: Callable[[], None] = lambda: None,
    ) -> None:
        """`released` is called if the requester confirms that it has the whole response."""
        if request.packet.control & EXACTLY_ONCE:
            record = self._remember(request)
            record.response, record.released = response, released
        for number, message in enumerate(response):
            if request.packet.bitmap >> number & 1:
                control = RESPONSE | END_OF_MESSAGE * (number == len(response) - 1)
                self._send(request.source, Packet(control, number, request.packet.tid, message))

    def forget(self, request: Request) -> None:
        """Lets a repeat of an unanswered request through as a new one."""
        self._forget((request.source, request.packet.tid))

    def cancel_requests(self) -> None:
        for transaction in self._transactions.values():
            if transaction.sending:
                transaction.sending.stop()
        self._transactions.clear()

    def close(self) -> None:
        self.cancel_requests()
        for key in list(self._records):
            self._forget(key)
        self.node.unbind(self.number)

    def _next_tid(self) -> int:
        self._tid = (self._tid + 1) & 0xFFFF
        return self._next_tid() if self._tid in self._transactions else self._tid

    def _send(self, peer: Address, packet: Packet) -> None:
        self.node.send(self.number, peer, Kind.ATP, packet.encode())

    def _receive(self, datagram: Datagram) -> None:
        if datagram.kind != Kind.ATP:
            return
        source, packet = self.node.normal(datagram.source), Packet.decode(datagram.data)
        self.on_packet(source, packet)
        if packet.function == REQUEST:
            self._hear_request(Request(source, packet, packet.message))
        elif packet.function == RESPONSE:
            self._hear_response(source, packet)
        elif packet.function == RELEASE and (record := self._forget((source, packet.tid))):
            record.released()

    def _hear_request(self, request: Request) -> None:
        if request.packet.control & EXACTLY_ONCE:
            if record := self._records.get((request.source, request.packet.tid)):
                if record.response:
                    self.repeats += 1
                    self.respond(request, record.response, record.released)
                return
            self._remember(request)
        self.on_request(request)

    def _hear_response(self, source: Address, packet: Packet) -> None:
        transaction = self._transactions.get(packet.tid)
        if not (transaction and transaction.sending):
            return
        if self.node.normal(transaction.peer) != source:
            return
        request, number = transaction.packet, packet.bitmap
        if request.bitmap >> number & 1:
            transaction.parts[number] = packet.message
            keep = (1 << number) - 1 if packet.control & END_OF_MESSAGE else ~(1 << number)
            request = transaction.packet = request._replace(bitmap=request.bitmap & keep)
            transaction.sending.timer.start(min(transaction.retry.interval, _GAP_SECONDS))
        if not request.bitmap:
            transaction.sending.stop()
            del self._transactions[packet.tid]
            if request.control & EXACTLY_ONCE:
                self._last_release = source, Packet(RELEASE, 0, packet.tid, Message(bytes(4)))
                self._send(*self._last_release)
            transaction.answered([part for _, part in sorted(transaction.parts.items())])
        elif packet.control & SEND_STATUS:
            transaction.sending.timer.start(transaction.retry.interval)
            self._send(source, request)

    def _remember(self, request: Request) -> _Record:
        key = request.source, request.packet.tid

        def expire() -> None:
            self._forget(key)

        if key not in self._records:
            if len(self._records) >= _MOST_RECORDS:
                self._forget(next(iter(self._records)))
            self._records[key] = _Record(Timer(self.node.clock, expire))
        self._records[key].expiry.start(_RELEASE_SECONDS << min(request.packet.control & 7, 4))
        return self._records[key]

    def _forget(self, key: tuple[Address, int]) -> _Record | None:
        if record := self._records.pop(key, None):
            record.expiry.stop()
        return record
