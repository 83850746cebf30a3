"""`file:PATH`, which keeps a job instead of printing it."""

from pathlib import Path
from urllib.parse import unquote

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError


class FileLink(Link):
    def __init__(self, uri: str, ticket: Ticket) -> None:
        name = unquote(uri.partition(":")[2].removeprefix("//"))
        if not name or "\0" in name:
            raise UriError(f"{uri!r} names no file; write it as file:job.ps")
        path = Path(name).expanduser()
        # A device such as /dev/usb/lp0 has a printer behind it.
        self.channel = "spool" if path.is_char_device() else "file"
        try:
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise UriError(f"cannot write {name}: {error.strerror}") from None

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        try:
            return Transfer(self._file.write(outgoing))
        except OSError as error:
            raise LinkError(f"cannot write {self._file.name}: {error.strerror}") from None

    def finish(self, timeout: float) -> None:
        """Nothing is left to do, as writes are not buffered."""

    def discard(self) -> None:
        """Nothing is left to drop, as writes are not buffered."""

    def close(self) -> None:
        self._file.close()
