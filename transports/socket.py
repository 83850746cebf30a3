"""`socket://HOST:9100`, a print server's raw port. One connection is one job."""

import time

from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.tcp import Connection
from inkproof.transports.uri import parse_address, parse_options

_YES_OR_NO = ("true", "false")
_MOST_REPLIES = 1 << 20
_POLL_SECONDS = 0.02


class SocketLink(Link):
    channel = "stream"

    def __init__(self, uri: str, ticket: Ticket) -> None:
        address = parse_address(uri, 9100, "socket://host:9100")
        options = parse_options(uri, {"waiteof": "true"}, {"waiteof": _YES_OR_NO})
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
        connection.end_sending()
        # A reply to a closed socket resets it, and what had not yet left would be lost.
        while not connection.ended and (self._waits_for_end or connection.unacknowledged):
            if (left := deadline - time.monotonic()) <= 0:
                advice = "; if it never closes connections, add ?waiteof=false"
                raise LinkError(
                    f"{connection.address} did not finish the job within {timeout:g} s"
                    + (advice if self._waits_for_end else "")
                )
            wait = left if self._waits_for_end else _POLL_SECONDS
            self._last_words += connection.exchange(b"", wait).received
            self._last_words = self._last_words[-_MOST_REPLIES:]

    def discard(self) -> None:
        self._connection.drop_on_close()

    def close(self) -> None:
        self._connection.close()
