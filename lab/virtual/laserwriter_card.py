"""A LaserWriter's AppleTalk port, which carries any byte and marks the ends of jobs itself."""

from inkproof.harness.printers.laserwriter.interpreter import Output
from inkproof.lab.virtual.postscript import PostScriptDevice
from inkproof.transports.appletalk import Chunk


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
        self._part_line = b""
        self._ending = False

    def _consume(self) -> None:
        data, end = bytes(self._buffer), self._ending
        self._buffer.clear()
        self._ending = False
        self._run(data, data, end)

    def _write(self, output: Output) -> None:
        *lines, self._part_line = (self._part_line + output.data).split(b"\n")
        self._replies += [Chunk(line + b"\n") for line in lines]
        if output.flushed and self._part_line:
            self._replies.append(Chunk(self._part_line))
            self._part_line = b""

    def _write_end(self) -> None:
        self._write(Output(b"", flushed=True))
        self._replies.append(Chunk(end=True))
