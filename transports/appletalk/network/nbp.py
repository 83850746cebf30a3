"""The Name Binding Protocol: answering for this node's names, and looking up others."""

import struct
from typing import NamedTuple

from inkproof.transports.appletalk.basics.clock import Repeater
from inkproof.transports.appletalk.basics.ddp import BROADCAST, NBP_SOCKET, Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import Malformed, Reader, pascal
from inkproof.transports.appletalk.basics.names import LONGEST, THIS_ZONE, Entity, Name, fold
from inkproof.transports.appletalk.network.node import Node

BROADCAST_REQUEST, LOOK_UP, REPLY = 1, 2, 3


class Packet(NamedTuple):
    function: int
    id: int
    entities: list[Entity]

    def encode(self) -> bytes:
        tuples = (
            struct.pack(">HBBx", *address) + b"".join(map(pascal, name))
            for name, address in self.entities
        )
        return bytes([self.function << 4 | len(self.entities), self.id]) + b"".join(tuples)

    @classmethod
    def decode(cls, data: bytes) -> "Packet":
        reader, entities = Reader(data), []
        head, number = reader.take(2)
        for _ in range(head & 15):
            address = Address(*reader.unpack(">HBBx"))
            name = Name(reader.text(), reader.text(), reader.text() or THIS_ZONE)
            if max(map(len, name)) > LONGEST:
                raise Malformed("an NBP name is too long")
            entities.append(Entity(name, address))
        return cls(head >> 4, number, entities)


def is_own_zone(node: Node, zone: str) -> bool:
    return zone == THIS_ZONE or fold(zone) == fold(node.zone)


class Directory:
    """Answers look-ups for `names`, which maps each of this node's sockets to its name."""

    def __init__(self, node: Node) -> None:
        self.names: dict[int, Name] = {}
        self.deaf = False
        """Whether it ignores look-ups, as an ImageWriter's card may while it prints."""
        self.answers_sender = False
        """Whether it answers whoever sent a short header, as that card does: often a router."""
        self._node = node
        node.bind(self._hear, NBP_SOCKET)

    def _hear(self, datagram: Datagram) -> None:
        node, packet = self._node, Packet.decode(datagram.data)
        if datagram.kind != Kind.NBP or packet.function != LOOK_UP or not packet.entities:
            return
        if self.deaf:
            return
        pattern, asker = packet.entities[0]
        if self.answers_sender and not datagram.source.network:
            asker = datagram.source.at(asker.socket)
        # One Ethernet cable can hold several zones.
        if node.link.extended and node.zone and not is_own_zone(node, pattern.zone):
            return
        for socket, name in self.names.items():
            if pattern.matches(name):
                entity = Entity(name._replace(zone=THIS_ZONE), node.address.at(socket))
                node.send(NBP_SOCKET, asker, Kind.NBP, Packet(REPLY, packet.id, [entity]).encode())


class Lookup:
    """Asks until it is closed, and collects the answers in `found`."""

    def __init__(self, node: Node, pattern: Name, interval: float = 1) -> None:
        self.found: list[Entity] = []
        self._node, self._pattern = node, pattern
        self._id = node.random.randrange(256)
        self._socket = node.bind(self._hear)
        self._asking = Repeater(node.clock, self._ask, interval)

    def close(self) -> None:
        self._asking.stop()
        self._node.unbind(self._socket)

    def ask_node(self, address: Address) -> None:
        """Asks one node, whose network is known to be in the zone."""
        self._send(LOOK_UP, address, self.zone)

    @property
    def zone(self) -> str:
        zone = self._pattern.zone
        return self._node.zone or zone if zone == THIS_ZONE else zone

    def _ask(self) -> None:
        node = self._node
        if node.router:
            self._send(BROADCAST_REQUEST, node.router, self.zone)
        # Even with a router: the ImageWriter's card answers whoever sent the frame, and
        # Basilisk II's tunnel does not carry the router's multicast.
        if is_own_zone(node, self._pattern.zone):
            zone = self.zone if node.link.extended else THIS_ZONE
            self._send(LOOK_UP, Address(0, BROADCAST), zone)

    def _send(self, function: int, to: Address, zone: str) -> None:
        asker = Entity(self._pattern._replace(zone=zone), self._node.address.at(self._socket))
        data = Packet(function, self._id, [asker]).encode()
        self._node.send(self._socket, to.at(NBP_SOCKET), Kind.NBP, data)

    def _hear(self, datagram: Datagram) -> None:
        packet = Packet.decode(datagram.data)
        if datagram.kind != Kind.NBP or (packet.function, packet.id) != (REPLY, self._id):
            return
        for name, address in packet.entities:
            if not address.network:
                address = address._replace(network=self._node.address.network)
            entity = Entity(name._replace(zone=self.zone), address)
            if self._pattern.matches(name) and entity not in self.found:
                self.found.append(entity)
