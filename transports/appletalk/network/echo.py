"""The AppleTalk Echo Protocol."""

from inkproof.transports.appletalk.basics.clock import Repeater
from inkproof.transports.appletalk.basics.ddp import ECHO_SOCKET, Address, Datagram, Kind
from inkproof.transports.appletalk.network.node import Node

_REQUEST, _REPLY = b"\1", b"\2"


def answer_echoes(node: Node) -> None:
    def answer(datagram: Datagram) -> None:
        if datagram.kind == Kind.ECHO and datagram.data.startswith(_REQUEST):
            node.send(ECHO_SOCKET, datagram.source, Kind.ECHO, _REPLY + datagram.data[1:])

    node.bind(answer, ECHO_SOCKET)


class Echo:
    """Asks until it is closed or has `seconds`, the time of a round trip."""

    def __init__(self, node: Node, peer: Address) -> None:
        self.seconds: float | None = None
        self._node, self._peer = node, peer.at(ECHO_SOCKET)
        self._sent: dict[bytes, float] = {}
        self._socket = node.bind(self._hear)
        self._asking = Repeater(node.clock, self._ask, 0.5)

    def close(self) -> None:
        self._asking.stop()
        self._node.unbind(self._socket)

    def _ask(self) -> None:
        # As long as a packet of a job, since a bad cable may pass short frames.
        payload = self._node.random.randbytes(512)
        self._sent[_REPLY + payload] = self._node.clock.now
        self._node.send(self._socket, self._peer, Kind.ECHO, _REQUEST + payload)

    def _hear(self, datagram: Datagram) -> None:
        if self.seconds is None and datagram.data in self._sent:
            self.seconds = self._node.clock.now - self._sent[datagram.data]
            self._asking.stop()
