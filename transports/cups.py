"""`cups://HOST:631/QUEUE`, a CUPS queue. Jobs go raw, so that no filter alters them."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.tcp import Connection
from inkproof.transports.uri import Address, number_option, parse_address, parse_options

_RAW = {"document-format": "application/vnd.cups-raw", "job-sheets": "none"}
_COMPLETED = 9
_FAILED_STATES = {6: "stopped", 7: "cancelled", 8: "aborted"}
_QUEUE_STOPPED = 5
# A back end that cannot connect keeps trying, and only its words say so. It calls a printer that
# refuses the connection "in use".
_UNREACHABLE = re.compile(
    r"unreachable|not responding|may not exist|unable to (locate|connect)|printer is in use",
    re.IGNORECASE,
)
_POLL_SECONDS = 0.1
_LONGEST_TITLE = 60  # IPP allows 255 bytes, and a character can take four.


class CupsLink(Link):
    """The job is submitted by `finish`, and cancelled by `close` unless it has completed."""

    channel = "spool"

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> tuple[Address, int]:
        address = parse_address(uri, 631, "cups://host:631/queue")
        options = parse_options(uri, {"contimeout": "30"})
        return address, number_option(uri, options, "contimeout", 30)

    def __init__(self, uri: str, ticket: Ticket) -> None:
        address, self._unreachable_seconds = self.read_uri(uri, ticket)
        self._address = address
        self._queue = address.queue.removeprefix("printers/")
        self._title = "".join(c if c.isprintable() else "?" for c in ticket.title[:_LONGEST_TITLE])
        self._data = bytearray()
        self._job: int | None = None
        self._cups = _import_pycups()
        # pycups does not say why it could not connect.
        Connection(address).close()
        # Unless this is its default server, libcups takes it for a printer and finds no queue.
        self._cups.setServer(address.host)
        self._cups.setPort(address.port)
        with self._watching():
            self._server = self._cups.Connection(address.host, address.port)
        self._check_queue()

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        self._data += outgoing
        return Transfer(len(outgoing))

    def finish(self, timeout: float) -> None:
        """Submits the job and follows it to its end."""
        with tempfile.NamedTemporaryFile(prefix="inkproof-") as file:
            file.write(self._data)
            file.flush()
            with self._watching():
                self._job = self._server.printFile(self._queue, file.name, self._title, _RAW)
        self._follow(timeout)
        self._job = None

    def discard(self) -> None:
        self._data.clear()
        job, self._job = self._job, None
        if job is not None:
            with self._watching():
                self._server.cancelJob(job)

    def close(self) -> None:
        # A job left in the queue would print later, among the sheets of another run.
        with suppress(LinkError):
            self.discard()

    def _follow(self, timeout: float) -> None:
        started = reached_at = time.monotonic()
        while job := self._job_attributes():
            state, message = job["job-state"], job.get("job-printer-state-message", "")
            if state == _COMPLETED:
                return
            subject, detail = f"CUPS job {self._job} on {self._queue}", _detail(message)
            if state in _FAILED_STATES:
                raise LinkError(f"{subject} was {_FAILED_STATES[state]}{detail}")
            self._check_queue()
            now = time.monotonic()
            if not _UNREACHABLE.search(message):
                reached_at = now
            if now - reached_at > self._unreachable_seconds:
                raise LinkError(f"{subject} cannot reach its printer{detail}")
            if now - started > timeout:
                raise LinkError(f"{subject} did not finish within {timeout:g} s{detail}")
            time.sleep(_POLL_SECONDS)
        # A server that keeps no history forgets a job as it ends, in whatever way.
        number, self._job = self._job, None
        self._check_queue(ended=True)
        self.unconfirmed = f"CUPS job {number} has left the queue, and the server does not say how"

    def _job_attributes(self) -> dict[str, Any] | None:
        with self._watching():
            try:
                return dict(self._server.getJobAttributes(self._job))
            except self._cups.IPPError as error:
                if error.args[0] not in (self._cups.IPP_NOT_FOUND, self._cups.IPP_GONE):
                    raise
        return None

    def _check_queue(self, ended: bool = False) -> None:
        wanted = ["printer-state", "printer-state-message", "printer-is-accepting-jobs"]
        with self._watching():
            queue = self._server.getPrinterAttributes(self._queue, requested_attributes=wanted)
        subject, detail = f"the CUPS queue {self._queue}", queue.get("printer-state-message", "")
        if queue["printer-state"] == _QUEUE_STOPPED:
            raise LinkError(f"{subject} is stopped{_detail(detail)}; cupsenable starts it")
        if self._job is None and not ended and not queue["printer-is-accepting-jobs"]:
            raise LinkError(f"{subject} rejects jobs{_detail(detail)}; cupsaccept opens it")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except self._cups.IPPError as error:
            if error.args[0] == self._cups.IPP_NOT_FOUND and self._job is None:
                raise LinkError(f"CUPS at {self._address} has no queue {self._queue!r}") from None
            raise LinkError(f"CUPS at {self._address} answers: {error.args[-1]}") from None
        except (self._cups.HTTPError, RuntimeError) as error:
            raise LinkError(f"cannot talk to CUPS at {self._address}: {error}") from None


def _detail(message: str) -> str:
    return f" ({message.rstrip('.')})" if message else ""


def _import_pycups() -> Any:
    try:
        import cups
    except ImportError:
        raise LinkError(
            "cups:// needs the package pycups: pip install pycups, "
            "after sudo apt install gcc python3-dev libcups2-dev"
        ) from None
    return cups
