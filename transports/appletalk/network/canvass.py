"""Finds an ImageWriter's card behind a router, by asking each node of its network in turn.

A router may pass a look-up on with a short header, and the card then answers the router. A
look-up that is addressed to the card keeps its long header, and so its sender.
"""

from collections import deque
from contextlib import suppress

from inkproof.transports.appletalk.basics.clock import Repeater
from inkproof.transports.appletalk.basics.ddp import (
    RTMP_SOCKET,
    ZIP_SOCKET,
    Address,
    Datagram,
    Kind,
)
from inkproof.transports.appletalk.basics.fields import Malformed, Reader
from inkproof.transports.appletalk.basics.names import fold
from inkproof.transports.appletalk.network.nbp import Lookup
from inkproof.transports.appletalk.network.node import Node

_ALL_ROUTES = b"\3"
_ZIP_QUERY, _ZIP_REPLIES = 1, (2, 8)
_EXTENDED = 0x80
_SERVER_NODES = range(254, 127, -1)
_NODE_SECONDS = 0.04
"""A router tries 32 times to reach a node that is not there, and must not fall behind."""
_ROUTER_SECONDS, _ROUTER_TRIES = 0.3, 3
_MOST_NETWORKS = 8
_NETWORKS_A_QUERY = 255


class Canvass:
    """Adds to what `lookup` finds, from the other LocalTalk networks of its zone, until `done`."""

    def __init__(self, node: Node, lookup: Lookup) -> None:
        self._node, self._lookup = node, lookup
        self._unplaced = set(node.localtalk_networks)
        self._placed: set[int] = set()
        self._chosen = 0
        self._unasked: deque[Address] = deque()
        self._socket = node.bind(self._hear)
        self._enquiring = Repeater(node.clock, self._ask_router, _ROUTER_SECONDS, _ROUTER_TRIES)
        self._asking = Repeater(node.clock, self._ask_next, _NODE_SECONDS)

    @property
    def done(self) -> bool:
        return not (self._enquiring.timer.running or self._unasked)

    def close(self) -> None:
        self._enquiring.stop()
        self._asking.stop()
        self._node.unbind(self._socket)

    def _ask_router(self) -> None:
        if router := self._node.router:
            self._node.send(self._socket, router.at(RTMP_SOCKET), Kind.RTMP_REQUEST, _ALL_ROUTES)
            self._ask_zones()

    def _ask_zones(self) -> None:
        networks = sorted(self._unplaced)[:_NETWORKS_A_QUERY]
        if networks and (router := self._node.router):
            query = bytes([_ZIP_QUERY, len(networks)]) + b"".join(n.to_bytes(2) for n in networks)
            self._node.send(self._socket, router.at(ZIP_SOCKET), Kind.ZIP, query)

    def _ask_next(self) -> None:
        if self._unasked:
            self._lookup.ask_node(self._unasked.popleft())

    def _hear(self, datagram: Datagram) -> None:
        reader = Reader(datagram.data)
        if datagram.kind == Kind.RTMP_DATA:
            if news := localtalk_networks(datagram.data) - self._placed - self._unplaced:
                self._unplaced |= news
                self._ask_zones()
        elif datagram.kind == Kind.ZIP and reader.take(2)[0] in _ZIP_REPLIES:
            while reader.rest:
                self._place(int.from_bytes(reader.take(2)), reader.text())

    def _place(self, network: int, zone: str) -> None:
        if network not in self._unplaced:
            return
        self._unplaced.remove(network)
        self._placed.add(network)
        wanted = fold(zone) == fold(self._lookup.zone) and network not in self._node.cable
        if wanted and self._chosen < _MOST_NETWORKS:
            self._chosen += 1
            self._unasked += (Address(network, number) for number in _SERVER_NODES)


def localtalk_networks(routes: bytes) -> set[int]:
    """The networks in a router's table that have one number, and not a range."""
    reader, networks = Reader(routes[4:]), set()
    with suppress(Malformed):
        while reader.rest:
            network, distance = reader.unpack(">HB")
            if not network:
                continue  # On LocalTalk, the table starts with zero and a version.
            if distance & _EXTENDED:
                reader.take(3)
            else:
                networks.add(network)
    return networks
