"""Locks that the kernel takes back when their holder ends, however it ends."""

import fcntl
import hashlib
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from inkproof.harness.errors import BenchError
from inkproof.transports.appletalk.basics.names import ANY
from inkproof.transports.appletalk.uri import parse_link, parse_uri

_RETRY_SECONDS = 0.1


@contextmanager
def held(path: Path, what: str, wait: float = 0) -> Iterator[None]:
    """Holds an existing file or folder, waiting up to `wait` seconds for it."""
    descriptor = os.open(path, os.O_RDONLY)
    deadline = time.monotonic() + wait
    try:
        while not _take(descriptor):
            if time.monotonic() >= deadline:
                raise BenchError(f"{what} is in use by another inkproof")
            time.sleep(_RETRY_SECONDS)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def device_held(uri: str, wait: float) -> Iterator[None]:
    """Holds the device that a URI reaches, whatever its settings and by whichever link's name.

    For a printer behind a TashTalk, that is the TashTalk's serial port.
    """
    digest = hashlib.sha256(_device(uri).lower().encode()).hexdigest()[:16]
    path = Path(tempfile.gettempdir(), f"inkproof-{digest}.lock")
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o444))
        path.chmod(0o444)  # whatever the umask, other users must be able to lock it too
    except FileExistsError:
        pass
    with held(path, f"the printer at {uri}", wait):
        yield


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


def _take(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
