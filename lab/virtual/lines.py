"""The cables that can lead to a virtual printer's serial port. The pty has its own module."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Protocol, cast

from serial.rfc2217 import PortManager

from inkproof.harness.errors import BenchError
from inkproof.lab.virtual.listener import Listener
from inkproof.lab.virtual.station import Watch
from inkproof.transports.serial import open_port
from inkproof.transports.serial_settings import SerialSettings


class Line(Protocol):
    """The printer's end of a cable. Nothing here blocks."""

    @property
    def address(self) -> str:
        """The URI that a host opens, without its options."""

    def watch(self, writing: bool, seconds: float) -> Watch:
        """What to wait on for bytes that may be read, or for room to write."""

    def read(self, size: int) -> bytes:
        """Gives nothing while the host's flow control holds its bytes back."""

    def write(self, data: bytes) -> int:
        """Returns how many bytes went."""

    def set_stopped(self, stopped: bool) -> None:
        """Passes the state of the printer's ready line on."""

    def unplug(self) -> None:
        """Fails the host's reads and writes."""

    def close(self) -> None:
        """Lets go of everything."""


class SocketLine:
    """A device server's raw port. It obeys the printer, and TCP in turn holds the host back."""

    def __init__(self, listener: Listener) -> None:
        self.address = listener.address.uri("socket")
        self._listener = listener
        self._held = False

    def watch(self, writing: bool, seconds: float) -> Watch:
        ours = [self._listener.descriptor]
        return Watch([] if self._held else ours, ours if writing else [], [], seconds)

    def read(self, size: int) -> bytes:
        self._listener.accept()
        data = None if self._held else self._listener.read(size)
        if data == b"":
            self._listener.hang_up()
        return data or b""

    def write(self, data: bytes) -> int:
        return self._listener.write(data)

    def set_stopped(self, stopped: bool) -> None:
        self._held = stopped

    def unplug(self) -> None:
        self._listener.close()

    close = unplug


class _FarPort:
    """The port that an RFC 2217 client sets up, as pyserial's server expects to find one."""

    baudrate, bytesize, parity, stopbits = 9600, 8, "N", 1
    xonxoff = rtscts = break_condition = dtr = rts = ri = False
    cts = dsr = cd = True

    def __init__(self) -> None:
        self.to_client = bytearray()

    def write(self, data: bytes) -> None:
        self.to_client += data

    def reset_input_buffer(self) -> None:
        """There is nothing to drop, as replies are passed on at once."""

    def reset_output_buffer(self) -> None:
        """There is nothing to drop, as what came before this request has reached the printer."""


class Rfc2217Line:
    """A port with modem lines, which a pty lacks. "Ready" is wired to CTS, DSR and DCD."""

    def __init__(self, listener: Listener) -> None:
        self.address = listener.address.uri("rfc2217")
        self._listener = listener
        self._stopped = False
        self._start_afresh()

    def watch(self, writing: bool, seconds: float) -> Watch:
        ours = [self._listener.descriptor]
        writing = self._listener.connected and (writing or bool(self._port.to_client))
        seconds = 0 if self._arrived and not self._held else seconds
        return Watch([] if self._held else ours, ours if writing else [], [], seconds)

    def read(self, size: int) -> bytes:
        """A byte at a time, so that no command is answered before the data ahead of it is in."""
        if self._listener.accept():
            self._start_afresh()
        byte = b""
        while not (byte or self._held) and (arrived := self._arrived or self._fetch()):
            byte = self._next_byte(arrived)
        self._flush()
        return byte

    def write(self, data: bytes) -> int:
        self._port.write(b"".join(self._server.escape(data)))
        self._flush()
        return len(data)

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self._stopped:
            self._stopped = stopped
            self._port.cts = self._port.dsr = self._port.cd = not stopped
            self._server.check_modem_lines()

    def unplug(self) -> None:
        self._listener.close()

    close = unplug

    @property
    def _held(self) -> bool:
        return self._stopped and (self._port.xonxoff or self._port.rtscts)

    def _start_afresh(self) -> None:
        self._port = port = _FarPort()
        port.cts = port.dsr = port.cd = not self._stopped
        self._server = PortManager(cast(Any, port), cast(Any, port))
        self._arrived: Iterator[bytes] | None = None

    def _fetch(self) -> Iterator[bytes] | None:
        data = self._listener.read(4096)
        if data == b"":
            self._listener.hang_up()
        self._arrived = self._server.filter(data) if data else None
        return self._arrived

    def _next_byte(self, arrived: Iterator[bytes]) -> bytes:
        try:
            return next(arrived)
        except StopIteration:
            pass
        except Exception:  # pyserial trusts its client, and a garbled command raises anything.
            self._listener.hang_up()
        self._arrived = None
        return b""

    def _flush(self) -> None:
        if unsent := self._port.to_client:
            del unsent[: self._listener.write(bytes(unsent))]


class PortLine:
    """A real serial port, with a real host at the far end. "Ready" goes out on DTR and RTS."""

    def __init__(self, settings: SerialSettings) -> None:
        self.address = f"serial:{settings.device}"
        self._port = open_port(settings._replace(flow="none"))
        self._port.timeout = 0
        self._stopped = False

    def watch(self, writing: bool, seconds: float) -> Watch:
        ours = [self._port.fileno()]
        return Watch([] if self._stopped else ours, ours if writing else [], [], seconds)

    def read(self, size: int) -> bytes:
        # An adapter hands bytes over in bursts, which the host cannot be blamed for.
        try:
            return b"" if self._stopped else self._port.read(size)
        except OSError:
            raise BenchError(f"lost {self._port.name}; was the cable pulled out?") from None

    def write(self, data: bytes) -> int:
        with suppress(BlockingIOError):
            return os.write(self._port.fileno(), data)
        return 0

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self._stopped:
            self._stopped = stopped
            with suppress(OSError):  # A port without these lines still has XON and XOFF.
                self._port.dtr = self._port.rts = not stopped

    def unplug(self) -> None:
        self._port.close()

    close = unplug
