"""One job running in Ghostscript, fed as it arrives, with a LaserWriter's abilities and limits."""

import os
import select
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np

from inkproof.harness.geometry import LEGAL, POINTS_PER_INCH, Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.laserwriter import ghostscript
from inkproof.harness.printers.laserwriter.ghostscript import Limits
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.syntax import Level1Filter, as_on_level1, literal
from inkproof.harness.printers.model import JobError

# Pages are kept at a byte a pixel, so a fine resolution lowers the limit on their number.
_PIXELS_A_JOB = 1 << 30
_MOST_LASTING_BYTES = 16 << 20


class Output(NamedTuple):
    """Bytes that the job wrote to the back channel. `flushed` asks for all so far to be sent."""

    data: bytes
    flushed: bool = False


Event = Output | Page | JobError


class Interpreter:
    """Never blocks, except in `wait`. The job is over once `finished` is true.

    Unless it is `interactive`, it reads ahead. That is several times faster, but a job's replies
    may then wait for the end of its input.

    `lasting` is the printer's memory: the jobs that have used `exitserver`. They run again, unseen,
    before this one, which joins them if it does the same. One process for all jobs would lose them
    whenever a job had to be killed.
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
        lasting: list[bytes] | None = None,
        source: str = "serial 25",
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
        self._lasting = [] if lasting is None else lasting
        self._room = _MOST_LASTING_BYTES - sum(map(len, self._lasting))
        self._replaying, self._lasts = bool(lasting), False
        self._fed = bytearray()
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory("", "inkproof-")))
            pipe = subprocess.PIPE
            for number, job in enumerate(self._lasting, 1):
                (self._folder / f"lasting-{number}").write_bytes(job)
            arguments = self._arguments(page_count, source)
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
        self._queue(self._filter.feed(data) if self._filter else data)

    def end_input(self) -> None:
        self._queue(self._filter.finish() if self._filter else b"")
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
            if error is None:
                self._remember()
            return [error] if error else []
        self._output_size += len(data)
        if self._output_size > self._limits.output:
            self.finished = True
            return [JobError("outputlimit", "print")]
        return self._parse(data)

    def close(self) -> None:
        self._resources.close()

    def _queue(self, code: bytes) -> None:
        self._unsent += code
        if len(self._fed) <= self._room:
            self._fed += code

    def _remember(self) -> None:
        if self._lasts and len(self._fed) <= self._room:
            self._lasting.append(bytes(self._fed))
        self._lasts = False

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
            if output and not self._replaying:
                events.append(Output(output))
            if b"\n" not in rest:
                self._unparsed = mark + rest
                return events
            line, _, rest = rest.partition(b"\n")
            events += self._announced(line)

    def _announced(self, line: bytes) -> list[Event]:
        match line.decode("latin-1").strip().split(" ", 2):
            case ["replayed"]:
                self._replaying, self._output_size = False, 0
                return []
            case _ if self._replaying:
                return []
            case ["exitserver"]:
                self._lasts = True
                return []
            case ["flush"]:
                return [Output(b"", flushed=True)]
            case ["page", number, copies] if number.isdecimal() and copies.isdecimal():
                page = self._read_page(int(number))
                return [page] * min(int(copies), self._limits.pages) if page else []
            case ["error", name, command]:
                # Run again, a job that met the limit would end every later one.
                self._lasts = self._lasts and name != "pagelimit"
                self._remember()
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

    def _arguments(self, page_count: int, source: str) -> list[str]:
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
            "pagetype": int(paper == LEGAL),
            "source": literal(source),
            "lasting": len(self._lasting),
            "sheetlimit": min(self._limits.pages, _PIXELS_A_JOB // (width * height)),
        }
        entries = " ".join(f"/{key} {value}" for key, value in figures.items())
        programs = ["printer.ps", "level1.ps" if model.language_level == 1 else "level2.ps"]
        return [
            "-sDEVICE=pbmraw",
            "-sOutputFile=page-%d",
            "--permit-file-read=page-*",
            "--permit-file-read=lasting-*",
            # Grey is 0.3 R + 0.59 G + 0.11 B, and not what a colour profile makes of it.
            "-dUseFastColor",
            "-dMaxBitmap=100000000",
            f"-r{self._dpi[0]:f}x{self._dpi[1]:f}",
            f"-g{width}x{height}",
            *("-c", f"50 dict begin /Model << {entries} >> def"),
            *("-f", *map(ghostscript.program, programs)),
        ]
