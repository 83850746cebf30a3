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
    WITHDRAW = 0x0C
    PLACE = 0x0D
    CURRENT_JOB = 0x0E
    STATUS = 0x10
    JOB_COUNT = 0x11
    RELEASE = 0x12


ACCEPTED, REFUSED = 0x0000, 0xFFFF
REQUEST_SIZE, STATUS_SIZE = 70, 257
RELEASE_BEFORE_CALL_BACK = True
"""Two working clients differ: one releases its first connection, the other leaves it open."""
_BUSY_PAUSE, _QUEUE_PAUSE = 2, 5
_MOST_UNANSWERED = 8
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
    """Asks for the printer until there is a `connection` to it or a `failure`.

    While the printer is `busy`, the adapter either turns the request away or queues it.
    """

    def __init__(
        self, node: Node, adapter: Address, user: str, release: bool = RELEASE_BEFORE_CALL_BACK
    ) -> None:
        super().__init__(node, adapter)
        self.connection: AdspConnection | None = None
        self.busy = False
        self.outstanding = False
        """Whether the adapter may hold a request for which it has yet to call back."""
        self._node, self._release = node, release
        self._calls: list[AdspConnection] = []
        self._listening = AdspSocket(node, self._take_call)
        request = self._listening.number.to_bytes(4) + pascal(user[:32])
        self._request = request.ljust(REQUEST_SIZE, b"\0")
        self._pause = Timer(node.clock, self._resume)
        self._steps = self._run()
        self._resume()

    def withdraw(self) -> None:
        """Gives up. A request left in the queue would hold up those behind it."""

        def steps() -> Iterator[None]:
            yield from self._enquire(Attention.WITHDRAW, self._request)
            self.outstanding = False

        if self.outstanding:
            self._steps = steps()
            self._resume()

    def close(self) -> None:
        super().close()
        self._pause.stop()
        self._listening.close()

    @property
    def _called(self) -> AdspConnection | None:
        return next((call for call in self._calls if call.open), None)

    def _take_call(self, connection: AdspConnection) -> None:
        if self._node.same_node(connection.peer, self._adapter) and not self.connection:
            self._calls.append(connection)
            connection.changed = self._resume
        else:
            connection.close()

    def _run(self) -> Iterator[None]:
        while not (self.outstanding or self._called):
            control, self.outstanding = self._connect(), True
            answer = yield from self._ask(control, Attention.REQUEST, self._request)
            if answer is None:
                self.outstanding = control.open
                self._fail(control)
                return
            result = int.from_bytes(answer)
            self.busy, self.outstanding = result != REFUSED, result == ACCEPTED
            if self._release or result != ACCEPTED:
                yield from self._ask(control, Attention.RELEASE)
                control.close()
            if result == REFUSED:
                self.failure = f"the adapter at {self._adapter} refuses the job"
                return
            yield from self._rest(_QUEUE_PAUSE if self.outstanding else _BUSY_PAUSE)
        yield from self._await_turn()
        control.close()
        self.connection, self.busy, self.outstanding = self._called, False, False

    def _await_turn(self) -> Iterator[None]:
        unanswered = 0
        while not (self._called or self.failure):
            count = yield from self._enquire(Attention.JOB_COUNT)
            unanswered = unanswered + 1 if count is None else 0
            yield from self._rest(_QUEUE_PAUSE)
            if count == bytes(2) and not self._called:
                self.failure = f"the adapter at {self._adapter} has dropped the job from its queue"
            elif unanswered >= _MOST_UNANSWERED and not self._called:
                self.failure = f"the adapter at {self._adapter} has stopped answering"

    def _enquire(self, code: Attention, data: bytes = b"\0") -> _Steps:
        control = self._connect()
        answer = yield from self._ask(control, code, data)
        yield from self._ask(control, Attention.RELEASE)
        control.close()
        return answer

    def _rest(self, seconds: float) -> Iterator[None]:
        self._pause.start(seconds)
        while self._pause.running and not self._called:
            yield
