"""`rfc2217://HOST:PORT?baud=9600&flow=cts`, a serial port on another machine."""

import time
from collections.abc import Callable

from inkproof.transports.com_port import ComPortClient
from inkproof.transports.link import Link, LinkError, Ticket, Transfer
from inkproof.transports.serial_settings import SerialSettings, parse_settings
from inkproof.transports.tcp import REPLY_SECONDS, Connection
from inkproof.transports.uri import Address, parse_address

_CHUNK = 1024


class Rfc2217Link(Link):
    """The far port obeys XON/XOFF and CTS by itself. DSR and DCD are watched from here."""

    channel = "serial"

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> tuple[Address, SerialSettings]:
        address = parse_address(uri, None, "rfc2217://host:2217")
        return address, parse_settings(uri, str(address), ticket)

    def __init__(self, uri: str, ticket: Ticket) -> None:
        address, settings = self.read_uri(uri, ticket)
        self._address = address
        self._pacer = settings.pacer()
        self._client = client = ComPortClient(settings)
        self._received = b""
        self._connection = Connection(address)
        try:
            if not self._wait_until(lambda: client.baud is not None, REPLY_SECONDS):
                raise LinkError(f"{address} does not speak RFC 2217; for a raw port use socket://")
            if client.baud != settings.baud:
                raise LinkError(f"{address} stays at {client.baud} baud, not {settings.baud}")
        except BaseException:
            self.close()
            raise

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        deadline, sent = time.monotonic() + timeout, 0
        while True:
            now = time.monotonic()
            pause = self._pacer.pause(now) if self._pacer and outgoing else 0
            if outgoing and self._client.ready and not pause:
                sent = min(len(outgoing), self._pacer.room(now) if self._pacer else _CHUNK)
                self._client.write(outgoing[:sent])
                if self._pacer:
                    self._pacer.spend(now, sent)
            self._turn(0 if sent or self._received else min(deadline - now, pause or timeout))
            if sent or self._received or time.monotonic() >= deadline:
                break
        received, self._received = self._received, b""
        waiting = bool(outgoing or self._client.unconfirmed)
        return Transfer(sent, received, stalled=waiting and not (sent or received))

    def finish(self, timeout: float) -> None:
        if not self._wait_until(lambda: not self._client.unconfirmed, timeout):
            raise LinkError(f"the printer on {self._address} takes no more data")

    def discard(self) -> None:
        self._client.purge()
        self._turn(0)

    def close(self) -> None:
        self._connection.close()

    def _wait_until(self, condition: Callable[[], bool], timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        while not condition() and (remaining := deadline - time.monotonic()) > 0:
            self._turn(remaining)
        return condition()

    def _turn(self, timeout: float) -> None:
        if self._connection.ended:
            raise LinkError(f"{self._address} closed the connection; is its port in use, or gone?")
        transfer = self._connection.exchange(bytes(self._client.outgoing), timeout)
        del self._client.outgoing[: transfer.sent]
        self._received += self._client.receive(transfer.received)
