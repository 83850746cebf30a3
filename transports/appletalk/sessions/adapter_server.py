"""The adapter's side of the StyleWriter dialogue."""

from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.fields import ENCODING, pascal
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions.adapter import (
    ACCEPTED,
    REFUSED,
    REQUEST_SIZE,
    STATUS_SIZE,
    Attention,
)
from inkproof.transports.appletalk.sessions.adsp import AdspConnection
from inkproof.transports.appletalk.sessions.adsp_socket import AdspSocket

_STATUS_ID = b"\x06\x47"
_BUSY = 1
_LONGEST_QUEUE = 8
_YES = b"\xff\xff"
_DONE = bytes(2)


class AdapterListener:
    """Busy from a call back until its owner calls `release`. Meanwhile it queues requests."""

    def __init__(self, node: Node, status: str) -> None:
        self.status = status
        self._job: AdspConnection | None = None
        self._request = b""
        self.queue: dict[Address, bytes] = {}
        """The requests that wait, by the socket to call."""
        self._listening = AdspSocket(node, self._watch)
        self._calling = AdspSocket(node)
        self.socket = self._listening.number

    @property
    def connection(self) -> AdspConnection | None:
        """The connection that carries the printer's bytes, once the client has answered."""
        return self._job if self._job and self._job.open else None

    def release(self) -> None:
        job, self._job, self._request = self._job, None, b""
        if job:
            job.close()
        self._call_next()

    def close(self) -> None:
        self.queue.clear()
        self._listening.close()
        self._calling.close()

    def _watch(self, connection: AdspConnection) -> None:
        def changed() -> None:
            # A Macintosh hangs unless every message is answered, known or not.
            while connection.attentions:
                connection.write(self._answer(connection, *connection.attentions.popleft()))
            if connection is self._job and connection.closed and not connection.open:
                self.release()

        connection.changed = changed

    def _answer(self, asker: AdspConnection, code: int, data: bytes) -> bytes:
        match code:
            case Attention.REQUEST:
                return self._consider(asker, data).to_bytes(2)
            case Attention.WITHDRAW:
                self.queue.pop(_caller(asker, data), None)
            case Attention.PLACE if (caller := _caller(asker, data)) in self.queue:
                return (list(self.queue).index(caller) + 2).to_bytes(2)
            case Attention.DRAINED:
                return _DONE if self._job and self._job.readable else _YES
            case Attention.SET_STATUS if len(data) > 2:
                self.status = data[3 : 3 + data[2]].decode(ENCODING)
            case Attention.STATUS:
                text = pascal(self.status[: STATUS_SIZE - 3])
                return (_STATUS_ID + text).ljust(STATUS_SIZE, b"\0") + _DONE
            case Attention.CURRENT_JOB:
                return self._request.ljust(REQUEST_SIZE, b"\0") + _DONE
            case Attention.JOB_COUNT:
                return (len(self.queue) + (self._job is not None)).to_bytes(2)
        return _DONE

    def _consider(self, asker: AdspConnection, request: bytes) -> int:
        caller = _caller(asker, request)
        if len(request) < 5 or not 0 < caller.socket < 255:
            return REFUSED
        if len(self.queue) >= _LONGEST_QUEUE:
            return _BUSY
        self.queue[caller] = request[:REQUEST_SIZE]
        # At once, since one kind of client closes its first connection only after this one opens.
        self._call_next()
        return ACCEPTED

    def _call_next(self) -> None:
        if self.queue and not self._job:
            caller = next(iter(self.queue))
            self._job, self._request = self._calling.connect(caller), self.queue.pop(caller)
            self._watch(self._job)


def _caller(asker: AdspConnection, request: bytes) -> Address:
    return asker.peer.at(int.from_bytes(request[:4]))
