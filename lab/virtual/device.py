"""What virtual printers of every family share: their faults, and their output tray."""

import queue
from dataclasses import dataclass
from typing import NamedTuple

from inkproof.harness.page import Page


@dataclass(frozen=True)
class Faults:
    """What goes wrong. Pages and bytes count from when the printer is switched on."""

    paper_out_after_pages: int | None = None
    jam_after_pages: int | None = None
    vanish_after_bytes: int | None = None
    """The port goes away, as when a USB adapter's cable is pulled."""
    silent_after_bytes: int | None = None
    """The port stays but nothing passes, as when the cable is pulled at the printer."""


class FinishedJob(NamedTuple):
    """A job as it reached the printer, and the sheets that it made."""

    data: bytes
    pages: list[Page]
    is_query: bool
    """It printed nothing and only asked about the printer, as spoolers do around a job."""


class Tray:
    """Where sheets land. One thread may fill it while another empties it."""

    def __init__(self) -> None:
        self._sheets: queue.SimpleQueue[Page] = queue.SimpleQueue()

    def add(self, page: Page) -> None:
        self._sheets.put(page)

    def take(self) -> list[Page]:
        return [self._sheets.get() for _ in range(self._sheets.qsize())]
