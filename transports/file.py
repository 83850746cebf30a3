"""`file:PATH`, which keeps a job instead of printing it."""

import os
import select
import time
from pathlib import Path
from urllib.parse import unquote

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError

_RETRY_SECONDS = 0.01


class FileLink(Link):
    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> str:
        name = unquote(uri.partition(":")[2].removeprefix("//"))
        if not name or "\0" in name:
            raise UriError(f"{uri!r} names no file; write it as file:job.ps")
        return name

    def __init__(self, uri: str, ticket: Ticket) -> None:
        name = self.read_uri(uri, ticket)
        path = Path(name).expanduser()
        # A device such as /dev/usb/lp0 has a printer behind it.
        self.channel = "spool" if path.is_char_device() else "file"
        try:
            self._file = open(path, "wb", buffering=0, opener=_open_at_once)  # noqa: SIM115
        except OSError as error:
            raise UriError(f"cannot write {name}: {error.strerror}") from None
        if self._file.isatty():
            self.close()
            raise UriError(f"{name} is a terminal, which would alter the job; use serial:{name}")

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        try:
            sent = self._file.write(outgoing) if self._has_room(timeout) else 0
        except OSError as error:
            raise LinkError(f"cannot write {self._file.name}: {error.strerror}") from None
        if sent is None:
            time.sleep(min(timeout, _RETRY_SECONDS))  # A parallel port always claims to have room.
        return Transfer(sent or 0, stalled=bool(outgoing) and not sent)

    def finish(self, timeout: float) -> None:
        """Linux's USB printer driver drops its last write if it is closed too soon."""
        if self.channel == "spool" and not self._has_room(timeout):
            raise LinkError(f"the printer on {self._file.name} takes no more data")

    def discard(self) -> None:
        """Nothing is left to drop, as writes are not buffered."""

    def close(self) -> None:
        self._file.close()

    def _has_room(self, timeout: float) -> bool:
        return bool(select.select([], [self._file], [], timeout)[1])


def _open_at_once(path: str, flags: int) -> int:
    """Otherwise a pipe with no reader, or a printer with no paper, holds us for ever."""
    return os.open(path, flags | os.O_NONBLOCK | os.O_NOCTTY, 0o666)
