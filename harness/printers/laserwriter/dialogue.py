"""The host's side of printing over a LaserWriter's serial line, without the I/O."""

from enum import Enum

from inkproof.harness.printers.dialogue import Attention, Failure, Patience, Receipt
from inkproof.harness.printers.laserwriter.messages import (
    COUNT_QUERY,
    MOST_MESSAGES,
    PASSING,
    LineReader,
    fields,
    firmware,
    job_error,
    page_count,
    printer_error,
)
from inkproof.harness.printers.laserwriter.serial_channel import (
    END_OF_JOB,
    INTERRUPT,
    SEVEN_BITS,
    STATUS_REQUEST,
    XOFF,
    XON,
    sendable,
    unframed,
)
from inkproof.harness.printers.laserwriter.syntax import job_label
from inkproof.harness.printers.model import PrinterModel

_POLL_SECONDS = 1.0
_CHUNK = 1024
# Without flow control in the port, these two arrive as data.
_FLOW_BYTES = XON + XOFF


class _Stage(Enum):
    WAKING = "become idle"
    COUNTING_BEFORE = "give its page count"
    PRINTING = "finish the job"
    SETTLING = "deliver the last page"
    COUNTING_AFTER = "give its page count after the job"
    ABANDONING = "give the job up"
    DONE = "done"


class SerialDialogue:
    """Waits for an idle printer, counts its pages, sends the job, and counts again.

    Until `done`, offer `outgoing` to the line and pass what happened to `advance`.
    """

    def __init__(
        self, job: bytes, model: PrinterModel, name: str, patience: Patience, now: float
    ) -> None:
        job = sendable(unframed(job))
        self.receipt = Receipt()
        self._job = job_label(name) + job + b"\n" + END_OF_JOB
        self._job_size = len(job)
        self._patience = patience
        self._reader = LineReader()
        self._stage = _Stage.WAKING
        self._urgent = STATUS_REQUEST
        self._unsent = memoryview(b"")
        self._now = self._heard_at = self._polled_at = self._progress_at = now
        self._trouble: str | None = None
        self._trouble_at = now
        self._status = "no status"
        self._interrupted = self._answered = self._garbled = False
        self._job_sent = 0

    @property
    def done(self) -> bool:
        return self._stage is _Stage.DONE

    @property
    def mid_job(self) -> bool:
        """Whether leaving now would leave a job open in the printer, so that `abandon` is due."""
        return self._stage is _Stage.PRINTING

    @property
    def job_is_out(self) -> bool:
        return self._stage in (_Stage.COUNTING_AFTER, _Stage.DONE)

    @property
    def outgoing(self) -> bytes:
        return self._urgent or bytes(self._unsent[:_CHUNK])

    @property
    def progress(self) -> tuple[int, int]:
        """Bytes of the job sent, and bytes in all."""
        return self._job_sent * self._job_size // len(self._job), self._job_size

    def advance(
        self, now: float, sent: int = 0, received: bytes = b"", stalled: bool = False
    ) -> Attention | Failure | None:
        """`sent` counts bytes of `outgoing`; `stalled` says that flow control held them up."""
        self._now = now
        self._note_sent(sent)
        # A printer that has said stop cannot be asked anything, so its silence means nothing.
        if received or stalled:
            self._heard_at = now
        trouble = self._trouble
        self._receive(received)
        if self.done:
            return None
        if now - self._polled_at >= _POLL_SECONDS:
            self._poll()
        if reason := self._overdue():
            return Failure(reason)
        return Attention(self._trouble) if self._trouble and self._trouble != trouble else None

    def abandon(self) -> None:
        """Turns to cancelling the job. The dialogue is done when the printer confirms it."""
        self._enter(_Stage.ABANDONING)
        self._urgent = INTERRUPT + END_OF_JOB

    def _note_sent(self, sent: int) -> None:
        if self._urgent:
            self._urgent = self._urgent[sent:]
        elif sent:
            self._unsent = self._unsent[sent:]
            self._progress_at = self._now
            self._job_sent += sent if self.mid_job else 0

    def _poll(self) -> None:
        self._polled_at = self._now
        if STATUS_REQUEST not in self._urgent:
            self._urgent += STATUS_REQUEST

    def _receive(self, data: bytes) -> None:
        *ended, rest = data.translate(SEVEN_BITS).translate(None, _FLOW_BYTES).split(END_OF_JOB)
        for piece in ended:
            for line in self._reader.feed(piece) + self._reader.finish():
                self._read(line)
            self._job_ended()
        for line in self._reader.feed(rest):
            self._read(line)
        self._garbled = self._garbled or bool(rest)

    def _read(self, line: str) -> None:
        found = fields(line)
        cause = printer_error(line)
        if cause and cause.lower() not in PASSING:
            if self._trouble is None:
                self._trouble_at = self._now
            if cause != self._trouble:
                self._keep(line)
            self._trouble = cause
        elif "status" in found:
            self._trouble = None
            self._read_status(found["status"].lower(), found.get("source", "serial").lower())
        elif self.mid_job:
            self._keep(line)
            self.receipt.error = self.receipt.error or job_error(line)
            if self.receipt.error and self._unsent:
                # The printer would throw the rest away, and at 9600 baud that can take minutes.
                self._unsent = memoryview(END_OF_JOB)
        elif "pagecount" in found or "error" in found:
            self.receipt.firmware = firmware(line) or self.receipt.firmware
            self._read_count(page_count(line))

    def _keep(self, line: str) -> None:
        if len(self.receipt.messages) < MOST_MESSAGES:
            self.receipt.messages.append(line)

    def _read_status(self, status: str, source: str) -> None:
        self._status = status
        if self._stage is _Stage.SETTLING and (status == "idle" or "serial" not in source):
            self._enter(_Stage.COUNTING_AFTER, COUNT_QUERY + END_OF_JOB)
        elif self._stage is _Stage.WAKING and status == "idle":
            self._enter(_Stage.COUNTING_BEFORE, COUNT_QUERY + END_OF_JOB)
        elif self._stage is _Stage.WAKING and status in ("busy", "waiting"):
            # Nobody else is on this line, so a job from it has been abandoned. A job that came
            # by another port is somebody's, and is waited for.
            abandoned = "serial" in source
            if abandoned and not self._interrupted:
                self._interrupted = True
                self._urgent += INTERRUPT + END_OF_JOB

    def _read_count(self, count: int | None) -> None:
        self._answered = True
        if self._stage is _Stage.COUNTING_BEFORE:
            self.receipt.pages_before = count
        elif self._stage is _Stage.COUNTING_AFTER:
            self.receipt.pages_after = count

    def _job_ended(self) -> None:
        # An end of job that comes before its time belongs to an earlier job.
        if self._unsent:
            return
        if self._stage is _Stage.PRINTING:
            self._enter(_Stage.SETTLING)
            self._poll()
        elif self._stage is _Stage.COUNTING_BEFORE and self._answered:
            self._enter(_Stage.PRINTING, self._job)
        elif self._stage is _Stage.ABANDONING or (
            self._stage is _Stage.COUNTING_AFTER and self._answered
        ):
            self._enter(_Stage.DONE)

    def _enter(self, stage: _Stage, data: bytes = b"") -> None:
        self._stage, self._unsent = stage, memoryview(data)
        self._answered = False
        self._progress_at = self._now

    def _overdue(self) -> str | None:
        now, patience = self._now, self._patience
        if self._trouble:
            self._progress_at = now
            if now - self._trouble_at >= patience.paper:
                return f"the printer reports: {self._trouble}"
        if now - self._heard_at > patience.silence + _POLL_SECONDS:
            return (
                f"the printer has not answered for {patience.silence:g} s; "
                "check the cable, the power and the baud rate"
            )
        unknown = self._stage is _Stage.WAKING and self._status == "no status"
        if unknown and self._garbled and now - self._progress_at > patience.silence + _POLL_SECONDS:
            return "the printer's replies make no sense; check the baud rate and its mode switch"
        if now - self._progress_at > patience.busy:
            return (
                f"the printer did not {self._stage.value} within {patience.busy:g} s "
                f"(its last status: {self._status})"
            )
        return None
