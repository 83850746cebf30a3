"""A LaserWriter's AppleTalk port, which carries any byte and marks the ends of jobs itself."""

import re

from inkproof.harness.printers.device import Chunk
from inkproof.harness.printers.laserwriter.interpreter import Output
from inkproof.harness.printers.laserwriter.virtual import PostScriptDevice

_ONE_READ = 4096
_MOST_WRITES_APART = 1000
"""More than any list of fonts. Each write is a round trip, so a flood would take many minutes."""
_AWAITS_ANSWER = re.compile(rb"(\sflush|\sexitserver)\r\Z")
"""Ghostscript would wait to see whether a line feed follows, and so would the sender."""


class LaserWriterCard(PostScriptDevice):
    """Each line of output is a write: old drivers hang unless every font's name has its own."""

    _source = "AppleTalk"
    _replies: list[Chunk]

    @property
    def status(self) -> str:
        return self._status()

    @property
    def hungry(self) -> bool:
        return not self._has_input

    @property
    def working(self) -> bool:
        return (self._has_input or self._job_complete) and not self._trouble

    def take(self, chunk: Chunk) -> None:
        self._buffer += chunk.data
        self._ending = chunk.end

    def replies(self) -> list[Chunk]:
        replies, self._replies = self._replies, []
        return replies

    @property
    def _has_input(self) -> bool:
        return bool(self._buffer) or self._ending

    def _reset_port(self) -> None:
        self._replies = []
        self._part_line, self._writes = b"", 0
        self._ending = False

    def _consume(self) -> None:
        data, end = bytes(self._buffer), self._ending
        self._buffer.clear()
        self._ending = False
        self._run(data, _AWAITS_ANSWER.sub(b"\\1\n", data), end)

    def _write(self, output: Output) -> None:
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
