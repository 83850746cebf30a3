"""`lpd://HOST:515/QUEUE`, a queue on an RFC 1179 server."""

import getpass
import os
import socket
import time

from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.lpd_protocol import END_OF_FILE, YES, job_opening, job_preamble
from inkproof.transports.tcp import REPLY_SECONDS, Connection
from inkproof.transports.uri import parse_address, parse_options

_SOURCE_PORTS = {"none": range(1), "rfc1179": range(721, 732)}


class LpdLink(Link):
    """Carries one job, of the size on the ticket."""

    channel = "spool"

    def __init__(self, uri: str, ticket: Ticket) -> None:
        self._address = address = parse_address(uri, 515, "lpd://host:515/queue")
        options = parse_options(uri, {"reserve": "none"}, {"reserve": tuple(_SOURCE_PORTS)})
        self._unsent = ticket.size
        self._preamble = job_preamble(
            ticket.size, ticket.title, _user(), socket.gethostname(), os.getpid()
        )
        self._connection = Connection(address, _SOURCE_PORTS[options["reserve"]])
        try:
            self._ask(job_opening(address.queue), f"jobs for the queue {address.queue!r}")
        except BaseException:
            self.close()
            raise

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        if len(outgoing) > self._unsent:
            raise ValueError("the job is longer than its ticket says")
        while outgoing and self._preamble:
            self._ask(self._preamble.pop(0), "the job")
        transfer = self._connection.exchange(outgoing, timeout)
        self._unsent -= transfer.sent
        if self._unsent and (transfer.received or self._connection.ended):
            raise LinkError(f"{self._address} broke the job off")
        return transfer._replace(received=b"")

    def finish(self, timeout: float) -> None:
        if self._unsent:
            raise ValueError("the job is shorter than its ticket says")
        if not self._preamble:
            self._ask(END_OF_FILE, "the job's data", timeout)

    def discard(self) -> None:
        self._connection.drop_on_close()

    def close(self) -> None:
        self._connection.close()

    def _ask(self, request: bytes, subject: str, timeout: float = REPLY_SECONDS) -> None:
        deadline = time.monotonic() + timeout
        answer = self._connection.send_all(request, timeout)
        while not answer:
            answer = self._connection.exchange(b"", deadline - time.monotonic()).received
            if not answer and self._connection.ended:
                raise LinkError(f"{self._address} hung up instead of accepting {subject}")
            if not answer and time.monotonic() >= deadline:
                raise LinkError(f"{self._address} did not accept {subject} within {timeout:g} s")
        if not answer.startswith(YES):
            raise LinkError(f"{self._address} refuses {subject}")


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "inkproof"
