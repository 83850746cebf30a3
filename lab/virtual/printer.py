"""Runs a virtual printer in a thread of its own."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, family_of
from inkproof.harness.printers.device import Faults, FinishedJob
from inkproof.lab.virtual.appletalk_station import AppleTalkStation
from inkproof.lab.virtual.by_uri import Unit, open_station
from inkproof.lab.virtual.pap_relay import can_relay
from inkproof.lab.virtual.station import Station

_SETTLE_SECONDS = 60


class VirtualPrinter:
    """A printer that is switched on. Clients reach it at `uri`."""

    def __init__(self, station: Station) -> None:
        self.uri = station.uri
        self._station = station
        self._failure: Exception | None = None
        self._attended = threading.Event()
        self._switched_off = threading.Event()
        self._settled = threading.Event()
        self._asked = threading.Event()
        self._ended = False
        self._bell, self._bell_push = os.pipe()
        self._thread = threading.Thread(target=self._run, name="virtual printer", daemon=True)
        self._thread.start()

    @property
    def lost_bytes(self) -> int:
        """How many bytes arrived when the buffer was full."""
        return self._station.lost_bytes

    def take_pages(self, *, wait: bool = True) -> list[Page]:
        """The sheets that have come out since the last call.

        With `wait`, bytes that are on their way are printed first, since not every printer tells
        its host when it has finished.
        """
        if wait:
            self._settled.clear()
            self._ring(self._asked)
            self._settled.wait(0 if self._ended else _SETTLE_SECONDS)
        self.check()
        return self._station.tray.take()

    def wait_for_client(self, seconds: float) -> None:
        """Waits for an AppleTalk client to close its connection, which outlasts its job."""
        if isinstance(self._station, AppleTalkStation):
            self._station.vacant.wait(seconds)

    def attend(self) -> None:
        """Does what a person would: loads paper, clears any jam and presses Select."""
        self._ring(self._attended)

    def check(self) -> None:
        """Raises whatever has stopped the printer's thread."""
        if self._failure:
            raise self._failure

    def close(self) -> None:
        self._ring(self._switched_off)
        self._thread.join()
        os.close(self._bell)
        os.close(self._bell_push)

    def _ring(self, reason: threading.Event) -> None:
        reason.set()
        if not self._ended:
            os.write(self._bell_push, b".")

    def _run(self) -> None:
        try:
            while not (self._switched_off.is_set() or self._station.gone):
                self._turn()
        except Exception as error:
            self._failure = error
        finally:
            self._station.unplug()
            self._ended = True
            self._settled.set()

    def _turn(self) -> None:
        watch = self._station.watch()
        if watch.wait(self._bell):
            os.read(self._bell, 64)
        asked = self._asked.is_set()
        if self._attended.is_set():
            self._attended.clear()
            self._station.attend()
        self._station.turn()
        if asked and self._station.settled:
            self._asked.clear()
            self._settled.set()


@contextmanager
def virtual_printer(
    model: PrinterModel,
    uri: str,
    paper: Paper,
    *,
    faults: Faults | None = None,
    baud: int | None = None,
    drain: float | None = None,
    on_job: Callable[[FinishedJob], None] | None = None,
    relay_to: str | None = None,
) -> Iterator[VirtualPrinter]:
    """Switches a printer on for the length of the block.

    With `baud`, bytes arrive no faster than on such a line, and with `drain` the printer works
    through no more bytes than that in a second. A print server spools, and ignores both.
    `on_job` is called from the printer's thread as each job ends, before the host hears so.
    On PAP, `relay_to` names another printer, which is sent everything and gives the replies.
    """
    # Fail here, where the cause is plain, and not later as a printer that goes quiet.
    model.imageable(paper)
    family_of(model).find_interpreter()
    if relay_to and not can_relay(uri, relay_to):
        raise InputError("a conversation can only be relayed from PAP to PAP")
    unit = Unit(model, paper, faults or Faults(), on_job, baud, drain, relay_to)
    with closing(open_station(uri, unit)) as station, closing(VirtualPrinter(station)) as printer:
        try:
            yield printer
        except BenchError:
            # To the host, a printer whose thread has died looks like a pulled cable.
            printer.check()
            raise
        printer.check()
