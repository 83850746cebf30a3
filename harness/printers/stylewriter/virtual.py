"""The printer's end of a StyleWriter's serial line."""

import re
from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.device import Faults, FinishedJob, Stoppage
from inkproof.harness.printers.raster_device import RasterDevice
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.machine import Machine, Step
from inkproof.harness.printers.stylewriter.models import StyleWriterModel

_QUERY = re.compile(b"(%b[^\xff])" % commands.QUERY)
# The printer has no select button, so off line it reports a fault.
_ERROR_BITS = {
    None: 0,
    Stoppage.NO_PAPER: commands.NO_PAPER,
    Stoppage.JAM: commands.PAPER_JAM,
    Stoppage.OFF_LINE: commands.FAULT,
}
_CARTRIDGE_FITTED = 0x01
# Some hosts send nothing to end a job.
_PAUSE_SECONDS = 3.0


class VirtualStyleWriter(RasterDevice):
    """Answers queries as they arrive and queues the rest. It has colour if the model can."""

    def __init__(
        self,
        model: StyleWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        super().__init__(model, paper, faults, on_job, drain)
        self._model = model
        self._machine = Machine(model, paper)
        self._maybe_query = b""
        self._gives_name = model.reports_idle  # The first model does not until it is reset.
        self._reset_seconds, self._deaf_until = faults.habits.reset_seconds, 0.0

    def receive(self, data: bytes) -> None:
        if self._now < self._deaf_until:
            return
        *pieces, rest = _QUERY.split(self._maybe_query + data)
        for queued, query in zip(pieces[::2], pieces[1::2], strict=True):
            self._store(queued, self._free)
            self._answer(query)
        certain = max(len(rest.rstrip(b"\xff")), len(rest) - len(commands.QUERY))
        self._store(rest[:certain], self._free)
        self._maybe_query = rest[certain:]

    @property
    def _free(self) -> int:
        held = len(self._machine.unread) if self._stoppage else 0
        return max(0, self._model.buffer_size - len(self._buffer) - held)

    def _answer(self, query: bytes) -> None:
        model = self._model
        working = self._buffer or self._machine.unread or not model.reports_idle
        progress = commands.BUSY if working else commands.ALL_PRINTED
        replies = {
            commands.STATUS: progress | self._faults.status_bits,
            commands.ERRORS: _ERROR_BITS[self._stoppage],
            commands.ROOM: self._free // model.buffer_unit,
            commands.VARIANT: model.variant,
            commands.CARTRIDGE: _CARTRIDGE_FITTED | commands.COLOUR_FITTED * model.colour,
            commands.READING: 0,
        }
        if query == commands.RESUME:
            self._resume()
        elif (reply := replies.get(query)) is not None:
            self.outgoing.append(reply)
        else:
            self._reset()

    def _resume(self) -> None:
        self._stoppage = Stoppage.OFF_LINE if self._faults.offline else None
        if self._machine.sheet_loaded:
            self._load_sheet()

    def _reset(self) -> None:
        self._gives_name, self._deaf_until = True, self._now + self._reset_seconds
        self._buffer.clear()
        self._machine.unread.clear()
        sheet = self._machine.eject()
        if sheet is not None and not self._stoppage:
            self._deliver(sheet)
        self._end_job(is_query=not (self._job_pages or self._job_error))
        self._resume()

    def _work(self, idle_seconds: float) -> None:
        machine = self._machine
        machine.unread += self._take()
        while not self._stoppage and (step := machine.step()):
            self._act_on(step)
        if idle_seconds > _PAUSE_SECONDS and not machine.sheet_loaded:
            self._end_job(is_query=not self._job_pages)

    def _act_on(self, step: Step) -> None:
        if step.command == commands.IDENTIFY:
            if self._gives_name:
                self.outgoing += self._model.identity + self._model.end_of_identity
        else:
            self._record(step.command)
        if step.sheet is not None:
            self._deliver(step.sheet)
        if step.error:
            self._job_error = step.error
            self._reset()
        elif step.command == commands.END_JOB:
            self._end_job()
        elif self._machine.sheet_loaded:
            self._load_sheet()
