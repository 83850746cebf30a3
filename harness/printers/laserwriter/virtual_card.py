"""A LaserWriter's AppleTalk port, which carries any byte and marks the ends of jobs itself."""

import re
from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.device import Chunk, Faults, FinishedJob
from inkproof.harness.printers.laserwriter.interpreter import Output
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.virtual import PostScriptDevice

_ONE_READ = 4096
_HEADER = b"%!PS-Adobe-"
_MOST_WRITES_APART = 1000
"""More than any list of fonts. Each write is a round trip, so a flood would take many minutes."""
_AWAITS_ANSWER = re.compile(rb"(\sflush|\sexitserver)\r\Z")
"""Ghostscript would wait to see whether a line feed follows, and so would the sender."""
_EXITS_SERVER = re.compile(rb"(?<![^\r\n])[^\r\n{}%(]*\bexitserver\s")
_EXIT_SECONDS = 20
"""LaserWriter 5.2 sends garbage if it gets far into its dictionary before it hears of the exit.

Ghostscript may be slow to start, so no more is taken until it has spoken, or for this long.
"""


class LaserWriterCard(PostScriptDevice):
    """Each line of output is a write: old drivers hang unless every font's name has its own."""

    _source = "AppleTalk"
    _replies: list[Chunk]

    def __init__(
        self,
        model: LaserWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        super().__init__(model, paper, faults, on_job, drain)
        self._habits = faults.habits
        self._headed, self._dropped = False, b""

    @property
    def status(self) -> str:
        return self._status()

    @property
    def hungry(self) -> bool:
        exiting = self._interpreter and not self._job_complete and self._now < self._exit_due
        return not (self._has_input or exiting)

    @property
    def working(self) -> bool:
        return (self._has_input or self._job_complete) and not self._trouble

    def take(self, chunk: Chunk) -> None:
        self._buffer += self._admitted(chunk.data)
        self._ending = chunk.end
        if chunk.end:
            self._headed, self._dropped = False, b""

    def replies(self) -> list[Chunk]:
        replies, self._replies = self._replies, []
        return replies

    @property
    def _has_input(self) -> bool:
        return bool(self._buffer) or self._ending

    def _admitted(self, data: bytes) -> bytes:
        """What a spooler with these habits would keep."""
        refusal = self._habits.refusal
        if not self._headed and (refusal or self._habits.needs_header):
            dropped, header, rest = (self._dropped + data).partition(_HEADER)
            self._headed, self._dropped, data = (
                bool(header),
                dropped[-len(_HEADER) :],
                header + rest,
            )
            if refusal and header:
                self._say(f"%%[ Error: {refusal} ]%%")
        return b"" if refusal else data

    def _reset_port(self) -> None:
        self._replies = []
        self._part_line, self._writes = b"", 0
        self._ending = False
        self._exit_due = 0.0

    def _consume(self) -> None:
        data, end = bytes(self._buffer), self._ending
        self._buffer.clear()
        self._ending = False
        if not self._in_job:
            self._exit_due = 0
        if b"exitserver" in data and _EXITS_SERVER.search(data):
            self._exit_due = self._now + _EXIT_SECONDS
        self._run(data, _AWAITS_ANSWER.sub(b"\\1\n", data), end)

    def _write(self, output: Output) -> None:
        if output.data:
            self._exit_due = 0
        *lines, self._part_line = (self._part_line + output.data).split(b"\n")
        for line in lines:
            self._reply(line + b"\n")
        if output.flushed and self._part_line:
            self._reply(self._part_line)
            self._part_line = b""

    def _reply(self, data: bytes) -> None:
        self._writes += 1
        flooding = self._writes > _MOST_WRITES_APART and self._replies
        if flooding and len(self._replies[-1].data) + len(data) <= _ONE_READ:
            data = self._replies.pop().data + data
        self._replies.append(Chunk(data))

    def _write_end(self) -> None:
        self._write(Output(b"", flushed=True))
        self._replies.append(Chunk(end=True))
        self._writes = 0
