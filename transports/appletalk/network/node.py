"""An end node's DDP layer: its sockets, and the choice between the cable and the router."""

from collections.abc import Callable
from contextlib import suppress

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.basics.ddp import BROADCAST, STARTUP_NETWORKS, Address, Datagram
from inkproof.transports.appletalk.basics.fields import Malformed
from inkproof.transports.appletalk.cable.datalink import DataLink
from inkproof.transports.link import LinkError

Listener = Callable[[Datagram], None]
_DYNAMIC_SOCKETS = range(128, 255)
_DISTANT_PAUSE_SECONDS = 0.035  # two of an emulator's turns, as one behind a router cannot be asked


class Node:
    """`cable`, `router` and `zone` stay empty until a router is heard."""

    def __init__(self, link: DataLink) -> None:
        self.link, self.clock, self.random = link, link.clock, link.random
        self.cable = range(0)
        self.router: Address | None = None
        self.zone = ""
        self.localtalk_networks: set[int] = set()
        """Those that routers have announced. Older routers cannot be asked."""
        self._listeners: dict[int, Listener] = {}
        self._last_socket = self.random.choice(_DYNAMIC_SOCKETS)

    @property
    def address(self) -> Address:
        if self.link.extended:
            return self.link.address
        return Address(self.cable.start, self.link.address.node)

    def bind(self, listener: Listener, socket: int = 0) -> int:
        """Dynamic sockets go round, so that a late packet does not reach a new owner."""
        if not socket:
            free = [number for number in _DYNAMIC_SOCKETS if number not in self._listeners]
            if not free:
                raise LinkError("every AppleTalk socket of this node is in use")
            later = (number for number in free if number > self._last_socket)
            socket = self._last_socket = next(later, free[0])
        self._listeners[socket] = listener
        return socket

    def unbind(self, socket: int) -> None:
        self._listeners.pop(socket, None)

    def normal(self, address: Address) -> Address:
        """The one spelling of an address, since a short header has no network number."""
        own = self.address.network
        if address.network and (self.link.extended or own not in (0, address.network)):
            return address
        return Address(own if self.link.extended else 0, address.node, address.socket)

    def is_behind_router(self, address: Address) -> bool:
        return not self._is_nearby(self.normal(address).network)

    def same_node(self, one: Address, other: Address) -> bool:
        return self.normal(one)[:2] == self.normal(other)[:2]

    def send(self, socket: int, destination: Address, kind: int, data: bytes) -> None:
        if not self.address.node:
            return
        if destination.node != BROADCAST:
            destination = self.normal(destination)
        nearby = self._is_nearby(destination.network)
        datagram = Datagram(self.address.at(socket), destination, kind, data)
        if nearby or self.router or self.link.extended:
            self.link.send(datagram, None if nearby else self.router)

    def catch_up(self, peer: Address, repeat: Callable[[], None], then: Callable[[], None]) -> None:
        """Calls `then` once `peer` has dealt with a datagram, which `repeat` would send again."""
        if self.is_behind_router(peer):
            Timer(self.clock, then).start(_DISTANT_PAUSE_SECONDS)
        else:
            self.link.catch_up(peer.node, repeat, then)

    def receive(self, frame: bytes) -> None:
        with suppress(Malformed):
            datagram = self.link.receive(frame)
            if datagram and self._is_ours(datagram):
                self._listeners[datagram.destination.socket](datagram)

    def _is_nearby(self, network: int) -> bool:
        return not network or network in self.cable or network in STARTUP_NETWORKS

    def _is_ours(self, datagram: Datagram) -> bool:
        source, destination = datagram.source, datagram.destination
        if source.node in (0, BROADCAST) or destination.socket not in self._listeners:
            return False
        return destination.node == BROADCAST or self.same_node(destination, self.address)
