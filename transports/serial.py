"""`serial:DEVICE?baud=9600&flow=xonxoff`, a serial port on this machine."""

import errno
import os
import re
import select
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from urllib.parse import unquote

import serial

from inkproof.transports.link import Link, LinkError, Transfer, UriError

_FLOWS = {
    "xonxoff": "xonxoff",
    "cts": "cts",
    "none": "none",
    # CUPS's spellings
    "soft": "xonxoff",
    "hard": "cts",
    "rtscts": "cts",
}
_CHOICES = {
    "flow": tuple(_FLOWS),
    "bits": ("7", "8"),
    "parity": ("none", "even", "odd", "space", "mark"),
    "stop": ("1", "2"),
}
_DEFAULTS = {"baud": "9600", "flow": "xonxoff", "bits": "8", "parity": "none", "stop": "1"}
_ADVICE = {
    errno.ENOENT: "there is no such port; is the adapter plugged in?",
    errno.EACCES: "permission denied; join the group that owns it, usually dialout",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it",
}


class SerialSettings(NamedTuple):
    device: str
    baud: int
    flow: str
    bits: int
    parity: str
    stop: int


def parse_uri(uri: str) -> SerialSettings:
    device, _, query = uri.partition(":")[2].removeprefix("//").partition("?")
    device = unquote(device)
    if not device or "\0" in device:
        raise UriError(f"{uri!r} names no port; write it as serial:/dev/ttyUSB0?baud=9600")
    options = dict(_DEFAULTS)
    for option in filter(None, re.split(r"[&+]", query.lower())):
        key, _, value = option.partition("=")
        if key not in options:
            raise UriError(f"{uri}: unknown option {key!r}; choose from {', '.join(options)}")
        if key in _CHOICES and value not in _CHOICES[key]:
            choices = ", ".join(_CHOICES[key])
            raise UriError(f"{uri}: {key} cannot be {value!r}; choose from {choices}")
        options[key] = value
    if not re.fullmatch(r"[1-9][0-9]{1,6}", options["baud"]):
        raise UriError(f"{uri}: baud must be a number such as 9600, not {options['baud']!r}")
    baud, bits, stop = (int(options[key]) for key in ("baud", "bits", "stop"))
    return SerialSettings(device, baud, _FLOWS[options["flow"]], bits, options["parity"], stop)


class SerialLink(Link):
    """pyserial sets the port up, but its `write` spins while stopped, so the waiting is ours."""

    two_way = True

    def __init__(self, uri: str) -> None:
        self._settings = settings = parse_uri(uri)
        try:
            self._port = serial.Serial(
                settings.device,
                settings.baud,
                bytesize=settings.bits,
                parity=settings.parity[0].upper(),
                stopbits=settings.stop,
                xonxoff=settings.flow == "xonxoff",
                rtscts=settings.flow == "cts",
                exclusive=True,
            )
        except (OSError, termios.error, ValueError) as error:
            cause = _ADVICE.get(getattr(error, "errno", None) or 0, error)
            raise LinkError(f"cannot open {settings.device}: {cause}") from None
        self._descriptor = self._port.fileno()
        try:
            with self._watching():
                # With IXANY, a status message would cancel the printer's XOFF.
                attributes = termios.tcgetattr(self._descriptor)
                attributes[0] &= ~termios.IXANY
                termios.tcsetattr(self._descriptor, termios.TCSANOW, attributes)
            self.discard()
        except LinkError:
            self._port.close()
            raise

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        port = [self._descriptor]
        with self._watching():
            queued = self._port.out_waiting
            readable, writable, _ = select.select(port, port if outgoing else [], [], timeout)
            sent, received = 0, b""
            if readable:
                with suppress(BlockingIOError):
                    if not (received := os.read(self._descriptor, 4096)):
                        raise OSError(errno.EIO, "the port has closed")
            if writable:
                with suppress(BlockingIOError):
                    sent = os.write(self._descriptor, outgoing)
            stuck = not (sent or received) and self._port.out_waiting == queued
        return Transfer(sent, received, stalled=stuck and bool(outgoing or queued))

    def finish(self, timeout: float) -> None:
        # tcdrain would wait for ever on a printer that has said stop.
        deadline = time.monotonic() + timeout
        with self._watching():
            while self._port.out_waiting:
                if time.monotonic() > deadline:
                    raise LinkError(f"the printer on {self._settings.device} takes no more data")
                time.sleep(0.02)

    def discard(self) -> None:
        with self._watching():
            termios.tcflush(self._descriptor, termios.TCOFLUSH)
            # Only a stop of our own can be lifted, and lifting it clears the printer's too.
            termios.tcflow(self._descriptor, termios.TCOOFF)
            termios.tcflow(self._descriptor, termios.TCOON)

    def close(self) -> None:
        # Closing waits for queued bytes, which a stopped printer never takes.
        with suppress(OSError, termios.error):
            if self._port.out_waiting:
                termios.tcflush(self._descriptor, termios.TCOFLUSH)
        self._port.close()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except (OSError, termios.error) as error:
            raise LinkError(
                f"lost the connection on {self._settings.device} ({error.args[-1]}); "
                "was the cable pulled out?"
            ) from None
