"""`serial:DEVICE?baud=9600&flow=xonxoff`, a serial port on this machine."""

import errno
import os
import select
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import unquote

import serial

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError
from inkproof.transports.serial_settings import SerialSettings, parse_settings

_POLLED_LINES = {"dsr": "dsr", "dcd": "cd"}
_POLL_SECONDS = 0.005
_ADVICE = {
    errno.ENOENT: "there is no such port; is the adapter plugged in?",
    errno.EACCES: "permission denied; join the group that owns it, usually dialout",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it",
}


def parse_uri(uri: str, ticket: Ticket | None = None) -> SerialSettings:
    device = unquote(uri.partition(":")[2].removeprefix("//").partition("?")[0])
    if not device or "\0" in device:
        raise UriError(f"{uri!r} names no port; write it as serial:/dev/ttyUSB0?baud=9600")
    return parse_settings(uri, device, ticket or Ticket())


def open_port(settings: SerialSettings) -> serial.Serial:
    try:
        return serial.Serial(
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


class SerialLink(Link):
    """pyserial sets the port up, but its `write` spins while stopped, so the waiting is ours."""

    channel = "serial"

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> SerialSettings:
        return parse_uri(uri, ticket)

    def __init__(self, uri: str, ticket: Ticket) -> None:
        self._settings = parse_uri(uri, ticket)
        self._pacer = self._settings.pacer()
        self._port = open_port(self._settings)
        self._descriptor = self._port.fileno()
        try:
            self._check_ready_line()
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
        deadline = time.monotonic() + timeout
        with self._watching():
            queued = self._port.out_waiting
            while True:
                size, pause = self._allowance(len(outgoing))
                sent, received = self._transfer(outgoing[:size], min(timeout, pause or timeout))
                timeout = deadline - time.monotonic()
                if sent or received or not pause or timeout <= 0:
                    break
            stuck = not (sent or received) and self._port.out_waiting == queued
        return Transfer(sent, received, stalled=stuck and bool(outgoing or queued))

    def finish(self, timeout: float) -> None:
        # tcdrain would wait for ever on a printer that has said stop.
        before, deadline = 0, 0.0
        with self._watching():
            while queued := self._port.out_waiting:
                if queued != before:
                    before, deadline = queued, time.monotonic() + timeout
                elif time.monotonic() > deadline:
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

    def _ready(self) -> bool:
        line = _POLLED_LINES.get(self._settings.flow)
        return line is None or bool(getattr(self._port, line))

    def _check_ready_line(self) -> None:
        try:
            self._ready()
        except OSError:
            raise LinkError(
                f"{self._settings.device} has no {self._settings.flow.upper()} line to read; "
                "use flow=xonxoff or flow=cts"
            ) from None

    def _allowance(self, wanted: int) -> tuple[int, float]:
        """How many bytes may be written now, or else how many seconds to wait."""
        if not (wanted and self._pacer):
            return wanted, 0
        if pause := self._pacer.pause(now := time.monotonic()):
            return 0, pause
        size = min(self._pacer.room(now), self._pacer.window - self._port.out_waiting)
        return (size, 0) if size > 0 and self._ready() else (0, _POLL_SECONDS)

    def _transfer(self, outgoing: bytes, timeout: float) -> tuple[int, bytes]:
        port = [self._descriptor]
        readable, writable, _ = select.select(port, port if outgoing else [], [], timeout)
        sent, received = 0, b""
        if readable:
            with suppress(BlockingIOError):
                if not (received := os.read(self._descriptor, 4096)):
                    raise OSError(errno.EIO, "the port has closed")
        if writable:
            with suppress(BlockingIOError):
                sent = os.write(self._descriptor, outgoing)
        if self._pacer:
            self._pacer.spend(time.monotonic(), sent)
        return sent, received

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except (OSError, termios.error) as error:
            raise LinkError(
                f"lost the connection on {self._settings.device} ({error.args[-1]}); "
                "was the cable pulled out?"
            ) from None
