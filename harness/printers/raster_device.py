"""What virtual printers of dots share: a buffer, an engine, and its stoppages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.device import Faults, FinishedJob, Stoppage, Tray
from inkproof.harness.printers.ink import Patch, Press
from inkproof.harness.printers.model import MOST_PAGES, JobError, RasterModel

_LONGEST_KEPT_JOB = 64 << 20
# An engine that has had nothing to do does not make up for it afterwards.
_LONGEST_BURST_SECONDS = 0.1


class RasterDevice(ABC):
    """A `Device` whose buffer empties at `drain` bytes a second, or at once if that is None."""

    def __init__(
        self,
        model: RasterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None,
    ) -> None:
        self.tray = Tray()
        self.outgoing = bytearray()
        self.stopped = False
        self.lost_bytes = 0
        self._new_press = partial(Press, model, paper)
        self._press = self._new_press()
        self._faults, self._on_job, self._drain = faults, on_job, drain
        self._stoppage = Stoppage.OFF_LINE if faults.offline else None
        self._buffer = bytearray()
        self._job = bytearray()
        self._job_pages: list[Page] = []
        self._job_error: JobError | None = None
        self._is_spooler = faults.spooler
        self._page_count = 0
        self._credit = self._now = self._active_at = 0.0
        self._heard = False

    @property
    def ready(self) -> bool:
        """Whether `advance` has work that needs no waiting."""
        return self.working and self._drain is None

    @property
    def working(self) -> bool:
        return bool(self._buffer) and not self._stoppage

    def descriptors(self) -> tuple[list[int], list[int]]:
        return [], []

    def advance(self, now: float) -> None:
        if self._drain is not None:
            most = max(1, self._drain * _LONGEST_BURST_SECONDS)
            self._credit = min(most, self._credit + (now - self._now) * self._drain)
        self._now = now
        if self._heard or self._buffer or self._stoppage:
            self._heard, self._active_at = False, now
        self._work(0 if self._is_spooler else now - self._active_at)

    def attend(self) -> None:
        """Loads paper, clears any jam and puts the printer on line."""
        self._faults = Faults()

    def close(self) -> None:
        self._end_job()

    @abstractmethod
    def _work(self, idle_seconds: float) -> None:
        """Carries out what it can of the buffer."""

    def _store(self, data: bytes, room: int) -> None:
        self._heard = True
        self._buffer += data[:room]
        self.lost_bytes += len(data[room:])

    def _take(self) -> bytes:
        """As much of the buffer as the engine has had time for."""
        if self._stoppage:
            return b""
        data = bytes(self._buffer if self._drain is None else self._buffer[: int(self._credit)])
        del self._buffer[: len(data)]
        self._credit -= len(data)
        return data

    def _load_sheet(self) -> None:
        """Stops the engine if the faults say that there is no next sheet to be had."""
        for stoppage, after_pages in (
            (Stoppage.NO_PAPER, self._faults.paper_out_after_pages),
            (Stoppage.JAM, self._faults.jam_after_pages),
        ):
            if after_pages is not None and self._page_count >= after_pages:
                self._stoppage = stoppage

    def _record(self, data: bytes) -> None:
        if len(self._job) < _LONGEST_KEPT_JOB:
            self._job += data

    def _deliver(self, sheet: Sequence[Patch]) -> None:
        page = self._press.draw(sheet)
        self._page_count += 1
        self._job_pages.append(page)
        self.tray.add(page)
        if len(self._job_pages) >= MOST_PAGES:
            self._end_job()

    def _end_job(self, is_query: bool = False) -> None:
        if self._on_job and (self._job or self._job_pages):
            self._on_job(FinishedJob(bytes(self._job), self._job_pages, is_query, self._job_error))
        self._job, self._job_pages, self._job_error = bytearray(), [], None
        self._press = self._new_press()
