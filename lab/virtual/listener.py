"""A TCP port that serves one client at a time, as a printer does."""

import socket
import struct
from contextlib import suppress

from inkproof.harness.errors import BenchError
from inkproof.transports.uri import Address


class Listener:
    """Nothing here blocks. Further clients wait in the backlog until `hang_up`."""

    def __init__(self, address: Address) -> None:
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        try:
            self._server = socket.create_server(address[:2], family=family)
        except OSError as error:
            cause = (error.strerror or str(error)).partition(" (while")[0]
            raise BenchError(f"cannot listen on {address}: {cause}") from None
        self._server.setblocking(False)
        self._client: socket.socket | None = None
        self.address = address._replace(port=self._server.getsockname()[1])

    @property
    def connected(self) -> bool:
        return self._client is not None

    @property
    def descriptor(self) -> int:
        return (self._client or self._server).fileno()

    def accept(self) -> bool:
        """Returns whether a new client has come."""
        if self._client is None:
            with suppress(BlockingIOError, ConnectionError):
                self._client = self._server.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return True
        return False

    def read(self, size: int) -> bytes | None:
        """None is nothing yet, and empty is the client's orderly end. A broken one is hung up."""
        try:
            return self._client.recv(size) if self._client else None
        except BlockingIOError:
            return None
        except OSError:
            self.hang_up()
            return None

    def write(self, data: bytes) -> int:
        """With nobody to hear them, the bytes count as sent."""
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except OSError:
            return len(data)

    def hang_up(self, *, reset: bool = False) -> None:
        if self._client:
            self._client.setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", reset, 0)
            )
            self._client.close()
        self._client = None

    def close(self) -> None:
        self.hang_up()
        self._server.close()
