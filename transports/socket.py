"""`socket://HOST:9100`, a print server's raw port. One connection is one job."""

import time

from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.tcp import Connection
from inkproof.transports.uri import parse_address, parse_options

_YES_OR_NO = ("true", "false")
_MOST_REPLIES = 1 << 20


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
        while self._waits_for_end and not connection.ended:
            self._last_words += connection.exchange(b"", deadline - time.monotonic()).received
            self._last_words = self._last_words[-_MOST_REPLIES:]
            if not connection.ended and time.monotonic() >= deadline:
                raise LinkError(
                    f"{connection.address} did not finish the job within {timeout:g} s; "
                    "if it never closes connections, add ?waiteof=false"
                )

    def discard(self) -> None:
        self._connection.drop_on_close()

    def close(self) -> None:
        self._connection.close()
