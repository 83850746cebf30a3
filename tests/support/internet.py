"""A router between LocalTalk cables, and a bridge that chooses its phase when it is switched on."""

import socket
import struct
import threading
from contextlib import contextmanager, suppress

from inkproof.transports.appletalk.basics import ddp
from inkproof.transports.appletalk.basics.ddp import Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import pascal
from inkproof.transports.appletalk.cable import llap
from inkproof.transports.appletalk.cable.ethertalk import is_appletalk
from inkproof.transports.appletalk.cable.llap import LocalTalk
from inkproof.transports.appletalk.host import ports
from inkproof.transports.appletalk.network import atp, nbp

ROUTER = 254
ZONES = {1: "Office", 2: "Attic"}


class Wires:
    """Links `ethertalk:NAME` that stay in this process. `hear` gets each frame, and who sent it."""

    localtalk = False

    def __init__(self):
        self._ends, self._lock = {}, threading.Lock()

    @contextmanager
    def plugged_in(self, monkeypatch):
        wires = self

        class Interface(ports.InterfacePort):
            def _create(self):
                ours, self._far = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)
                self._far.setblocking(False)
                return ours

            def _set_up(self, target):
                self._name, self._hardware = target, b"\2" + target.encode().ljust(5)[:5]
                with suppress(KeyError):
                    wires._ends[target].close()
                wires._ends[target] = self._far

            def _transmit(self, frame):
                with wires._lock:
                    wires.hear(self._name, frame)

        class LocalTalkInterface(Interface):
            restart_advice = None
            receive = ports._SocketPort.receive

            def data_link(self, clock, random, server):
                return LocalTalk(clock, random, server=server, claim_seconds=0.05)

        monkeypatch.setitem(
            ports.PORTS, "ethertalk", [Interface, LocalTalkInterface][self.localtalk]
        )
        yield self
        for end in self._ends.values():
            end.close()

    def say(self, name, frame):
        with suppress(KeyError, OSError):
            self._ends[name].send(frame)


class AsanteTalk(Wires):
    """It is in Phase 1, and passes nothing, until it hears Phase 2 after a `restart`."""

    listening = bridging = False

    def restart(self, *_):
        self.listening = True

    def hear(self, name, frame):
        self.bridging = self.bridging or (self.listening and name == "host" and is_appletalk(frame))
        if self.bridging:
            self.say("printer" if name == "host" else "host", frame)
        # A switch's spanning tree, which has the same kind of header as Phase 2.
        self.say(name, bytes.fromhex("0180c2000000 020000000009 0026 424203").ljust(60, b"\0"))


class Router(Wires):
    """Joins the links named 1 and 2. Like TashRouter, it passes look-ups on with a short header.

    It drops datagrams of the kinds in `loses`.
    """

    localtalk = True
    loses = ()

    def hear(self, name, frame):
        network, datagram = int(name), llap.decode(frame)
        if frame == bytes([ROUTER, ROUTER, llap.ENQ]):
            self.say(name, bytes([ROUTER, ROUTER, llap.ACK]))
        if datagram is None or frame[0] not in (ROUTER, ddp.BROADCAST):
            return
        if datagram.destination.network not in (0, network):
            self._forward(datagram)
        elif datagram.kind == Kind.RTMP_REQUEST:
            table = b"\0\0\x82" + b"".join(struct.pack(">HB", number, 0) for number in ZONES)
            head = struct.pack(">HBB", network, 8, ROUTER)
            self._reply(network, datagram, Kind.RTMP_DATA, head + table * (datagram.data != b"\1"))
        elif datagram.kind == Kind.ZIP:
            zones = b"".join(n.to_bytes(2) + pascal(zone) for n, zone in ZONES.items())
            self._reply(network, datagram, Kind.ZIP, bytes([2, len(ZONES)]) + zones)
        elif datagram.kind == Kind.ATP:
            self._list_zones(network, datagram)
        elif datagram.kind == Kind.NBP:
            self._spread(nbp.Packet.decode(datagram.data))

    def _forward(self, datagram):
        if datagram.kind not in self.loses:
            header = bytes([datagram.destination.node, ROUTER, llap.LONG])
            self.say(str(datagram.destination.network), header + ddp.encode_long(datagram))

    def _list_zones(self, network, datagram):
        request = atp.Packet.decode(datagram.data)
        zones = [ZONES[network]] if request.message.user[0] == 7 else ZONES.values()
        message = atp.Message(b"\1\0" + len(zones).to_bytes(2), b"".join(map(pascal, zones)))
        response = atp.Packet(atp.RESPONSE | atp.END_OF_MESSAGE, 0, request.tid, message)
        self._reply(network, datagram, Kind.ATP, response.encode())

    def _spread(self, packet):
        for network, zone in ZONES.items():
            if packet.function == nbp.BROADCAST_REQUEST and zone == packet.entities[0].name.zone:
                look_up = packet._replace(function=nbp.LOOK_UP).encode()
                self._send(network, 2, Address(0, ddp.BROADCAST, 2), Kind.NBP, look_up)

    def _reply(self, network, request, kind, data):
        self._send(network, request.destination.socket, request.source, kind, data)

    def _send(self, network, socket, to, kind, data):
        packet = ddp.encode_short(Datagram(Address(0, ROUTER, socket), to, kind, data))
        self.say(str(network), bytes([to.node, ROUTER, llap.SHORT]) + packet)
