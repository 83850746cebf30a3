"""Runs a virtual printer behind a serial line, in a thread of its own."""

import math
import os
import select
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers import LaserWriterModel, PrinterModel
from inkproof.harness.printers.laserwriter.ghostscript import find_ghostscript
from inkproof.lab.virtual.device import Faults, FinishedJob
from inkproof.lab.virtual.laserwriter import SerialLaserWriter
from inkproof.lab.virtual.pty_line import PtyLine

_URIS = ("virtual:serial", "pty")
_BYTES_A_TURN = 1024
_IDLE_SECONDS = 0.5
_PACED_TURN_SECONDS = 0.01
_BITS_A_BYTE = 10
_MOST_UNREAD_REPLIES = 2 << 20


class VirtualPrinter:
    """A printer that is switched on. Clients reach it at `uri`."""

    def __init__(
        self, device: SerialLaserWriter, line: PtyLine, faults: Faults, baud: int | None
    ) -> None:
        self.uri = f"serial:{line.device}?baud={baud or 9600}&flow=xonxoff"
        self._device, self._line, self._baud = device, line, baud
        self._vanish_at = _or_never(faults.vanish_after_bytes)
        self._silent_at = _or_never(faults.silent_after_bytes)
        self._received = 0
        self._line_free_at = 0.0
        self._failure: Exception | None = None
        self._attended = threading.Event()
        self._switched_off = threading.Event()
        self._bell, self._bell_push = os.pipe()
        self._thread = threading.Thread(target=self._run, name="virtual printer", daemon=True)
        self._thread.start()

    @property
    def lost_bytes(self) -> int:
        """How many bytes arrived when the buffer was full."""
        return self._device.lost_bytes

    def take_pages(self) -> list[Page]:
        """The sheets that have come out since the last call."""
        self.check()
        return self._device.tray.take()

    def attend(self) -> None:
        """Does what a person would: loads paper and clears any jam."""
        self._attended.set()
        os.write(self._bell_push, b".")

    def check(self) -> None:
        """Raises whatever has stopped the printer's thread."""
        if self._failure:
            raise self._failure

    def close(self) -> None:
        self._switched_off.set()
        os.write(self._bell_push, b".")
        self._thread.join()
        os.close(self._bell)
        os.close(self._bell_push)

    def _run(self) -> None:
        try:
            while not self._switched_off.is_set() and self._received < self._vanish_at:
                self._turn()
            self._reply()
        except Exception as error:
            self._failure = error
        finally:
            self._device.close()
            if not self._switched_off.is_set():
                self._line.unplug()

    def _turn(self) -> None:
        device, line = self._device, self._line
        reading, writing = device.descriptors()
        pause = self._line_free_at - time.monotonic()
        if not line.held and pause <= 0:
            reading.append(line.descriptor)
        if device.outgoing:
            writing.append(line.descriptor)
        timeout = 0 if device.ready else pause if pause > 0 else _IDLE_SECONDS
        readable, _, news = select.select(
            [*reading, self._bell], writing, [line.descriptor], timeout
        )
        if self._bell in readable:
            os.read(self._bell, 64)
        if self._attended.is_set():
            self._attended.clear()
            device.attend()
        if news or line.descriptor in readable:
            self._listen()
        device.advance(time.monotonic())
        line.set_stopped(device.stopped and self._received < self._silent_at)
        self._reply()

    def _listen(self) -> None:
        size = _BYTES_A_TURN
        if self._baud:
            size = min(size, math.ceil(self._baud / _BITS_A_BYTE * _PACED_TURN_SECONDS))
        data = self._line.read(int(min(size, self._vanish_at - self._received)))
        self._device.receive(data[: int(max(0, min(size, self._silent_at - self._received)))])
        self._received += len(data)
        if self._baud:
            self._line_free_at = time.monotonic() + len(data) * _BITS_A_BYTE / self._baud

    def _reply(self) -> None:
        outgoing = self._device.outgoing
        if self._received >= self._silent_at or len(outgoing) > _MOST_UNREAD_REPLIES:
            outgoing.clear()
        if outgoing:
            del outgoing[: self._line.write(bytes(outgoing))]


def _or_never(count: int | None) -> float:
    return math.inf if count is None else count


@contextmanager
def virtual_printer(
    model: PrinterModel,
    uri: str,
    paper: Paper,
    *,
    faults: Faults | None = None,
    baud: int | None = None,
    on_job: Callable[[FinishedJob], None] | None = None,
) -> Iterator[VirtualPrinter]:
    """Switches a printer on for the length of the block.

    With `baud`, bytes arrive no faster than on such a line. `on_job` is called from the
    printer's thread as each job ends, before the host hears that it has.
    """
    if uri not in _URIS:
        raise InputError(f"cannot put a virtual printer on {uri!r}; choose from {', '.join(_URIS)}")
    if not isinstance(model, LaserWriterModel):
        raise InputError(f"there is no virtual {model.name}")
    # Fail here, where the cause is plain, and not later as a printer that goes quiet.
    model.imageable(paper)
    find_ghostscript()
    faults = faults or Faults()
    device = SerialLaserWriter(model, paper, faults, on_job)
    with closing(PtyLine()) as line, closing(VirtualPrinter(device, line, faults, baud)) as printer:
        try:
            yield printer
        except BenchError:
            # To the host, a printer whose thread has died looks like a pulled cable.
            printer.check()
            raise
        printer.check()
