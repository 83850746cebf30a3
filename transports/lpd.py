"""`lpd://HOST:515/QUEUE`, a queue on an RFC 1179 server."""

import fcntl
import getpass
import os
import random
import socket
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from inkproof.transports.link import Link, LinkError, RefusedError, Ticket, Transfer
from inkproof.transports.lpd_protocol import (
    END_OF_FILE,
    JOB_NUMBERS,
    YES,
    job_opening,
    job_preamble,
)
from inkproof.transports.tcp import REPLY_SECONDS, Connection
from inkproof.transports.uri import Address, parse_address, parse_options

_SOURCE_PORTS = {"none": range(1), "rfc1179": range(721, 732)}
# BSD's lpd prints as soon as it has a control file, however little of the data has come.
_ORDERS = ("data,control", "control,data")


class _HungUpError(LinkError):
    """The server has read all that it was sent, and has closed in place of an answer."""


class LpdLink(Link):
    """Carries one job, of the size on the ticket."""

    channel = "spool"

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> tuple[Address, dict[str, str]]:
        address = parse_address(uri, 515, "lpd://host:515/queue")
        choices = {"reserve": tuple(_SOURCE_PORTS), "order": _ORDERS}
        return address, parse_options(uri, {"reserve": "none", "order": _ORDERS[0]}, choices)

    def __init__(self, uri: str, ticket: Ticket) -> None:
        address, options = self.read_uri(uri, ticket)
        self._address = address
        self._unsent = ticket.size
        pieces = job_preamble(
            ticket.size, ticket.title, _user(), socket.gethostname(), _next_job_number()
        )
        late = 2 if options["order"] == _ORDERS[0] else 0
        self._before_data, self._after_data = pieces[late:], pieces[:late]
        self._connection = Connection(address, _SOURCE_PORTS[options["reserve"]])
        try:
            self._ask(job_opening(address.queue), f"jobs for the queue {address.queue!r}")
        except BaseException:
            self.close()
            raise

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        if len(outgoing) > self._unsent:
            raise ValueError("the job is longer than its ticket says")
        while outgoing and self._before_data:
            self._ask(self._before_data.pop(0), "the job")
        transfer = self._connection.exchange(outgoing, timeout)
        self._unsent -= transfer.sent
        if transfer.received.strip(YES):
            raise self._refusal("the job's data", transfer.received)
        if self._unsent and (transfer.received or self._connection.ended):
            raise LinkError(f"{self._address} broke the job off")
        return transfer._replace(received=b"")

    def finish(self, timeout: float) -> None:
        if self._unsent:
            raise ValueError("the job is shorter than its ticket says")
        if self._before_data:
            return
        self.unconfirmed = f"{self._address} has queued the job, and LPD does not tell if it prints"
        hung_up = f"{self._address} took all of the job's data and hung up"
        try:
            self._ask(END_OF_FILE, "the job's data", timeout)
        except _HungUpError:
            self.unconfirmed = hung_up
            return
        try:
            for piece in self._after_data:
                self._ask(piece, "the job's control file", timeout)
        except LinkError as error:
            # A printer that takes the data as it comes has no use for the rest.
            if isinstance(error, RefusedError) or not self._connection.ended:
                raise
            self.unconfirmed = hung_up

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
                kind = _HungUpError if self._connection.await_taken(REPLY_SECONDS) else LinkError
                raise kind(f"{self._address} hung up instead of accepting {subject}")
            if not answer and time.monotonic() >= deadline:
                raise LinkError(f"{self._address} did not accept {subject} within {timeout:g} s")
        if not answer.startswith(YES):
            raise self._refusal(subject, answer)

    def _refusal(self, subject: str, answer: bytes) -> RefusedError:
        """BSD's lpd gives its reason in words."""
        words = "".join(filter(str.isprintable, answer[:200].decode("ascii", "ignore"))).strip()
        return RefusedError(f"{self._address} refuses {subject}" + f" ({words})" * (len(words) > 1))


def _next_job_number() -> int:
    """The count outlasts the process, as lpr's does. Given a name that is still in its queue,
    BSD's lpd refuses the new job and deletes the old one."""
    number = random.randrange(JOB_NUMBERS)
    path = Path(tempfile.gettempdir(), f"inkproof-lpd-{os.getuid()}.count")
    flags = os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW
    with suppress(OSError), open(os.open(path, flags, 0o600), "r+b", buffering=0) as file:
        if os.fstat(file.fileno()).st_uid == os.getuid():
            fcntl.flock(file, fcntl.LOCK_EX)
            if (last := file.read(3)).isdigit():
                number = (int(last) + 1) % JOB_NUMBERS
            os.pwrite(file.fileno(), b"%03d" % number, 0)
    return number


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "inkproof"
