"""One AppleTalk node for each link, shared by all the printers that this process has on it.

A TashTalk's port opens only once, and a node that stays remembers where its printers are, which
matters as an ImageWriter may ignore look-ups while it prints.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.locks import Tell, device_held, link_device
from inkproof.transports import LinkError, UriError
from inkproof.transports.appletalk import Station, parse_uri


@dataclass
class _Shared:
    station: Station | None = None
    users: int = 0
    resources: ExitStack = field(default_factory=ExitStack)
    changing: threading.Lock = field(default_factory=threading.Lock)


# Ports belong to the whole process, and so must this.
_BY_DEVICE: dict[str, _Shared] = {}


@contextmanager
def station_held(uri: str, wait: float, tell: Tell | None = None) -> Iterator[Station]:
    """A node on the URI's link. Other processes are kept from the printer, as by `device_held`."""
    try:
        link = parse_uri(uri).link
    except UriError as error:
        raise InputError(str(error)) from None
    device = link_device(link)
    whole_link = device.startswith("serial:")
    shared = _BY_DEVICE.setdefault(device, _Shared())
    with ExitStack() as stack:
        if not whole_link:
            stack.enter_context(device_held(uri, wait, tell))
        with shared.changing:
            shared.users += 1
            stack.callback(_leave, shared)
            if shared.station is None:
                with ExitStack() as opening:
                    if whole_link:
                        opening.enter_context(device_held(uri, wait, tell))
                    shared.station = opening.enter_context(_open(link))
                    shared.resources = opening.pop_all()
            station = shared.station
        yield station


def _open(link: str) -> Station:
    try:
        return Station(link)
    except LinkError as error:
        raise BenchError(str(error)) from None


def _leave(shared: _Shared) -> None:
    with shared.changing:
        shared.users -= 1
        if not shared.users:
            shared.station = None
            shared.resources.close()
