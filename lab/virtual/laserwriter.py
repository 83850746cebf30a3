"""The printer's end of a LaserWriter's serial line: its buffer, its replies and its engine."""

import re
from collections import deque
from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers import JobError, LaserWriterModel
from inkproof.harness.printers.laserwriter.ghostscript import TIMEOUT
from inkproof.harness.printers.laserwriter.interpreter import Event, Interpreter, Output
from inkproof.harness.printers.laserwriter.messages import FLUSHING, error_message
from inkproof.harness.printers.laserwriter.serial_channel import (
    END_OF_JOB,
    INTERRUPT,
    STATUS_REQUEST,
    XOFF,
    XON,
)
from inkproof.lab.virtual.device import Faults, FinishedJob, Tray

_BUFFER_SIZE = 4096
_STOP_AT = 3072
_RESUME_AT = 1024
# Half of what the line brings in a turn, so that a host always outruns the interpreter.
_BYTES_A_TURN = 512
_LONGEST_KEPT_JOB = 64 << 20
_SEVEN_BITS = bytes(range(128)) * 2
_AT_ONCE = re.compile(b"([%b])" % (INTERRUPT + STATUS_REQUEST + XON + XOFF))


class SerialLaserWriter:
    """Takes bytes in `receive`, does its work in `advance`, and leaves replies in `outgoing`."""

    def __init__(
        self,
        model: LaserWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        self.tray = Tray()
        self.outgoing = bytearray()
        self.stopped = False
        self.lost_bytes = 0
        self._model, self._paper, self._on_job = model, paper, on_job
        self._stoppages = {
            "out of paper": faults.paper_out_after_pages,
            "paper entry misfeed": faults.jam_after_pages,
        }
        self._trouble: str | None = "cover open" if faults.offline else None
        self._drain = drain
        self._now = self._rested_at = 0.0
        self._page_count = 0
        self._buffer = bytearray()
        self._interpreter: Interpreter | None = None
        self._events: deque[Event] = deque()
        self._job = bytearray()
        self._job_pages: list[Page] = []
        self._in_job = self._job_complete = self._after_return = False
        self._active_at = 0.0

    def receive(self, data: bytes) -> None:
        for piece in _AT_ONCE.split(data.translate(_SEVEN_BITS)):
            if piece == STATUS_REQUEST:
                self._say(f"%%[ status: {self._status()} ]%%")
            elif piece == INTERRUPT:
                self._interrupt()
            elif piece not in (XON, XOFF):
                room = _BUFFER_SIZE - len(self._buffer)
                self._buffer += piece[:room]
                self.lost_bytes += len(piece[room:])
        if len(self._buffer) >= _STOP_AT and not self.stopped:
            self.stopped = True
            self.outgoing += XOFF

    @property
    def ready(self) -> bool:
        """Whether `advance` has work that needs no waiting."""
        hungry = self._interpreter is None or self._interpreter.hungry
        waiting = self._trouble or self._job_complete or self._now < self._rested_at
        return bool(self._buffer) and hungry and not waiting

    @property
    def working(self) -> bool:
        return bool(self._buffer) and not self._trouble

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
        if self.stopped and len(self._buffer) <= _RESUME_AT:
            self.stopped = False
            self.outgoing += XON

    def attend(self) -> None:
        """Loads paper, clears any jam and closes the cover, which is all that "off line" can be."""
        self._stoppages = {}
        self._trouble = None

    def close(self) -> None:
        if self._interpreter:
            self._interpreter.close()
        self._interpreter = None

    def _status(self) -> str:
        if self._trouble:
            return f"PrinterError: {self._trouble}; source: serial 25"
        if not (self._in_job or self._buffer):
            return "idle"
        return f"{'busy' if self._buffer or self._job_complete else 'waiting'}; source: serial 25"

    def _say(self, line: str) -> None:
        self.outgoing += line.encode("latin-1") + b"\r\n"

    def _consume(self) -> None:
        data, mark, _ = bytes(self._buffer[:_BYTES_A_TURN]).partition(END_OF_JOB)
        del self._buffer[: len(data + mark)]
        if data and not self._in_job:
            self._interpreter = Interpreter(self._model, self._paper, page_count=self._page_count)
        self._in_job, self._job_complete = True, bool(mark)
        if len(self._job) < _LONGEST_KEPT_JOB:
            self._job += data
        if self._interpreter:
            text = data.removeprefix(b"\n") if self._after_return else data
            self._interpreter.feed(text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
            if mark:
                self._interpreter.end_input()
        self._after_return = data.endswith(b"\r")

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
            self.outgoing += event.data.replace(b"\n", b"\r\n")
        else:
            self._fail(event)

    def _fail(self, error: JobError) -> None:
        """With no interpreter, the rest of the job is read and thrown away."""
        self._say(error_message(error))
        self._say(FLUSHING)
        self._events.clear()
        self.close()

    def _interrupt(self) -> None:
        self._buffer.clear()
        if self._interpreter:
            self._fail(JobError("interrupt", "interrupt"))
        # An engine that is out of paper stays so. With no page waiting, it takes input again.
        self._trouble = None
        self._job_complete = False

    def _end_job_if_due(self, now: float) -> None:
        if self._interpreter and self._interpreter.finished:
            self.close()
        waiting = self._in_job and not self._job_complete
        if waiting and now - self._active_at > self._model.wait_timeout:
            if self._interpreter:
                self._fail(TIMEOUT)
            self._job_complete = True
        if self._job_complete and not self._interpreter:
            if self._on_job and self._job:
                is_query = not self._job_pages and b"pagecount" in self._job
                self._on_job(FinishedJob(bytes(self._job), self._job_pages, is_query))
            self._job, self._job_pages = bytearray(), []
            self._in_job = self._job_complete = False
            self.outgoing += END_OF_JOB
