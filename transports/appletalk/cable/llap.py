"""The LocalTalk Link Access Protocol. Frames here have no check sequence unless it is said."""

from binascii import crc_hqx
from collections.abc import Callable
from random import Random

from inkproof.transports.appletalk.basics import ddp
from inkproof.transports.appletalk.basics.clock import Clock, Repeater
from inkproof.transports.appletalk.basics.ddp import BROADCAST, Address, Datagram
from inkproof.transports.appletalk.basics.fields import Reader
from inkproof.transports.appletalk.cable.datalink import DataLink
from inkproof.transports.appletalk.cable.roll_call import RollCall

SHORT, LONG, ENQ, ACK, RTS, CTS = 0x01, 0x02, 0x81, 0x82, 0x84, 0x85
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def check_sequence(frame: bytes) -> bytes:
    """CRC-16/X-25, which is the standard library's CRC with every byte mirrored."""
    return (crc_hqx(frame.translate(_MIRRORED), 0xFFFF) ^ 0xFFFF).to_bytes(2).translate(_MIRRORED)


def decode(frame: bytes) -> Datagram | None:
    """The datagram in a frame, whoever it is for."""
    reader = Reader(frame)
    destination, source, kind = reader.take(3)
    if kind == SHORT:
        return ddp.decode_short(reader.rest, source, destination)
    return ddp.decode_long(reader.rest) if kind == LONG else None


class LocalTalk(DataLink):
    """`claim_seconds` is how long an owner has to object; a TashTalk `answers_enquiries` itself.

    On a cable that is `emulated`, so may the other nodes be.
    """

    extended = False

    def __init__(
        self,
        clock: Clock,
        random: Random,
        *,
        server: bool = False,
        claim_seconds: float = 0.4,
        answers_enquiries: bool = True,
        emulated: bool = False,
    ) -> None:
        super().__init__(clock, random)
        self._server = server
        self._claim_seconds = claim_seconds
        self._answers_enquiries = answers_enquiries
        self._emulated = emulated
        self._roll_calls: dict[int, RollCall] = {}
        self._answering: set[int] = set()

    def receive(self, frame: bytes) -> Datagram | None:
        destination, source, kind = Reader(frame).take(3)
        node = self.address.node
        if not node:
            self._seen_in_use(Address(0, source))
        elif destination == node and kind == ENQ and self._answers_enquiries:
            self.outbox.append(bytes([node, node, ACK]))
        elif kind == ACK and source in self._roll_calls:
            self._answering.add(source)
            self._roll_calls[source].answered()
        elif destination in (node, BROADCAST):
            return decode(frame)
        return None

    def send(self, datagram: Datagram, router: Address | None) -> None:
        if router:
            header, packet = [router.node, self.address.node, LONG], ddp.encode_long(datagram)
        else:
            header = [datagram.destination.node, self.address.node, SHORT]
            packet = ddp.encode_short(datagram)
        self.outbox.append(bytes(header) + packet)

    def catch_up(self, node: int, repeat: Callable[[], None], then: Callable[[], None]) -> None:
        def ask() -> None:
            repeat()
            self.outbox.append(bytes([node, node, ENQ]))

        if not self._emulated:
            then()
            return
        if earlier := self._roll_calls.get(node):
            earlier.stop()
        self._roll_calls[node] = RollCall(self.clock, ask, then, node in self._answering)

    @property
    def _node_numbers(self) -> range:
        return range(128, 255) if self._server else range(1, 128)

    def _probe(self, candidate: Address, unopposed: Callable[[], None]) -> Repeater:
        # A server asks more often, because a busy one may miss the question.
        tries = 120 if self._server else 20
        enquiry = bytes([candidate.node, candidate.node, ENQ])
        interval = self._claim_seconds / tries
        return Repeater(self.clock, lambda: self.outbox.append(enquiry), interval, tries, unopposed)
