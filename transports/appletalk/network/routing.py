"""RTMP and ZIP for an end node: joining a network, following its router and listing zones."""

from collections.abc import Callable

from inkproof.transports.appletalk.basics.clock import Repeater, Timer
from inkproof.transports.appletalk.basics.ddp import (
    BROADCAST,
    RTMP_SOCKET,
    STARTUP_NETWORKS,
    ZIP_SOCKET,
    Address,
    Datagram,
    Kind,
)
from inkproof.transports.appletalk.basics.fields import Malformed, Reader, pascal
from inkproof.transports.appletalk.basics.names import fold
from inkproof.transports.appletalk.network.atp import AtpSocket, Message, Retry
from inkproof.transports.appletalk.network.canvass import localtalk_networks
from inkproof.transports.appletalk.network.node import Node

_GET_NET_INFO, _NET_INFO_REPLY, _GET_MY_ZONE, _GET_ZONE_LIST = 5, 6, 7, 8
_ZONE_INVALID = 0x80
_ROUTER_SECONDS = 50
_SEARCH = Retry(0.15, 3)
_ZIP_RETRY = Retry(1, 4)
_MOST_ZONES = 4096

Zones = Callable[[list[str] | None], None]


class Routing:
    """Takes an address and looks for a router, then is `joined`. Only EtherTalk has a choice
    of `zone`."""

    def __init__(self, node: Node, zone: str = "") -> None:
        self.joined = False
        self._node, self._wanted_zone = node, zone
        self._atp = AtpSocket(node)
        self._ageing = Timer(node.clock, self._lose_router)
        self._search: Repeater | None = None
        node.bind(self._hear_rtmp, RTMP_SOCKET)
        node.bind(self._hear_net_info, ZIP_SOCKET)
        # Some bridges pass only the first start-up network.
        node.link.claim(STARTUP_NETWORKS[:1] if node.link.extended else range(1), self._seek_router)

    def list_zones(self, done: Zones) -> None:
        """Gives no zones without a router, and None if the router does not answer."""
        if router := self._node.router:
            self._ask_zones(router, _GET_ZONE_LIST, [], done)
        else:
            done([])

    def _seek_router(self) -> None:
        if self._node.link.extended:
            socket, kind = ZIP_SOCKET, Kind.ZIP
            data = bytes([_GET_NET_INFO]) + bytes(5) + pascal(self._wanted_zone)
        else:
            socket, kind, data = RTMP_SOCKET, Kind.RTMP_REQUEST, b"\1"

        def ask() -> None:
            self._node.send(socket, Address(0, BROADCAST, socket), kind, data)

        self._search = Repeater(self._node.clock, ask, _SEARCH.interval, _SEARCH.tries, self._join)

    def _stop_search(self) -> None:
        if self._search:
            self._search.stop()
            self._search = None

    def _join(self) -> None:
        self._stop_search()
        self.joined = True

    def _hear_rtmp(self, datagram: Datagram) -> None:
        if datagram.kind != Kind.RTMP_DATA:
            return
        network, bits, number = Reader(datagram.data).unpack(">HBB")
        if bits != 8 or not 0 < network < STARTUP_NETWORKS.start or number in (0, BROADCAST):
            raise Malformed("RTMP names no router")
        node, router = self._node, Address(network, number)
        node.localtalk_networks |= localtalk_networks(datagram.data)
        if not node.link.extended:
            node.cable = range(network, network + 1)
            # A router that has just started may not know the zone yet, so it is asked again.
            unsure = node.router is None or not node.zone
            self._follow(router)
            if unsure:
                self._stop_search()
                self._ask_zones(router, _GET_MY_ZONE, [], self._take_zone)
        elif network in node.cable:
            self._follow(router)

    def _take_zone(self, zones: list[str] | None) -> None:
        self._node.zone = zones[0] if zones else self._node.zone
        self._join()

    def _hear_net_info(self, datagram: Datagram) -> None:
        node, reader = self._node, Reader(datagram.data)
        if datagram.kind != Kind.ZIP or not (self._search and node.link.extended):
            return
        function, flags, first, last = reader.unpack(">BBHH")
        if function != _NET_INFO_REPLY or not 0 < first <= last < STARTUP_NETWORKS.start:
            return
        zone = reader.text()
        if fold(zone) != fold(self._wanted_zone):
            return  # A router may broadcast its reply to another node.
        reader.string()  # The zone's multicast address: every AppleTalk one is listened to.
        node.zone = reader.text() if flags & _ZONE_INVALID else zone
        node.cable = range(first, last + 1)
        self._stop_search()
        self._follow(datagram.source.at(0))
        node.link.claim(node.cable, self._join)

    def _follow(self, router: Address) -> None:
        self._node.router = router
        self._ageing.start(_ROUTER_SECONDS)

    def _lose_router(self) -> None:
        self._node.router = None

    def _ask_zones(self, router: Address, function: int, zones: list[str], done: Zones) -> None:
        """Every round goes to one router, since each has its own order."""

        def answered(response: list[Message] | None) -> None:
            names = _zone_names(response[0]) if response else None
            if response is None or names is None:
                done(None)
                return
            zones.extend(names)
            last = response[0].user[0] or function == _GET_MY_ZONE
            if last or not names or len(zones) > _MOST_ZONES:
                done(list({fold(zone): zone for zone in zones}.values()))
            else:
                self._ask_zones(router, function, zones, done)

        index = len(zones) + 1 if function == _GET_ZONE_LIST else 0
        message = Message(bytes([function, 0]) + index.to_bytes(2))
        self._atp.request(router.at(ZIP_SOCKET), message, _ZIP_RETRY, answered, exactly_once=False)


def _zone_names(message: Message) -> list[str] | None:
    reader = Reader(message.data)
    try:
        return [reader.text() for _ in range(int.from_bytes(message.user[2:]))]
    except Malformed:
        return None
