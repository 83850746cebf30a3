"""A printer behind a print server, which takes whole jobs by LPD or on a raw port."""

import time
from collections import deque
from collections.abc import Callable
from typing import Protocol

from inkproof.harness.errors import InputError
from inkproof.harness.page import Page
from inkproof.harness.printers import Emulation
from inkproof.harness.printers.device import Faults, FinishedJob, Tray, or_never
from inkproof.lab.virtual.listener import Listener
from inkproof.lab.virtual.station import Watch
from inkproof.transports.lpd_protocol import LpdReceiver

_LARGEST_JOB = 256 << 20
_CLIENT_SECONDS = 300
_TURN_SECONDS = 0.5


class _Receiver(Protocol):
    outgoing: bytearray
    done: bool

    def receive(self, data: bytes) -> list[bytes]: ...


class _RawReceiver:
    """The job is whatever comes before the end of the connection."""

    def __init__(self) -> None:
        self.outgoing, self.done = bytearray(), False
        self._job = bytearray()

    def receive(self, data: bytes) -> list[bytes]:
        self._job += data
        self.done = not data or len(self._job) > _LARGEST_JOB
        return [bytes(self._job)] if self._job and not data else []


class PrintServer:
    """It serves LPD if the address has a queue. A client hears last, once its sheets are out."""

    lost_bytes = 0

    def __init__(
        self,
        listener: Listener,
        emulate: Callable[[bytes], Emulation],
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
    ) -> None:
        self.uri = listener.address.uri("lpd" if listener.address.queue else "socket")
        self.tray = Tray()
        self.settled = True
        self._listener, self._emulate, self._on_job = listener, emulate, on_job
        self._receiver: _Receiver = _RawReceiver()
        self._unprinted: deque[bytes | Page | FinishedJob] = deque()
        stoppages = faults.paper_out_after_pages, faults.jam_after_pages
        self._sheets_left = 0 if faults.offline else min(map(or_never, stoppages))
        self._vanish_at = or_never(faults.vanish_after_bytes)
        self._silent_at = or_never(faults.silent_after_bytes)
        self._received = 0
        self._heard_at = 0.0
        self._hangs_up = faults.habits.hangs_up
        self._queued: set[bytes] | None = set() if faults.habits.keeps_queue else None

    @property
    def gone(self) -> bool:
        return self._received >= self._vanish_at

    def watch(self) -> Watch:
        ours = [] if self._stuck else [self._listener.descriptor]
        # Only a turn with nothing to read shows that it has settled, and someone may be waiting.
        seconds = _TURN_SECONDS if self.settled else 0
        return Watch(ours, ours if self._receiver.outgoing else [], [], seconds)

    def turn(self) -> None:
        self.settled = self._stuck or not self._listen()
        self._print()
        if self._stuck or self.gone:
            return
        receiver = self._receiver
        if receiver.outgoing:
            del receiver.outgoing[: self._listener.write(bytes(receiver.outgoing))]
        overdue = time.monotonic() - self._heard_at > _CLIENT_SECONDS
        if overdue or (receiver.done and not receiver.outgoing):
            self._listener.hang_up(reset=self._hangs_up and not self._listener.address.queue)

    def attend(self) -> None:
        self._sheets_left = or_never(None)
        self._heard_at = time.monotonic()

    def unplug(self) -> None:
        self._listener.close()

    close = unplug

    @property
    def _stuck(self) -> bool:
        return bool(self._unprinted) or self._received >= self._silent_at

    def _listen(self) -> bool:
        """Returns whether the client had anything to say."""
        queue = self._listener.address.queue
        if self._listener.accept():
            self._receiver = (
                LpdReceiver(queue, _LARGEST_JOB, self._queued) if queue else _RawReceiver()
            )
            self._heard_at = time.monotonic()
        size = min(65536, self._vanish_at - self._received, self._silent_at - self._received)
        if (data := self._listener.read(int(size))) is None:
            return False
        self._received += len(data)
        self._unprinted += (jobs := self._receiver.receive(data))
        if jobs and queue and self._hangs_up:
            self._receiver.outgoing.clear()
            self._receiver.done = True
        self._heard_at = time.monotonic()
        return True

    def _print(self) -> None:
        while self._unprinted:
            if isinstance(self._unprinted[0], Page) and not self._sheets_left:
                return
            item = self._unprinted.popleft()
            if isinstance(item, bytes):
                self._unprinted.extendleft(reversed(self._work_out(item)))
            elif isinstance(item, Page):
                self._sheets_left -= 1
                self.tray.add(item)
            elif self._on_job:
                self._on_job(item)

    def _work_out(self, job: bytes) -> list[Page | FinishedJob]:
        try:
            emulation = self._emulate(job)
        except InputError as error:
            # One client's flood of pages must not put the printer out of service for the rest.
            emulation = Emulation([], [str(error)], None)
        if not self._listener.address.queue:
            said = "".join(f"{line}\r\n" for line in emulation.messages)
            self._receiver.outgoing += said.encode("latin-1", "replace")
        self._heard_at = time.monotonic()
        return [*emulation.pages, FinishedJob(job, emulation.pages, False, emulation.error)]
