"""AppleTalk nodes on a simulated cable, under a simulated clock."""

import heapq
import itertools
import math
from random import Random

from inkproof.transports.appletalk.basics import ddp
from inkproof.transports.appletalk.basics.clock import Clock
from inkproof.transports.appletalk.basics.ddp import Kind
from inkproof.transports.appletalk.basics.names import Entity, Name
from inkproof.transports.appletalk.cable import llap
from inkproof.transports.appletalk.cable.ethertalk import EtherTalk
from inkproof.transports.appletalk.network import atp
from inkproof.transports.appletalk.network.stack import Stack
from inkproof.transports.appletalk.sessions.pap_client import PapCall
from inkproof.transports.appletalk.sessions.pap_server import PRINTER, PapListener


class Cable:
    """`loss`, `duplication` and `reordering` are chances per frame. `tamper` may rewrite a frame,
    or drop it by giving None."""

    def __init__(self, seed=0, ethernet=False, emulated=False):
        self.emulated = emulated
        self.random, self.clock, self.ethernet = Random(seed), Clock(), ethernet
        self.loss = self.duplication = self.reordering = 0
        self.tamper = lambda frame: frame
        self.nodes, self.frames = [], []
        self._flying, self._order = [], itertools.count()

    def add(self, server=False, zone="", join=True):
        if self.ethernet:
            link = EtherTalk(self.clock, self.random, b"\2" + self.random.randbytes(5))
        else:
            link = llap.LocalTalk(self.clock, self.random, server=server, emulated=self.emulated)
        self.nodes.append(node := Stack(link, zone))
        if join:
            assert self.run(lambda: node.routing.joined)
        return node

    def run(self, done=lambda: False, seconds=60):
        """Whether `done`, which is called after every event, came true in time."""
        deadline = self.clock.now + seconds
        while not done():
            self._launch()
            arrival = self._flying[0][0] if self._flying else math.inf
            self.clock.advance(min(arrival, self.clock.next_due, deadline))
            if arrival <= self.clock.now:
                _, _, sender, frame = heapq.heappop(self._flying)
                for node in self.nodes:
                    if node is not sender:
                        node.receive(frame)
            elif self.clock.now >= deadline:
                return False
        return True

    def inject(self, frame):
        self._fly(None, frame)

    def pap_packets(self, function):
        """The datagram and ATP packet of each frame sent so far with this PAP function."""
        found = filter(None, map(atp_in, self.frames))
        return [(datagram, packet) for datagram, packet in found if is_pap(packet, function)]

    def rewrite(self, function, change):
        """From now on, `change` alters or drops the ATP packets with this PAP function."""

        def tamper(frame):
            found = atp_in(frame)
            if not (found and is_pap(found[1], function)):
                return frame
            packet = change(found[1])
            return packet and short_frame(found[0]._replace(data=packet.encode()))

        self.tamper = tamper

    def _launch(self):
        for node in self.nodes:
            frames, node.link.outbox = node.link.outbox, []
            self.frames += frames
            for frame in filter(None, map(self.tamper, frames)):
                for _ in range(1 + (self.random.random() < self.duplication)):
                    if self.random.random() >= self.loss:
                        self._fly(node, frame)

    def _fly(self, sender, frame):
        delay = self.random.uniform(0, 3) ** 2 if self.random.random() < self.reordering else 0
        arrival = self.clock.now + 0.002 + delay
        heapq.heappush(self._flying, (arrival, next(self._order), sender, frame))


def short_frame(datagram):
    header = bytes([datagram.destination.node, datagram.source.node, llap.SHORT])
    return header + ddp.encode_short(datagram)


def atp_in(frame):
    datagram = llap.decode(frame)
    if datagram and datagram.kind == Kind.ATP:
        return datagram, atp.Packet.decode(datagram.data)
    return None


def is_pap(packet, function):
    return packet.function != atp.RELEASE and packet.message.user[1] == function


def with_user(packet, user):
    return packet._replace(message=packet.message._replace(user=user))


class PapPair:
    """A workstation and a printer. `connect` sets `client` and `server`."""

    def __init__(self, seed=0, kind="LaserWriter", status="status: idle", manner=PRINTER, **cable):
        self.cable = Cable(seed, **cable)
        self.printer_node, self.workstation = self.cable.add(server=True), self.cable.add()
        self.listener = PapListener(self.printer_node, status, manner)
        self.entity = Entity(Name("Lab", kind), self.printer_node.address.at(self.listener.socket))
        self.printer_node.directory.names[self.listener.socket] = self.entity.name

    def connect(self):
        self.call = PapCall(self.workstation, self.entity)
        assert self.cable.run(lambda: self.call.connection)
        self.client, self.server = self.call.connection, self.listener.connection
        return self

    def read_job(self, connection, seconds=600):
        """The writes that come before an end of file."""
        chunks = []

        def ended():
            while connection.readable and not (chunks and chunks[-1].end):
                chunks.append(connection.read())
            return chunks and chunks[-1].end

        assert self.cable.run(ended, seconds)
        return [chunk.data for chunk in chunks if chunk.data]

    def print(self, job):
        self.client.write(job)
        self.client.write_end()
        return b"".join(self.read_job(self.server))
