"""One job running in Ghostscript, fed as it arrives, with a LaserWriter's abilities and limits."""

import os
import select
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.laserwriter import ghostscript
from inkproof.harness.printers.laserwriter.ghostscript import Limits
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.syntax import Level1Filter, as_on_level1, literal
from inkproof.harness.printers.model import JobError

# Pages are kept at a byte a pixel, so a fine resolution lowers the limit on their number.
_PIXELS_A_JOB = 1 << 30


class Output(NamedTuple):
    """Bytes that the job wrote to the back channel."""

    data: bytes


Event = Output | Page | JobError


class Interpreter:
    """Never blocks, except in `wait`. The job is over once `finished` is true.

    Unless it is `interactive`, it reads ahead. That is several times faster, but a job's replies
    may then wait for the end of its input.
    """

    def __init__(
        self,
        model: LaserWriterModel,
        paper: Paper,
        dpi: tuple[float, float] | None = None,
        *,
        page_count: int = 0,
        limits: Limits | None = None,
        interactive: bool = True,
    ) -> None:
        self.finished = False
        self._model, self._paper, self._limits = model, paper, limits or Limits()
        self._dpi = dpi or model.dpi
        self._size = ghostscript.page_size(paper, self._dpi)
        self._filter = Level1Filter() if model.language_level == 1 else None
        self._unsent = bytearray(b"" if interactive else b"runjob\n")
        self._input_ended = False
        self._unparsed = b""
        self._output_size = 0
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory("", "inkproof-")))
            pipe = subprocess.PIPE
            arguments = self._arguments(page_count)
            arguments += ["-c", "runjob"] if interactive else [ghostscript.BUFFERED_INPUT]
            self._process = ghostscript.start(arguments, self._folder, self._limits, pipe, pipe)
            stack.enter_context(self._process)
            stack.callback(self._process.kill)
            self._resources = stack.pop_all()
        self._stdin = cast(IO[bytes], self._process.stdin)
        self._stdout = cast(IO[bytes], self._process.stdout)
        os.set_blocking(self._stdin.fileno(), False)
        os.set_blocking(self._stdout.fileno(), False)

    @property
    def hungry(self) -> bool:
        """Whether Ghostscript has taken all that it was fed."""
        return not self._unsent

    def feed(self, data: bytes) -> None:
        self._unsent += self._filter.feed(data) if self._filter else data

    def end_input(self) -> None:
        self._unsent += self._filter.finish() if self._filter else b""
        self._input_ended = True

    def descriptors(self) -> tuple[list[int], list[int]]:
        """What to watch for reading and for writing before calling `advance` again."""
        writing = not self._stdin.closed and (self._unsent or self._input_ended)
        return [self._stdout.fileno()], [self._stdin.fileno()] if writing else []

    def wait(self, timeout: float) -> None:
        select.select(*self.descriptors(), [], timeout)

    def advance(self) -> list[Event]:
        """Passes input on, and returns what has happened since the last call."""
        self._send()
        try:
            data = os.read(self._stdout.fileno(), 65536)
        except BlockingIOError:
            return []
        if not data:
            self.finished = True
            said = self._unparsed.decode("latin-1")
            error = ghostscript.exit_error(self._process.wait(), self._folder, said)
            return [error] if error else []
        self._output_size += len(data)
        if self._output_size > self._limits.output:
            self.finished = True
            return [JobError("outputlimit", "print")]
        return self._parse(data)

    def close(self) -> None:
        self._resources.close()

    def _send(self) -> None:
        if self._stdin.closed:
            return
        try:
            if self._unsent:
                del self._unsent[: os.write(self._stdin.fileno(), self._unsent[:65536])]
        except BlockingIOError:
            return
        except BrokenPipeError:
            self._stdin.close()
        if self._input_ended and not self._unsent:
            self._stdin.close()

    def _parse(self, data: bytes) -> list[Event]:
        """Parts the job's own output from the announcements of printer.ps."""
        events: list[Event] = []
        rest = self._unparsed + data
        while True:
            output, mark, rest = rest.partition(b"\0")
            if output:
                events.append(Output(output))
            if b"\n" not in rest:
                self._unparsed = mark + rest
                return events
            line, _, rest = rest.partition(b"\n")
            events += self._announced(line)

    def _announced(self, line: bytes) -> list[Event]:
        match line.decode("latin-1").strip().split(" ", 2):
            case ["page", number, copies] if number.isdecimal() and copies.isdecimal():
                page = self._read_page(int(number))
                return [page] * min(int(copies), self._limits.pages) if page else []
            case ["error", name, command]:
                return [as_on_level1(JobError(name, command))]
        return [Output(line + b"\n")]

    def _read_page(self, number: int) -> Page | None:
        path = self._folder / f"page-{number}"
        if not path.exists():
            return None
        width, height = self._size
        row_bytes = -(-width // 8)
        packed = np.fromfile(path, np.uint8)[-height * row_bytes :].reshape(height, row_bytes)
        pixels = np.unpackbits(packed, axis=1, count=width)
        pixels -= 1  # A set bit is black, and 0 wraps round to white.
        area = self._model.imageable(self._paper)
        across, down = (value / POINTS_PER_INCH for value in self._dpi)
        pixels[: round(area.top * down)] = pixels[round(area.bottom * down) :] = 255
        pixels[:, : round(area.left * across)] = pixels[:, round(area.right * across) :] = 255
        return Page(pixels, self._dpi)

    def _arguments(self, page_count: int) -> list[str]:
        model, paper, (width, height) = self._model, self._paper, self._size
        area = model.imageable(paper)
        margins = (area.left, paper.height - area.bottom, paper.width - area.right, area.top)
        figures = {
            "product": literal(model.product),
            "version": literal(model.version),
            "revision": model.revision,
            "level": model.language_level,
            "fonts": f"[{' '.join(f'{literal(font)} cvn' for font in sorted(model.fonts))}]",
            "pathlimit": model.path_limit or 1 << 30,
            "freememory": model.free_memory,
            "waittimeout": model.wait_timeout,
            "screen": model.screen,
            "margins": f"[{' '.join(f'{margin:f}' for margin in margins)}]",
            "pixels": f"[{width} {height}]",
            "pagecount": page_count,
            "sheetlimit": min(self._limits.pages, _PIXELS_A_JOB // (width * height)),
        }
        entries = " ".join(f"/{key} {value}" for key, value in figures.items())
        programs = ["printer.ps", "level1.ps"] if model.language_level == 1 else ["printer.ps"]
        return [
            "-sDEVICE=pbmraw",
            "-sOutputFile=page-%d",
            "--permit-file-read=page-*",
            "-dMaxBitmap=100000000",
            f"-r{self._dpi[0]:f}x{self._dpi[1]:f}",
            f"-g{width}x{height}",
            *("-c", f"50 dict begin /Model << {entries} >> def"),
            *("-f", *map(ghostscript.program, programs)),
        ]
