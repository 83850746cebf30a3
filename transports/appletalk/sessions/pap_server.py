"""The printer's side of PAP: status for anyone, and one connection at a time."""

import math
import struct
from typing import NamedTuple

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.fields import Reader, pascal
from inkproof.transports.appletalk.network.atp import AtpSocket, Request, Retry
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions.pap import (
    BUSY,
    Function,
    Manner,
    PapConnection,
    message,
)
from inkproof.transports.appletalk.sessions.status import CardStatus, encode_status
from inkproof.transports.appletalk.sessions.stream import Chunk

PRINTER = Manner(Retry(0.25, longest=2), 8192, merges_writes=False, awaits_release=True)
"""A Macintosh drops a request that comes while it deals with another, so the retry is prompt.

Writes stay apart because old drivers hang unless each font's name comes in its own.
"""
_ARBITRATION_SECONDS = 2
_QUEUE_SECONDS = 5
"""A client that was refused this lately is probably still waiting."""


class _Caller(NamedTuple):
    request: Request
    peer: Address
    number: int
    quantum: int
    waited: int


class JobConnection(PapConnection):
    """A connection whose `read` gives exactly one end for each job."""

    _in_job = False
    _jobs = 0

    @property
    def readable(self) -> bool:
        # Apple's ImageWriter driver ends its job by closing.
        return super().readable or (self._in_job and self.closed and not self.failure)

    def read(self) -> Chunk:
        if not super().readable:
            chunk = Chunk(end=self.readable)
        elif (chunk := super().read()) == Chunk(end=True) and not self._in_job:
            # An end with nothing before it is no job, though its sender may await ours.
            if self.ends_written >= self._jobs and self.delivered:
                self.write_end()
                self.ends_written -= 1
            return Chunk()
        self._in_job = (self._in_job or bool(chunk.data)) and not chunk.end
        self._jobs += chunk.end
        return chunk


class PapListener:
    """Busy from the moment there is a `connection` until its owner calls `release`."""

    def __init__(self, node: Node, status: str | CardStatus, manner: Manner = PRINTER) -> None:
        self.status = status
        self.connection: JobConnection | None = None
        self._node, self._manner = node, manner
        self._listening, self._responding = AtpSocket(node), AtpSocket(node)
        self._listening.on_request = self._hear
        self.socket = self._listening.number
        self._callers: dict[Address, _Caller] = {}
        self._served: _Caller | None = None
        self._refused_at = -math.inf
        self._arbitration = Timer(node.clock, self._choose)

    def release(self) -> None:
        if self.connection:
            self.connection.close()
        self.connection = None

    def close(self) -> None:
        self.release()
        self._arbitration.stop()
        self._listening.close()
        self._responding.close()

    def _hear(self, request: Request) -> None:
        number, function = request.message.user[:2]
        if function == Function.SEND_STATUS:
            data = bytes(4) + self._status_for(request.source)
            self._listening.respond(request, [message(0, Function.STATUS, data=data)])
        elif function == Function.OPEN:
            socket, quantum, waited = Reader(request.message.data).unpack(">BBH")
            self._hear_open(_Caller(request, request.source.at(socket), number, quantum, waited))

    def _hear_open(self, caller: _Caller) -> None:
        served = self._served
        if served and (served.peer, served.number) == (caller.peer, caller.number):
            still_open = self.connection and not self.connection.closed
            if still_open or served.request.packet.tid == caller.request.packet.tid:
                self._reply(caller, 0)
                return
        if self.connection:
            self._reply(caller, BUSY)
            return
        self._callers[caller.peer] = caller
        if self._arbitration.running:
            return
        if self._node.clock.now - self._refused_at < _QUEUE_SECONDS:
            self._arbitration.start(_ARBITRATION_SECONDS)
        else:
            self._choose()

    def _choose(self) -> None:
        """Serves whoever has waited longest."""
        chosen, *others = sorted(self._callers.values(), key=lambda caller: -caller.waited)
        self._callers.clear()
        self._served = chosen
        self._reply(chosen, 0)
        self._responding.cancel_requests()
        self.connection = JobConnection(
            self._responding, chosen.peer, chosen.number, chosen.quantum, self._manner
        )
        for caller in others:
            self._reply(caller, BUSY)

    def _reply(self, caller: _Caller, result: int) -> None:
        if result:
            self._refused_at = self._node.clock.now
        data = struct.pack(">BBH", self._responding.number, self._manner.quantum, result)
        data += self._status_for(caller.peer)
        reply = message(caller.number, Function.OPEN_REPLY, data=data)
        self._listening.respond(caller.request, [reply])

    def _status_for(self, asker: Address) -> bytes:
        another = self.connection and not self._node.same_node(asker, self.connection.peer)
        status = self.status
        # Data that its owner has yet to see must not pass for printed.
        if isinstance(status, CardStatus) and self.connection and self.connection.readable:
            status |= CardStatus.PRINTING
        return pascal(encode_status(status, bool(another)))
