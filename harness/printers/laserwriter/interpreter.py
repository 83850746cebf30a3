"""One job running in Ghostscript, fed as it arrives, with a LaserWriter's abilities and limits."""

import os
import select
import subprocess
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, cast

from inkproof.harness.geometry import LEGAL, Paper, page_size
from inkproof.harness.page import Page
from inkproof.harness.printers.laserwriter import ghostscript, raster
from inkproof.harness.printers.laserwriter.announcements import AnnouncementReader
from inkproof.harness.printers.laserwriter.ghostscript import Limits
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.syntax import Level1Filter, as_on_level1, literal
from inkproof.harness.printers.model import JobError
from inkproof.harness.printers.spool import Spool

# Bytes that follow each page's announcement. They fill the pipe, and so keep Ghostscript from
# running more than a few dozen rasters ahead on the disk.
_BALLAST = 2000
_MOST_LASTING_BYTES = 16 << 20
_EXIT_SECONDS = 60


class Output(NamedTuple):
    """Bytes that the job wrote to the back channel. `flushed` asks for all so far to be sent."""

    data: bytes
    flushed: bool = False


Event = Output | Page | JobError


class Interpreter:
    """Never blocks, except in `wait`. The job is over once `finished` is true.

    Unless it is `interactive`, it reads ahead. That is several times faster, but a job's replies
    may then wait for the end of its input.

    The job always runs at the model's own resolution. `dpi` and `dots` say how pages are drawn.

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
        dots: bool = False,
        page_count: int = 0,
        limits: Limits | None = None,
        interactive: bool = True,
        lasting: list[bytes] | None = None,
        source: str = "serial 25",
    ) -> None:
        self.finished = False
        self._model, self._paper, self._limits = model, paper, limits or Limits()
        self._dpi = dpi or model.dpi
        self._size = page_size(paper, model.dpi, ghostscript.MOST_PIXELS)
        shown = page_size(paper, self._dpi, ghostscript.MOST_PIXELS)
        self._draw = partial(raster.draw, area=model.dot_area(paper), size=shown, dots=dots)
        self._spool, self._sheets_left = Spool(), self._limits.pages
        self._rasters = 0
        self._filter = Level1Filter() if model.language_level == 1 else None
        self._unsent = bytearray(b"" if interactive else b"runjob\n")
        self._input_ended = self._started = False
        self._reader, self._said = AnnouncementReader(), b""
        self._output_size = 0
        self._lasting = [] if lasting is None else lasting
        self._code_size = sum(map(len, self._lasting))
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
            return self._finish()
        self._output_size += 0 if self._replaying else len(data)
        events: list[Event] = []
        for found in self._reader.feed(data):
            events += self._written(found) if isinstance(found, bytes) else self._announced(found)
        if self._output_size > self._limits.output + self._rasters * _BALLAST:
            self.finished = True
            pages = [event for event in events if isinstance(event, Page)]
            return [*pages, JobError("outputlimit", "print")]
        return events

    def close(self) -> None:
        self._resources.close()

    def _finish(self) -> list[Event]:
        self.finished = True
        events, status = self._written(self._reader.held), self._process.wait(_EXIT_SECONDS)
        said = self._said.decode("latin-1")
        if error := ghostscript.exit_error(status, self._folder, said, self._started):
            return [*events, error]
        self._remember()
        return events

    def _queue(self, code: bytes) -> None:
        self._unsent += code
        self._code_size += len(code)
        if self._code_size <= _MOST_LASTING_BYTES:
            self._fed += code
        self._allow_time()

    def _allow_time(self) -> None:
        # Any earlier, and the shell that starts Ghostscript could set its own limit over this.
        if self._started:
            sheets = self._limits.pages - self._sheets_left
            seconds = self._limits.seconds_for(self._code_size, sheets)
            ghostscript.allow(self._process, seconds, self._limits)

    def _remember(self) -> None:
        if self._lasts and self._code_size <= _MOST_LASTING_BYTES:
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

    def _written(self, data: bytes) -> list[Event]:
        if not self._started:
            self._said += data
        return [Output(data)] if data and self._started and not self._replaying else []

    def _announced(self, words: list[str]) -> list[Event]:
        match words:
            case ["started"]:
                self._started = True
                self._allow_time()
            case ["replayed"]:
                self._replaying = False
            case _ if self._replaying:
                pass
            case ["exitserver"]:
                self._lasts = True
            case ["flush"]:
                return [Output(b"", flushed=True)]
            case ["page", number, copies] if number.isdecimal() and copies.isdecimal():
                # Counted here as well, since a job can write an announcement too.
                sheets = min(int(copies), self._sheets_left)
                self._sheets_left -= sheets
                self._allow_time()
                page = self._read_page(int(number[:9]), wanted=sheets > 0)
                return [page] * sheets if page else []
            case ["error", name, command]:
                # Run again, a job that met the limit would end every later one.
                self._lasts = self._lasts and name != "pagelimit"
                self._remember()
                return [as_on_level1(JobError(name, command))]
        return []

    def _read_page(self, number: int, wanted: bool) -> Page | None:
        # This one's file stays until the next, as `copypage` reads it back.
        (self._folder / f"page-{number - 1}").unlink(missing_ok=True)
        path = self._folder / f"page-{number}"
        if not path.exists():
            return None
        self._rasters = min(self._rasters + 1, self._limits.pages)
        if not wanted:
            return None
        return self._spool.add(partial(self._draw, raster.Raster.read(path, self._size)), self._dpi)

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
            "sheetlimit": self._sheets_left,
            "ballast": _BALLAST,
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
            f"-r{model.dpi[0]}x{model.dpi[1]}",
            f"-g{width}x{height}",
            *("-c", f"50 dict begin /Model << {entries} >> def"),
            *("-f", *map(ghostscript.program, programs)),
        ]
