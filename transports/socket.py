"""`socket://HOST:9100`, a print server's raw port. One connection is one job."""

import time

from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.tcp import POLL_SECONDS, Connection
from inkproof.transports.uri import Address, parse_address, parse_options

_YES_OR_NO = ("true", "false")
_MOST_REPLIES = 1 << 20
_OBJECTION_SECONDS = 0.1
"""A server that breaks off before it has been told where the job ends has not printed it."""


class SocketLink(Link):
    channel = "stream"

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> tuple[Address, dict[str, str]]:
        address = parse_address(uri, 9100, "socket://host:9100")
        return address, parse_options(uri, {"waiteof": "true"}, {"waiteof": _YES_OR_NO})

    def __init__(self, uri: str, ticket: Ticket) -> None:
        address, options = self.read_uri(uri, ticket)
        self._waits_for_end = options["waiteof"] == "true"
        self._connection = Connection(address)
        self._last_words = b""

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        if self._last_words:
            received, self._last_words = self._last_words, b""
            return Transfer(0, received)
        return self._connection.exchange(outgoing, timeout)

    def finish(self, timeout: float) -> None:
        """The server closes its side once it has the whole job. Its replies await `exchange`."""
        connection, deadline = self._connection, time.monotonic() + timeout
        # A reply to a closed socket resets it, and what had not yet left would be lost.
        while connection.unacknowledged and not connection.await_taken(0):
            self._listen(POLL_SECONDS, deadline, timeout)
        if self._waits_for_end:
            objections_end = time.monotonic() + _OBJECTION_SECONDS
            while not connection.ended and (left := objections_end - time.monotonic()) > 0:
                self._hear(left)
        try:
            connection.end_sending()
            while self._waits_for_end and not connection.ended:
                self._listen(timeout, deadline, timeout)
        except LinkError:
            # Some printers end every job with a reset. So does one that is restarting.
            if time.monotonic() >= deadline or not self._is_still_there():
                raise
            self.unconfirmed = f"{connection.address} took all of the job and reset the connection"

    def discard(self) -> None:
        self._connection.drop_on_close()

    def close(self) -> None:
        self._connection.close()

    def _listen(self, seconds: float, deadline: float, timeout: float) -> None:
        if (left := deadline - time.monotonic()) <= 0:
            advice = "; if it never closes connections, add ?waiteof=false"
            raise LinkError(
                f"{self._connection.address} did not finish the job within {timeout:g} s"
                + (advice if self._waits_for_end else "")
            )
        self._hear(min(seconds, left))

    def _hear(self, seconds: float) -> None:
        self._last_words += self._connection.exchange(b"", seconds).received
        self._last_words = self._last_words[-_MOST_REPLIES:]

    def _is_still_there(self) -> bool:
        time.sleep(_OBJECTION_SECONDS)
        try:
            Connection(self._connection.address).close()
        except LinkError:
            return False
        return True
