"""EtherTalk phase 2: DDP in 802.3 frames, and AARP to find the Ethernet address of a node."""

import struct
from collections import deque
from collections.abc import Callable
from random import Random

from inkproof.transports.appletalk.basics import ddp
from inkproof.transports.appletalk.basics.clock import Clock, Repeater
from inkproof.transports.appletalk.basics.ddp import BROADCAST, Address, Datagram
from inkproof.transports.appletalk.basics.fields import Reader
from inkproof.transports.appletalk.cable.datalink import DataLink

EVERYONE = bytes.fromhex("090007ffffff")
_MULTICAST_PREFIX = EVERYONE[:3]
_DDP = bytes.fromhex("aaaa03 080007809b")
_AARP = bytes.fromhex("aaaa03 00000080f3")
_AARP_PREFIX = bytes.fromhex("0001 809b 06 04")
_AARP_LAYOUT = ">H6sxHB6sxHB"
_REQUEST, _RESPONSE, _PROBE = 1, 2, 3
_SHORTEST_FRAME = 60
_TABLE_SIZE = 512


def is_appletalk(frame: bytes) -> bool:
    return frame[14:].startswith((_DDP, _AARP))


class EtherTalk(DataLink):
    extended = True

    def __init__(self, clock: Clock, random: Random, hardware: bytes) -> None:
        super().__init__(clock, random)
        self._hardware = hardware
        self._table: dict[Address, bytes] = {}
        self._unresolved: dict[Address, tuple[Repeater, deque[bytes]]] = {}

    def receive(self, frame: bytes) -> Datagram | None:
        reader = Reader(frame)
        destination, source, length = reader.unpack(">6s6sH")
        for_us = destination == self._hardware or destination.startswith(_MULTICAST_PREFIX)
        if source == self._hardware or not for_us:
            return None
        payload = reader.take(length)
        if payload.startswith(_AARP + _AARP_PREFIX):
            self._hear_aarp(Reader(payload.removeprefix(_AARP + _AARP_PREFIX)))
        elif payload.startswith(_DDP) and self.address.node:
            packet = payload.removeprefix(_DDP)
            datagram = ddp.decode_long(packet)
            hops = packet[0] >> 2 & 15
            if not hops:  # Otherwise the frame's source is a router, not the datagram's.
                self._learn(datagram.source.at(0), source)
            return datagram
        return None

    def send(self, datagram: Datagram, router: Address | None) -> None:
        payload = _DDP + ddp.encode_long(datagram)
        target = (router or datagram.destination).at(0)
        if target.node == BROADCAST:
            self._transmit(EVERYONE, payload)
        elif target in self._table:
            self._transmit(self._table[target], payload)
        else:
            self._resolve(target).append(payload)

    @property
    def _node_numbers(self) -> range:
        return range(1, 254)

    def _probe(self, candidate: Address, unopposed: Callable[[], None]) -> Repeater:
        def probe() -> None:
            self._send_aarp(_PROBE, candidate, candidate)

        return Repeater(self.clock, probe, 0.2, 10, unopposed)

    def _resolve(self, target: Address) -> deque[bytes]:
        """Asks where `target` is, and gives the queue of what is to go there."""

        def ask() -> None:
            self._send_aarp(_REQUEST, self.address, target)

        def give_up() -> None:
            del self._unresolved[target]

        if target not in self._unresolved:
            self._unresolved[target] = Repeater(self.clock, ask, 0.2, 5, give_up), deque(maxlen=16)
        return self._unresolved[target][1]

    def _hear_aarp(self, reader: Reader) -> None:
        function, hardware, network, node, _, *wanted = reader.unpack(_AARP_LAYOUT)
        sender = Address(network, node)
        self._seen_in_use(sender)
        if function == _PROBE:
            # The prober may not get the address, but its old owner has probably gone.
            self._table.pop(sender, None)
        else:
            self._learn(sender, hardware)
        if function != _RESPONSE and self.address.node and Address(*wanted) == self.address:
            self._send_aarp(_RESPONSE, self.address, sender, hardware)

    def _learn(self, address: Address, hardware: bytes) -> None:
        self._table[address] = hardware
        if len(self._table) > _TABLE_SIZE:
            del self._table[next(iter(self._table))]
        if address in self._unresolved:
            asking, waiting = self._unresolved.pop(address)
            asking.stop()
            for payload in waiting:
                self._transmit(hardware, payload)

    def _send_aarp(self, function: int, sender: Address, target: Address, to: bytes = b"") -> None:
        fields = struct.pack(_AARP_LAYOUT, function, self._hardware, *sender[:2], to, *target[:2])
        self._transmit(to or EVERYONE, _AARP + _AARP_PREFIX + fields)

    def _transmit(self, destination: bytes, payload: bytes) -> None:
        frame = destination + self._hardware + len(payload).to_bytes(2) + payload
        self.outbox.append(frame.ljust(_SHORTEST_FRAME, b"\0"))
