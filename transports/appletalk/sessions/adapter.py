"""The host's dialogue with the network adapter of a StyleWriter, which calls its client back."""

from collections.abc import Generator, Iterator
from enum import IntEnum

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.fields import ENCODING, pascal
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions.adsp import AdspConnection
from inkproof.transports.appletalk.sessions.adsp_socket import AdspSocket


class Attention(IntEnum):
    """Messages for the adapter itself. It answers each in the ordinary stream."""

    DRAINED = 0x06
    SET_STATUS = 0x0A
    REQUEST = 0x0B
    CURRENT_JOB = 0x0E
    STATUS = 0x10
    JOB_COUNT = 0x11
    RELEASE = 0x12


ACCEPTED, REFUSED = 0x0000, 0xFFFF
REQUEST_SIZE, STATUS_SIZE = 70, 257
RELEASE_BEFORE_CALL_BACK = True
"""Two working clients differ: one releases its first connection, the other leaves it open."""
_BUSY_PAUSE = 2
_Steps = Generator[None, None, bytes | None]


class _Errand:
    """Runs a dialogue, written as a generator that yields whenever it has to wait."""

    def __init__(self, node: Node, adapter: Address) -> None:
        self.failure: str | None = None
        self._adapter = adapter
        self._calling = AdspSocket(node)
        self._steps: Iterator[None] = iter(())

    def close(self) -> None:
        self._steps = iter(())
        self._calling.close()

    def _resume(self) -> None:
        next(self._steps, None)

    def _connect(self) -> AdspConnection:
        connection = self._calling.connect(self._adapter)
        connection.changed = self._resume
        return connection

    def _ask(
        self, connection: AdspConnection, code: Attention, data: bytes = b"\0", size: int = 2
    ) -> _Steps:
        """Gives the answer, or None if the connection ends first."""
        while not (connection.open or connection.closed):
            yield
        connection.send_attention(code, data)
        while connection.unread < size and not connection.closed:
            yield
        return connection.read(size).data if connection.unread >= size else None

    def _fail(self, connection: AdspConnection) -> None:
        self.failure = connection.failure or f"the adapter at {self._adapter} hung up"


class AdapterStatusQuery(_Errand):
    """Ends with the adapter's status `text` or a `failure`."""

    def __init__(self, node: Node, adapter: Address) -> None:
        super().__init__(node, adapter)
        self.text: str | None = None
        self._steps = self._run()
        self._resume()

    def _run(self) -> Iterator[None]:
        connection = self._connect()
        answer = yield from self._ask(connection, Attention.STATUS, size=STATUS_SIZE + 2)
        if answer is None:
            self._fail(connection)
        else:
            self.text = answer[3 : 3 + min(answer[2], STATUS_SIZE - 3)].decode(ENCODING)
        connection.close()


class AdapterCall(_Errand):
    """Asks for the printer until there is a `connection` to it or a `failure`."""

    def __init__(
        self, node: Node, adapter: Address, user: str, release: bool = RELEASE_BEFORE_CALL_BACK
    ) -> None:
        super().__init__(node, adapter)
        self.connection: AdspConnection | None = None
        self.busy = False
        self._node, self._release = node, release
        self._calls: list[AdspConnection] = []
        self._listening = AdspSocket(node, self._take_call)
        request = self._listening.number.to_bytes(4) + pascal(user[:32])
        self._pause = Timer(node.clock, self._resume)
        self._steps = self._run(request.ljust(REQUEST_SIZE, b"\0"))
        self._resume()

    def close(self) -> None:
        super().close()
        self._pause.stop()
        self._listening.close()

    def _take_call(self, connection: AdspConnection) -> None:
        if self._node.same_node(connection.peer, self._adapter) and not self.connection:
            self._calls.append(connection)
            connection.changed = self._resume
        else:
            connection.close()

    def _run(self, request: bytes) -> Iterator[None]:
        while not self._calls:
            control = self._connect()
            answer = yield from self._ask(control, Attention.REQUEST, request)
            if answer is None:
                self._fail(control)
                return
            result = int.from_bytes(answer)
            self.busy = result not in (ACCEPTED, REFUSED)
            if self._release or result != ACCEPTED:
                yield from self._ask(control, Attention.RELEASE)
                control.close()
            if result == REFUSED:
                self.failure = f"the adapter at {self._adapter} refuses the job"
                return
            if result == ACCEPTED:
                break
            self._pause.start(_BUSY_PAUSE)
            while self._pause.running:
                yield
        while not any(call.open for call in self._calls):
            yield
        control.close()
        self.connection = next(call for call in self._calls if call.open)
