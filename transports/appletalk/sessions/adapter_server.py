"""The adapter's side of the StyleWriter dialogue."""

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
_YES = b"\xff\xff"
_DONE = bytes(2)


class AdapterListener:
    """Busy from an accepted request until its owner calls `release`."""

    def __init__(self, node: Node, status: str) -> None:
        self.status = status
        self._job: AdspConnection | None = None
        self._request = b""
        self._listening = AdspSocket(node, self._watch)
        self._calling = AdspSocket(node)
        self.socket = self._listening.number

    @property
    def connection(self) -> AdspConnection | None:
        """The connection that carries the printer's bytes, once the client has answered."""
        return self._job if self._job and self._job.open else None

    def release(self) -> None:
        if self._job:
            self._job.close()
        self._job, self._request = None, b""

    def close(self) -> None:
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
                return int(self._job is not None).to_bytes(2)
        return _DONE

    def _consider(self, asker: AdspConnection, request: bytes) -> int:
        socket = int.from_bytes(request[:4])
        if len(request) < 5 or not 0 < socket < 255:
            return REFUSED
        if self._job:
            return _BUSY
        # At once, since one kind of client closes its first connection only after this one opens.
        self._job, self._request = (
            self._calling.connect(asker.peer.at(socket)),
            request[:REQUEST_SIZE],
        )
        self._watch(self._job)
        return ACCEPTED
