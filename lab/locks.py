"""Locks that the kernel takes back when their holder ends, however it ends."""

import fcntl
import getpass
import hashlib
import os
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inkproof.harness.errors import BenchError
from inkproof.transports.appletalk.basics.names import ANY
from inkproof.transports.appletalk.uri import parse_link, parse_uri

_RETRY_SECONDS = 0.1
_LONGEST_SIGNATURE = 200

Tell = Callable[[str], None]


@contextmanager
def held(path: Path, what: str, wait: float = 0, tell: Tell | None = None) -> Iterator[None]:
    """Holds an existing file or folder, waiting up to `wait` seconds. `tell` hears of a wait."""
    descriptor = os.open(path, os.O_RDONLY)
    deadline = time.monotonic() + wait
    try:
        while not _take(descriptor):
            in_use = f"{what} is in use by another inkproof{_holder(descriptor)}"
            if time.monotonic() >= deadline:
                raise BenchError(in_use)
            if tell:
                tell(f"{in_use}; waiting up to {wait:g} s")
                tell = None
            time.sleep(_RETRY_SECONDS)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def device_held(uri: str, wait: float, tell: Tell | None = None) -> Iterator[None]:
    """Holds the device that a URI reaches, whatever its settings and by whichever link's name.

    For a printer behind a TashTalk, that is the TashTalk's serial port.
    """
    digest = hashlib.sha256(_device(uri).lower().encode()).hexdigest()[:16]
    path = Path(tempfile.gettempdir(), f"inkproof-{digest}.lock")
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o444))
        path.chmod(0o666)  # whatever the umask, other users must be able to lock and sign it too
    except FileExistsError:
        pass
    with held(path, f"the printer at {uri}", wait, tell):
        command = shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]])
        _sign(path, f"{_user()}, process {os.getpid()}, since {time.strftime('%H:%M')}: {command}")
        try:
            yield
        finally:
            _sign(path, "")


def link_device(link: str) -> str:
    """One spelling for each AppleTalk link."""
    kind, target = parse_link(link)
    return f"serial:{os.path.realpath(target)}" if kind == "tashtalk" else f"{kind}:{target}"


def _device(uri: str) -> str:
    scheme, _, place = uri.partition("?")[0].partition(":")
    if scheme.lower() in ("pap", "adsp"):
        printer = parse_uri(uri)
        link = link_device(printer.link)
        name = printer.address if printer.name.object == ANY else printer.name.object
        return link if link.startswith("serial:") else f"{link} {name}@{printer.name.zone}"
    if scheme.lower() in ("serial", "file"):
        place = os.path.realpath(place)
    return f"{scheme}:{place}"


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"user {os.getuid()}"


def _sign(path: Path, holder: str) -> None:
    """The folder is everyone's, so a link to another file is not written through."""
    with suppress(OSError), open(os.open(path, os.O_WRONLY | os.O_NOFOLLOW), "wb") as file:
        if os.fstat(file.fileno()).st_nlink == 1:
            file.truncate()
            file.write(holder.encode(errors="replace")[:_LONGEST_SIGNATURE])


def _holder(descriptor: int) -> str:
    try:
        signed = os.pread(descriptor, _LONGEST_SIGNATURE, 0).decode(errors="replace")
    except OSError:
        return ""  # a folder cannot be signed
    return f" ({''.join(filter(str.isprintable, signed))})" if signed else ""


def _take(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
