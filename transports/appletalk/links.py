"""`pap://` and `adsp://`: the client's end of a connection, as a Link."""

import time
from abc import abstractmethod
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from inkproof.transports.appletalk.errors import BusyError, Step, StepError
from inkproof.transports.appletalk.sessions.adapter import AdapterCall, Attention
from inkproof.transports.appletalk.sessions.adsp import AdspConnection
from inkproof.transports.appletalk.sessions.pap import PapConnection
from inkproof.transports.appletalk.sessions.pap_client import PapCall
from inkproof.transports.appletalk.sessions.status import Status
from inkproof.transports.appletalk.sessions.stream import Counts, Stream
from inkproof.transports.appletalk.station import Station
from inkproof.transports.appletalk.uri import parse_uri
from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError

_AHEAD = 16384
"""Enough to fill the printer's next read, and little enough for progress to be honest."""
_FAREWELL_SECONDS = 2.5
"""Time for one retry. A printer that misses the close is busy for two minutes more."""


class AppleTalkLink(Link):
    """Opening waits up to `timeout` for a busy printer, and tells `waiting` every second why and
    for how long. It makes a station of its own, which writes `capture`, unless it is lent one."""

    _scheme: str
    _stream: Stream

    def __init__(
        self,
        uri: str,
        ticket: Ticket | None = None,
        *,
        station: Station | None = None,
        capture: Path | None = None,
        timeout: float = 60,
        waiting: Callable[[str, float], None] = lambda why, seconds: None,
    ) -> None:
        target = parse_uri(uri)
        if target.scheme != self._scheme:
            raise UriError(f"{uri!r} must start with {self._scheme}://")
        self._kept, self._timeout, self._waiting = b"", timeout, waiting
        with ExitStack() as undo:
            self._undo = undo
            self.station = station or undo.enter_context(Station(target.link, capture=capture))
            self._pump = self.station.pump
            self.printer = self.station.find(target)
            self._open()
            self._undo = undo.pop_all()

    @property
    def counts(self) -> Counts:
        return self._stream.counts

    @property
    def retries(self) -> int:
        return self.counts.retries

    @property
    def delivered(self) -> bool:
        """Whether the printer is known to have all that was written."""
        return self._stream.delivered

    def status(self, timeout: float = 12) -> Status:
        return self.station.status(self.printer, timeout)

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        stream = self._stream

        def room() -> int:
            return 0 if stream.closed else max(0, min(len(outgoing), _AHEAD - stream.queued))

        def eventful() -> bool:
            return bool(room() or self._kept or stream.readable or stream.closed)

        before = stream.counts.sent
        self._pump.wait(eventful, timeout)
        with self._pump.turn():
            if stream.closed and not (self._kept or stream.readable):
                raise self._broken()
            self._collect()
            received, self._kept, size = self._kept, b"", room()
            stream.write(outgoing[:size])
            stuck = not (size or received) and stream.counts.sent == before
            return Transfer(size, received, stalled=stuck and bool(outgoing or stream.queued))

    def discard(self) -> None:
        with self._pump.turn():
            self._stream.discard()

    def close(self) -> None:
        """It waits a moment, since a printer that misses the close stays busy."""
        with suppress(LinkError), self._undo:
            self._say_farewell()

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _say_farewell(self) -> None: ...

    def _collect(self) -> None:
        while self._stream.readable:
            self._kept += self._stream.read().data

    def _drop(self, call: PapCall | AdapterCall) -> None:
        with self._pump.turn():
            call.close()

    def _await_call(self, call: PapCall | AdapterCall) -> None:
        def state(after: str = "") -> str:
            said = f" ({call.status.text})" if isinstance(call, PapCall) and call.status else ""
            return f"is still busy{after}{said}" if call.busy else f"gives no connection{after}"

        began, name = time.monotonic(), self.printer.name.object
        while (left := began + self._timeout - time.monotonic()) > 0:
            if self._pump.wait(lambda: call.connection or call.failure, min(left, 1)):
                break
            self._waiting(f"{name} {state()}", time.monotonic() - began)
        if call.connection:
            return
        problem = call.failure or f"{name} " + state(f" after {self._timeout:g} s")
        if call.busy and not call.failure:
            cause = "another job is printing, or one was cut off within the last two minutes"
            raise BusyError(Step.OPEN, problem, cause)
        raise self.station.silence(Step.OPEN, problem, self.printer.address)

    def _wait_collecting(self, ready: Callable[[], object], timeout: float) -> bool:
        """Keeps what comes back for `exchange`: a printer that cannot write stops reading."""
        stream, deadline = self._stream, time.monotonic() + timeout
        while True:
            with self._pump.turn():
                self._collect()
                if ready():
                    return True
                if stream.closed:
                    raise self._broken()
            if (left := deadline - time.monotonic()) <= 0:
                return False
            self._pump.wait(lambda: ready() or stream.readable or stream.closed, left)

    def _deliver(self, timeout: float) -> None:
        if not self._wait_collecting(lambda: self.delivered, timeout):
            raise LinkError(f"{self.printer.name.object} has not taken the job in {timeout:g} s")

    def _broken(self) -> LinkError:
        return LinkError(
            self._stream.failure or f"{self.printer.name.object} closed the connection"
        )


class PapLink(AppleTalkLink):
    """One connection can carry several jobs. `ends_received` counts the printer's ends of file
    among what `exchange`, `finish` and `await_end` have collected.

    Some printers close the connection after each job. That counts as their end of file, and the
    next job gets a new connection.
    """

    channel = "pap"
    ends_received = 0
    _scheme = "pap"
    _stream: PapConnection
    _written = _ended_at = _ends_sent = _earlier_retries = 0

    @property
    def hung_up(self) -> bool:
        """Whether the printer has closed the connection after taking all that was written."""
        stream = self._stream
        return (
            bool(self._written) and stream.closed and not stream.failure and stream.data_delivered
        )

    @property
    def delivered(self) -> bool:
        return self._stream.delivered or self.hung_up

    @property
    def retries(self) -> int:
        return self._earlier_retries + self.counts.retries

    def end_job(self) -> None:
        """Sends end of file after what has been written, without waiting."""
        with self._pump.turn():
            self._stream.write_end()
            self._ended_at = self._written
            self._ends_sent += 1

    def finish(self, timeout: float) -> None:
        """Sends end of file unless `end_job` has, and waits until the printer has it."""
        if self._written > self._ended_at:
            self.end_job()
        self._deliver(timeout)

    def await_hang_up(self, timeout: float) -> bool:
        return self._pump.wait(lambda: self.hung_up, timeout)

    def await_end(self, timeout: float) -> bool:
        """Whether the printer answers every end of file in time. Some never do."""
        return self._wait_collecting(lambda: self.ends_received >= self._ends_sent, timeout)

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        try:
            transfer = super().exchange(outgoing, timeout)
        except LinkError:
            if not self.hung_up or (outgoing and self._written > self._ended_at):
                raise
            with self._pump.turn():
                self._collect()
            if outgoing:
                self._reopen()
            else:
                self._pump.wait(lambda: False, timeout)
            return Transfer(0)
        self._written += transfer.sent
        return transfer

    def trouble(self) -> str | None:
        try:
            return self.status(_FAREWELL_SECONDS).trouble
        except StepError:
            return None

    def _open(self) -> None:
        with self._pump.turn() as node:
            call = PapCall(node, self.printer)
        self._undo.callback(self._drop, call)
        self._await_call(call)
        assert call.connection
        self._stream = call.connection

    def _collect(self) -> None:
        while self._stream.readable:
            data, end = self._stream.read()
            self._kept += data
            self.ends_received += end
        if self.hung_up:
            self.ends_received = max(self.ends_received, self._ends_sent)

    def _reopen(self) -> None:
        retries = self.retries
        self._open()
        self._earlier_retries, self._written, self._ended_at = retries, 0, 0

    def _say_farewell(self) -> None:
        with self._pump.turn():
            self._stream.close()
        self._pump.wait(lambda: self._stream.settled, _FAREWELL_SECONDS)


class AdspLink(AppleTalkLink):
    """The bytes of a StyleWriter's serial line. What one `exchange` takes is one ADSP message."""

    channel = "adsp"
    _scheme = "adsp"
    _stream: AdspConnection

    def drained(self, timeout: float = 12) -> bool:
        """Whether the adapter has passed everything on to the printer."""
        self._deliver(timeout)
        return bool(self._ask(Attention.DRAINED, timeout)[1])

    def finish(self, timeout: float) -> None:
        self._deliver(timeout)

    def _open(self) -> None:
        with self._pump.turn() as node:
            call = AdapterCall(node, self.printer.address, "inkproof")
        self._undo.callback(self._drop, call)
        self._undo.callback(self._withdraw, call)
        self._await_call(call)
        assert call.connection
        self._stream = call.connection

    def _withdraw(self, call: AdapterCall) -> None:
        with self._pump.turn():
            call.withdraw()
        with suppress(LinkError):
            self._pump.wait(lambda: not call.outstanding, _FAREWELL_SECONDS)

    def _ask(self, code: Attention, timeout: float) -> bytes:
        """The answer comes among the printer's bytes, so ask only when it owes none."""
        stream = self._stream
        with self._pump.turn():
            self._collect()
            stream.send_attention(code, b"\0")
        self._pump.wait(lambda: stream.unread >= 2 or stream.closed, timeout)
        with self._pump.turn():
            if stream.unread >= 2:
                return stream.read(2).data
        raise self._broken() if stream.closed else LinkError("the adapter does not answer")

    def _say_farewell(self) -> None:
        # Without this the adapter calls again.
        self._ask(Attention.RELEASE, _FAREWELL_SECONDS)
