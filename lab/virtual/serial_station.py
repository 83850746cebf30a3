"""A printer's serial port: bytes pass between a line and a device, at the line's speed."""

import time

from inkproof.harness.printers.device import Device, Faults, or_never
from inkproof.lab.virtual.lines import Line
from inkproof.lab.virtual.station import Watch
from inkproof.transports.pacing import Pacer

_BYTES_A_TURN = 1024
# As in a UART's queue. It is less than any printer has room for after it says stop.
_BYTES_AT_ONCE = 16
_BUSY_TURN_SECONDS, _IDLE_TURN_SECONDS, _IDLE_AFTER_SECONDS = 0.005, 0.1, 2.0
_PACED_WINDOW_SECONDS = 0.02
_BITS_A_BYTE = 10
_MOST_UNREAD_REPLIES = 2 << 20


class SerialStation:
    """With `baud`, bytes arrive no faster than on such a line."""

    def __init__(
        self, device: Device, line: Line, uri: str, faults: Faults, baud: int | None
    ) -> None:
        self.uri, self.tray = uri, device.tray
        self.settled = True
        self._device, self._line = device, line
        self._vanish_at = or_never(faults.vanish_after_bytes)
        self._silent_at = or_never(faults.silent_after_bytes)
        self._received = 0
        self._active_at = time.monotonic()
        rate = (baud or 0) / _BITS_A_BYTE
        self._pacer = Pacer(rate, max(2, round(rate * _PACED_WINDOW_SECONDS))) if rate else None

    @property
    def lost_bytes(self) -> int:
        return self._device.lost_bytes

    @property
    def gone(self) -> bool:
        return self._received >= self._vanish_at

    def watch(self) -> Watch:
        now, device = time.monotonic(), self._device
        idle = not device.stopped and now - self._active_at > _IDLE_AFTER_SECONDS
        seconds = _IDLE_TURN_SECONDS if idle else _BUSY_TURN_SECONDS
        line = self._line.watch(bool(device.outgoing), seconds)
        if self._pacer and (pause := self._pacer.pause(now)):
            line = line._replace(reading=[], seconds=pause)
        reading, writing = device.descriptors()
        seconds = 0 if device.ready else line.seconds
        return Watch(line.reading + reading, line.writing + writing, line.news, seconds)

    def turn(self) -> None:
        before, was_stopped = self._received, self._device.stopped
        listened = self._listen()
        self._device.advance(time.monotonic())
        self._signal()
        quiet = listened and self._received == before and was_stopped == self._device.stopped
        self.settled = quiet and not self._device.working
        outgoing = self._device.outgoing
        if self._received >= self._silent_at or len(outgoing) > _MOST_UNREAD_REPLIES:
            outgoing.clear()
        if outgoing:
            del outgoing[: self._line.write(bytes(outgoing))]

    def attend(self) -> None:
        self._device.attend()

    def unplug(self) -> None:
        self._line.unplug()

    def close(self) -> None:
        self._device.close()
        self._line.close()

    def _listen(self) -> bool:
        """Returns whether the line's speed let it look."""
        now = time.monotonic()
        room = self._pacer.room(now) if self._pacer else _BYTES_A_TURN
        limit = min(self._received + min(room, _BYTES_A_TURN), self._vanish_at)
        while self._received < limit:
            if not (data := self._line.read(int(min(_BYTES_AT_ONCE, limit - self._received)))):
                break
            audible = min(len(data), max(0, self._silent_at - self._received))
            self._device.receive(data[: int(audible)])
            self._received, self._active_at = self._received + len(data), now
            self._signal()
            if self._pacer:
                self._pacer.spend(now, len(data))
        return room > 0

    def _signal(self) -> None:
        self._line.set_stopped(self._device.stopped and self._received < self._silent_at)
