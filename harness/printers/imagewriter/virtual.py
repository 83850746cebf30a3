"""The printer's end of an ImageWriter's serial line."""

from collections.abc import Callable

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers.device import Faults, FinishedJob
from inkproof.harness.printers.imagewriter.commands import CANCEL, CR, SELF_ID, XOFF, XON
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.model import JobError
from inkproof.harness.printers.raster_device import RasterDevice

# In bytes free. These are the ready line's figures, which are tighter than those for XOFF.
_STOP_AT, _RESUME_AT, _ROOM_AFTER_STOP = 30, 100, 27
# Nothing marks the end of a job, so a pause does. A page that is part printed is given longer.
_PAUSE_SECONDS, _MID_PAGE_PAUSE_SECONDS = 1.0, 15.0


class VirtualImageWriter(RasterDevice):
    """It has a colour ribbon if the model can, and says stop by XOFF and by its ready line."""

    def __init__(
        self,
        model: ImageWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        super().__init__(model, paper, faults, on_job, drain)
        self._model, self._paper = model, paper
        self._machine = Machine(model, paper)
        self._just_asked = False
        self._signal()

    def receive(self, data: bytes) -> None:
        self._store(data, self._free - (_STOP_AT - _ROOM_AFTER_STOP))
        self._signal()

    def attend(self) -> None:
        super().attend()
        self._stoppage = None

    @property
    def _free(self) -> int:
        return self._model.buffer_size - len(self._buffer)

    @property
    def _mid_job(self) -> bool:
        return bool(self._machine.line) or self._machine.paper.mid_job

    def _signal(self) -> None:
        full = self._free < _RESUME_AT if self.stopped else self._free <= _STOP_AT
        if self.stopped != (full or self._stoppage is not None):
            self.stopped = not self.stopped
            self.outgoing += XOFF if self.stopped else XON

    def _work(self, idle_seconds: float) -> None:
        machine = self._machine
        machine.unread += self._take()
        try:
            while not self._stoppage and (command := machine.step()):
                self._note(command.name, machine.last_command)
                if machine.line:
                    self._load_sheet()
        except InputError as error:
            self._job_error = JobError("limitcheck", str(error))
            # A job too big to hold is dropped, as if someone had switched the printer off and on.
            self._machine = Machine(self._model, self._paper)
            self._end_job()
        pause = _MID_PAGE_PAUSE_SECONDS if self._mid_job else _PAUSE_SECONDS
        # Inside a command the printer waits for ever, and takes the next job for the rest of it.
        if self._job and idle_seconds > pause and not machine.unread:
            self._finish_job()
        self._signal()

    def _note(self, name: str, data: bytes) -> None:
        """Keeps what a host sends around a job apart from the job itself."""
        machine = self._machine
        ends_question, self._just_asked = self._just_asked and data == CR, False
        if name == "?" and not self._mid_job:
            if machine.paper.marked:
                self._tear_off(everything=True)
            self._end_job(is_query=not self._job_pages)
            self._record(SELF_ID)
            self._end_job(is_query=True)
            self._just_asked = True
        elif not ends_question:
            self._record(data)
        if data == CANCEL and self._job.startswith(b"\0") and self._job.lstrip(b"\0") == CANCEL:
            self._end_job(is_query=True)
        # A host may feed past the perforation and come back, but not once it has fed a form.
        if name == "\f":
            self._tear_off(everything=False)
        for sheet in machine.paper.out_of_reach():
            self._deliver(sheet)
        self.outgoing += machine.replies
        machine.replies.clear()

    def _finish_job(self) -> None:
        self._machine.finish()
        self._tear_off(everything=True)
        self._end_job()

    def _tear_off(self, everything: bool) -> None:
        for sheet in self._machine.paper.tear_off(everything):
            self._deliver(sheet)
