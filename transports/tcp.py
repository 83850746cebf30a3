"""A TCP connection on which every wait has a deadline."""

import errno
import fcntl
import os
import select
import socket
import struct
import termios
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from inkproof.transports.link import LinkError, Transfer
from inkproof.transports.uri import Address

REPLY_SECONDS = 20.0
"""How long a server has to take a connection, or to answer what needs no printing."""
POLL_SECONDS = 0.02


class Connection:
    """`ended` becomes true when the far end has no more to say."""

    def __init__(self, address: Address, source_ports: Sequence[int] = (0,)) -> None:
        self.address = address
        self.ended = False
        self._socket = _connect(address, source_ports)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        ours = [self._socket]
        reading, writing = [] if self.ended else ours, ours if outgoing else []
        readable, writable, _ = select.select(reading, writing, [], max(0, timeout))
        sent, received = 0, b""
        with self._watching(), suppress(BlockingIOError):
            if readable:
                received = self._socket.recv(65536)
                self.ended = not received
            if writable:
                sent = self._socket.send(outgoing)
        return Transfer(sent, received, stalled=bool(outgoing) and not (sent or received))

    def send_all(self, data: bytes, timeout: float) -> bytes:
        """Returns what came back meanwhile."""
        deadline, received = time.monotonic() + timeout, b""
        while data:
            transfer = self.exchange(data, deadline - time.monotonic())
            data, received = data[transfer.sent :], received + transfer.received
            if data and time.monotonic() >= deadline:
                raise LinkError(f"{self.address} has taken no data for {timeout:g} s")
        return received

    @property
    def unacknowledged(self) -> int:
        """How many bytes the far end has yet to take, or 0 on a system that does not say."""
        try:
            return int(struct.unpack("i", fcntl.ioctl(self._socket, termios.TIOCOUTQ, bytes(4)))[0])
        except OSError:
            return 0

    def await_taken(self, timeout: float) -> bool:
        """Whether the far end takes all in time. One that has closed resets the connection."""
        deadline = time.monotonic() + timeout
        while True:
            with self._watching():
                if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    raise OSError(code, os.strerror(code))
            if not self.unacknowledged or time.monotonic() >= deadline:
                return not self.unacknowledged
            time.sleep(POLL_SECONDS)

    def end_sending(self) -> None:
        with self._watching():
            self._socket.shutdown(socket.SHUT_WR)

    def drop_on_close(self) -> None:
        """Makes `close` reset the connection, so that a part of a job is not taken for a whole."""
        with self._watching():
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def close(self) -> None:
        self._socket.close()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.ended = True
            raise LinkError(f"lost the connection to {self.address}: {error.strerror}") from None


def _connect(address: Address, source_ports: Sequence[int]) -> socket.socket:
    for port in source_ports:
        try:
            return socket.create_connection(
                address[:2], REPLY_SECONDS, ("", port) if port else None
            )
        except OSError as error:
            if port and error.errno == errno.EACCES:
                raise LinkError(f"only root may connect from port {port}") from None
            if error.errno != errno.EADDRINUSE:
                raise LinkError(f"cannot reach {address}: {error.strerror or error}") from None
    raise LinkError(f"cannot reach {address}: every port to connect from is in use")
