"""A serial cable made of a pseudo-terminal."""

import fcntl
import os
import struct
import termios
import tty
from contextlib import suppress


class PtyLine:
    """The printer's end of the cable. A host opens `device`.

    A real port stops sending on XOFF and keeps the rest in its queue, but what is written to a
    pty has already arrived. So the queue is here: while `held`, it is left unread. A host with
    XON/XOFF switched off is never held, and overruns the printer.
    """

    def __init__(self) -> None:
        # The host's end stays open here too, so that the line lasts from one client to the next.
        self.descriptor, self._host_end = os.openpty()
        self.device = os.ttyname(self._host_end)
        self.connected = True
        self.held = False
        self._stopped = False
        tty.setraw(self._host_end)
        attributes = termios.tcgetattr(self._host_end)
        attributes[0] |= termios.IXON  # as on a port that nobody has set up, for the sake of cat
        termios.tcsetattr(self._host_end, termios.TCSANOW, attributes)
        os.set_blocking(self.descriptor, False)
        # Packet mode tells us when the host empties its queue.
        fcntl.ioctl(self.descriptor, termios.TIOCPKT, struct.pack("i", 1))

    def set_stopped(self, stopped: bool) -> None:
        if stopped != self._stopped:
            self._stopped = stopped
            self.held = stopped and bool(termios.tcgetattr(self._host_end)[0] & termios.IXON)

    def read(self, size: int) -> bytes:
        try:
            packet = os.read(self.descriptor, size + 1)
        except BlockingIOError:
            return b""
        if packet and packet[0] & termios.TIOCPKT_FLUSHWRITE:
            self.held = False
        return packet[1:]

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
