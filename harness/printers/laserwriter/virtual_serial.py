"""The printer's end of a LaserWriter's serial line: its buffer and its control characters."""

import re

from inkproof.harness.printers.laserwriter.interpreter import Output
from inkproof.harness.printers.laserwriter.serial_channel import (
    END_OF_JOB,
    INTERRUPT,
    SEVEN_BITS,
    STATUS_REQUEST,
    XOFF,
    XON,
)
from inkproof.harness.printers.laserwriter.virtual import PostScriptDevice
from inkproof.harness.printers.model import JobError

_BUFFER_SIZE = 4096
_STOP_AT = 3072
_RESUME_AT = 1024
# Half of what the line brings in a turn, so that a host always outruns the interpreter.
_BYTES_A_TURN = 512
_AT_ONCE = re.compile(b"([%b])" % (INTERRUPT + STATUS_REQUEST + XON + XOFF))


class SerialLaserWriter(PostScriptDevice):
    """Takes bytes in `receive`, does its work in `advance`, and leaves replies in `outgoing`."""

    _source = "serial 25"
    stopped: bool

    def receive(self, data: bytes) -> None:
        for piece in _AT_ONCE.split(data.translate(SEVEN_BITS)):
            if piece == STATUS_REQUEST:
                self._say(f"%%[ {self._status()} ]%%")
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
    def working(self) -> bool:
        return bool(self._buffer) and not self._trouble

    def advance(self, now: float) -> None:
        super().advance(now)
        if self.stopped and len(self._buffer) <= _RESUME_AT:
            self.stopped = False
            self.outgoing += XON

    def _reset_port(self) -> None:
        self.outgoing = bytearray()
        self.stopped = False
        self._after_return = False

    def _consume(self) -> None:
        data, mark, _ = bytes(self._buffer[:_BYTES_A_TURN]).partition(END_OF_JOB)
        del self._buffer[: len(data + mark)]
        text = data.removeprefix(b"\n") if self._after_return else data
        self._run(data, text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), bool(mark))
        self._after_return = data.endswith(b"\r")

    def _write(self, output: Output) -> None:
        self.outgoing += output.data.replace(b"\n", b"\r\n")

    def _write_end(self) -> None:
        self.outgoing += END_OF_JOB

    def _time_out(self) -> None:
        """A host that has gone will never send the end of its job."""
        super()._time_out()
        self._job_complete = True

    def _interrupt(self) -> None:
        self._buffer.clear()
        if self._interpreter:
            self._fail(JobError("interrupt", "interrupt"))
        # An engine that is out of paper stays so. With no page waiting, it takes input again.
        self._trouble = None
        self._job_complete = False
