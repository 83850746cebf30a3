"""A socket that opens and accepts ADSP connections, and hands each its packets."""

import struct
from collections.abc import Callable

from inkproof.transports.appletalk.basics.ddp import Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import Reader
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions import adsp
from inkproof.transports.appletalk.sessions.adsp import AdspConnection, Packet

_MOST_CONNECTIONS = 16


class AdspSocket:
    """With `on_call` it listens: that is given each new connection, which is not yet open."""

    def __init__(self, node: Node, on_call: Callable[[AdspConnection], None] | None = None) -> None:
        self._node, self._on_call = node, on_call
        self._connections: list[AdspConnection] = []
        self._last_number = node.random.randrange(0xFFFF)
        self.number = node.bind(self._receive)

    def connect(self, peer: Address) -> AdspConnection:
        connection = self._add(peer)
        connection.start_opening()
        return connection

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._node.unbind(self.number)

    def _add(self, peer: Address) -> AdspConnection:
        self._last_number = self._last_number % 0xFFFF + 1
        connection = AdspConnection(self._node.clock, self._send, peer, self._last_number)
        self._connections.append(connection)
        return connection

    def _send(self, peer: Address, packet: Packet) -> None:
        self._node.send(self.number, peer, Kind.ADSP, packet.encode())

    def _receive(self, datagram: Datagram) -> None:
        if datagram.kind != Kind.ADSP:
            return
        source, packet = datagram.source, Packet.decode(datagram.data)
        self._connections = [each for each in self._connections if not each.closed]
        nearby = [each for each in self._connections if self._node.same_node(each.peer, source)]
        key = source.socket, packet.connection
        known = next((each for each in nearby if (each.peer.socket, each.peer_number) == key), None)
        descriptor = packet.descriptor & ~adsp.ACK_REQUEST
        if adsp.OPEN_REQUEST <= descriptor <= adsp.OPEN_DENIAL:
            self._hear_open(source, packet._replace(descriptor=descriptor), known, nearby)
        elif known and known.peer_number:
            known.hear(packet)

    def _hear_open(
        self,
        source: Address,
        packet: Packet,
        known: AdspConnection | None,
        nearby: list[AdspConnection],
    ) -> None:
        version, ours, attention_expected = Reader(packet.data).unpack(adsp.OPEN_LAYOUT)
        if packet.descriptor != adsp.OPEN_REQUEST:
            if connection := next((each for each in nearby if each.number == ours), None):
                if packet.descriptor == adsp.OPEN_BOTH and not connection.peer_number:
                    connection.establish(source, packet, attention_expected)
                connection.hear_open(packet.descriptor)
        elif known:
            known.hear_open(packet.descriptor)
        elif self._on_call and version == adsp.VERSION and packet.connection and self._has_room:
            connection = self._add(source)
            connection.establish(source, packet, attention_expected)
            connection.start_opening()
            self._on_call(connection)
        else:
            denial = struct.pack(adsp.OPEN_LAYOUT, adsp.VERSION, packet.connection, 0)
            self._send(source, Packet(0, 0, 0, 0, adsp.OPEN_DENIAL, denial))

    @property
    def _has_room(self) -> bool:
        return len(self._connections) < _MOST_CONNECTIONS
