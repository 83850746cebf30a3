"""A LaserWriter apart from its ports: the job in hand, the memory that outlasts it, the engine."""

import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.device import Faults, FinishedJob, Tray
from inkproof.harness.printers.laserwriter.ghostscript import TIMEOUT
from inkproof.harness.printers.laserwriter.interpreter import Event, Interpreter, Output
from inkproof.harness.printers.laserwriter.messages import FLUSHING, error_message
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.portable import exits_server
from inkproof.harness.printers.model import JobError

_LONGEST_KEPT_JOB = 64 << 20
_QUERY = re.compile(rb"pagecount|\A%!PS-Adobe-\S+ Query|%%\?Begin")
_DOCUMENT = b"%%Page"  # LaserWriter 8 sends its queries and its document as one job
_BINARY_QUERY = re.compile(rb"(%%\?BeginQuery: ADOIsBinaryOK\S*).*?(?=%%\?EndQuery)", re.DOTALL)


class PostScriptDevice(ABC):
    """A port puts what arrives in `_buffer`, and moves it on with `_run` when it is asked to."""

    _source: str

    def __init__(
        self,
        model: LaserWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        self.tray = Tray()
        self.lost_bytes = 0
        self._model, self._paper, self._on_job = model, paper, on_job
        self._stoppages = {
            "out of paper": faults.paper_out_after_pages,
            "paper entry misfeed": faults.jam_after_pages,
        }
        self._trouble: str | None = "cover open" if faults.offline else None
        self._drain, self._is_spooler = drain, faults.spooler
        self._now = self._rested_at = self._active_at = 0.0
        self._page_count = 0
        self._lasting: list[bytes] = []
        self._buffer = bytearray()
        self._interpreter: Interpreter | None = None
        self._events: deque[Event] = deque()
        self._job = bytearray()
        self._job_pages: list[Page] = []
        self._job_error: JobError | None = None
        self._in_job = self._job_complete = False
        self._reset_port()

    @property
    def ready(self) -> bool:
        """Whether `advance` has work that needs no waiting."""
        hungry = self._interpreter is None or self._interpreter.hungry
        waiting = self._trouble or self._job_complete or self._now < self._rested_at
        return self._has_input and hungry and not waiting

    def descriptors(self) -> tuple[list[int], list[int]]:
        running = None if self._trouble else self._interpreter
        return running.descriptors() if running else ([], [])

    def advance(self, now: float) -> None:
        self._now = now
        if self.ready:
            size = len(self._buffer)
            self._consume()
            if self._drain:
                self._rested_at = now + (size - len(self._buffer)) / self._drain
            self._active_at = now
        if self._interpreter and not (self._trouble or self._interpreter.finished):
            self._events += self._interpreter.advance()
        while self._events and not self._trouble:
            self._act_on_event()
        if self._trouble or self._buffer:
            self._active_at = now
        if not self._trouble:
            self._end_job_if_due(now)

    def attend(self) -> None:
        """Loads paper, clears any jam and closes the cover, which is all that "off line" can be."""
        self._stoppages = {}
        self._trouble = None

    def close(self) -> None:
        if self._interpreter:
            self._interpreter.close()
        self._interpreter = None

    @abstractmethod
    def _reset_port(self) -> None:
        """Puts the port in the state in which it is switched on."""

    @abstractmethod
    def _consume(self) -> None:
        """Gives `_run` the next of the buffer."""

    @abstractmethod
    def _write(self, output: Output) -> None: ...

    @abstractmethod
    def _write_end(self) -> None: ...

    @property
    def _has_input(self) -> bool:
        return bool(self._buffer)

    def _status(self) -> str:
        if self._trouble:
            return f"status: PrinterError: {self._trouble}; source: {self._source}"
        if not (self._in_job or self._has_input):
            return "status: idle"
        busy = self._has_input or self._job_complete
        return f"status: {'busy' if busy else 'waiting'}; source: {self._source}"

    def _say(self, line: str) -> None:
        self._write(Output(line.encode("latin-1") + b"\n"))

    def _run(self, data: bytes, code: bytes, end: bool) -> None:
        """`data` is as it came, and `code` is what the port makes of it."""
        if data and not self._in_job:
            self._interpreter = Interpreter(
                self._model,
                self._paper,
                page_count=self._page_count,
                lasting=self._lasting,
                source=self._source,
            )
        self._in_job, self._job_complete = True, end
        if len(self._job) < _LONGEST_KEPT_JOB:
            self._job += data
        if self._interpreter:
            if self._is_spooler:
                code = _BINARY_QUERY.sub(rb"\1\n(False\\n) print\n", code)
            self._interpreter.feed(code)
            if end:
                self._interpreter.end_input()

    def _act_on_event(self) -> None:
        event = self._events[0]
        if isinstance(event, Page):
            for cause, after_pages in self._stoppages.items():
                if after_pages is not None and self._page_count >= after_pages:
                    self._trouble = cause
                    self._say(f"%%[ PrinterError: {cause} ]%%")
                    return
        self._events.popleft()
        if isinstance(event, Page):
            self._page_count += 1
            self._job_pages.append(event)
            self.tray.add(event)
        elif isinstance(event, Output):
            self._write(event)
        else:
            self._fail(event)

    def _fail(self, error: JobError) -> None:
        """With no interpreter, the rest of the job is read and thrown away."""
        self._job_error = error
        if not (self._is_spooler and _DOCUMENT in self._job):
            self._say(error_message(error))
            self._say(FLUSHING)
        self._events.clear()
        self.close()

    def _time_out(self) -> None:
        if self._interpreter:
            self._fail(TIMEOUT)

    def _end_job_if_due(self, now: float) -> None:
        if self._interpreter and self._interpreter.finished:
            self.close()
        waiting = self._in_job and not self._job_complete
        if waiting and not self._is_spooler and now - self._active_at > self._model.wait_timeout:
            self._time_out()
        if self._job_complete and not self._interpreter:
            if self._on_job and self._job:
                self._on_job(self._finished_job())
            self._job, self._job_pages, self._job_error = bytearray(), [], None
            self._in_job = self._job_complete = False
            self._write_end()

    def _finished_job(self) -> FinishedJob:
        job, pages = bytes(self._job), self._job_pages
        lasts = exits_server(job)
        is_query = not (pages or lasts or _DOCUMENT in job) and bool(_QUERY.search(job))
        return FinishedJob(job, pages, is_query, self._job_error, lasts)
