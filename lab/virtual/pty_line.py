"""A serial cable made of a pseudo-terminal."""

import fcntl
import os
import select
import struct
import termios
import tty
from contextlib import suppress

from inkproof.lab.virtual.station import Watch


class PtyLine:
    """The printer's end of the cable.

    A real port stops sending on XOFF or a low CTS and keeps the rest in its queue, but what is
    written to a pty has already arrived. So the queue is here: while held, it is left unread. A
    host that has asked its port for neither is never held, and overruns the printer.
    """

    def __init__(self) -> None:
        # The host's end stays open here too, so that the line lasts from one client to the next.
        self.descriptor, self._host_end = os.openpty()
        self.address = f"serial:{os.ttyname(self._host_end)}"
        self.connected = True
        self._stopped = self._xoff_stands = False
        tty.setraw(self._host_end)
        attributes = termios.tcgetattr(self._host_end)
        attributes[0] |= termios.IXON  # as on a port that nobody has set up, for the sake of cat
        termios.tcsetattr(self._host_end, termios.TCSANOW, attributes)
        os.set_blocking(self.descriptor, False)
        # Packet mode tells us when the host empties its queue.
        fcntl.ioctl(self.descriptor, termios.TIOCPKT, struct.pack("i", 1))

    def watch(self, writing: bool, seconds: float) -> Watch:
        ours = [self.descriptor]
        return Watch([] if self._held else ours, ours if writing else [], ours, seconds)

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self._stopped:
            self._stopped = self._xoff_stands = stopped

    def read(self, size: int) -> bytes:
        if self._held and not select.select([], [], [self.descriptor], 0)[2]:
            return b""
        try:
            packet = os.read(self.descriptor, size + 1)
        except BlockingIOError:
            return b""
        if packet and packet[0] & termios.TIOCPKT_FLUSHWRITE:
            self._xoff_stands = False
        # A packet with news holds no data, though data may be waiting behind it.
        return self.read(size) if packet and packet[0] else packet[1:]

    def write(self, data: bytes) -> int:
        with suppress(BlockingIOError):
            return os.write(self.descriptor, data)
        return 0

    def unplug(self) -> None:
        """Fails the host's reads and writes. The name stays taken, so no other pty gets it."""
        if self.connected:
            self.connected = False
            os.close(self.descriptor)

    def close(self) -> None:
        self.unplug()
        os.close(self._host_end)

    @property
    def _held(self) -> bool:
        if not self._stopped:
            return False
        input_flags, _, control_flags, *_ = termios.tcgetattr(self._host_end)
        obeys_xoff = self._xoff_stands and input_flags & termios.IXON
        return bool(obeys_xoff or control_flags & termios.CRTSCTS)
