"""Runs Ghostscript on jobs that nobody has vouched for."""

import math
import os
import resource
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import MOST_PAGE_PIXELS, Paper, page_size
from inkproof.harness.png import write_png
from inkproof.harness.printers.laserwriter.messages import LineReader, job_error
from inkproof.harness.printers.model import MOST_PAGES, JobError

MOST_PIXELS = 2 * MOST_PAGE_PIXELS  # Legal at 1200 dpi has 171 million
_PIXELS_A_SECOND = 5_000_000
_LARGEST_FILE = 256 << 20
_COLOUR_MEMORY = 1 << 30
_BYTES_A_SECOND = 10_000
_SHEETS_A_SECOND = 4
_CAN_ALLOW = hasattr(resource, "prlimit")
_DEVICES = {
    ".png": ["-sDEVICE=png16m", "-sOutputFile=page-1.png"],
    ".pdf": ["-sDEVICE=pdfwrite", "-dAutoRotatePages=/None", "-sOutputFile=page-1.pdf"],
}
# Ghostscript takes three times as long to write a PNG as to draw the page, so where the raw
# pixels fit in a file we pack them ourselves.
_RAW_DEVICE = ["-sDEVICE=ppmraw", "-sOutputFile=page-1.ppm"]
TIMEOUT = JobError("timeout", "timeout")
BUFFERED_INPUT = "-_"
"""Runs standard input, read in blocks. Opened in any other way, it is read a byte at a time."""


@dataclass(frozen=True)
class Limits:
    """What one job may take: processor seconds, bytes of memory and of messages, and sheets."""

    seconds: int = 60
    memory: int = 256 << 20
    output: int = 1 << 20
    pages: int = MOST_PAGES
    short_seconds: int = 10
    """The processor time of the shortest job. A longer one earns more, up to `seconds`."""

    def seconds_for(self, size: int, sheets: int = 0) -> int:
        """Each sheet that has come out earns more still."""
        for_size = min(self.seconds, self.short_seconds + size // _BYTES_A_SECOND)
        return for_size + sheets // _SHEETS_A_SECOND

    @property
    def most_seconds(self) -> int:
        """All that a job can earn, where its time can be changed as it runs."""
        return self.seconds + _CAN_ALLOW * self.pages // _SHEETS_A_SECOND

    @property
    def wall_seconds(self) -> int:
        """Longer than the processor time, so that a busy machine does not fail a sound job."""
        return 4 * self.seconds


class Conversion(NamedTuple):
    messages: list[str]
    error: JobError | None


def find_ghostscript() -> str:
    executable = shutil.which("gs")
    if executable is None:
        raise BenchError(
            "Ghostscript (gs) is not installed; install the package ghostscript "
            "(sudo apt install ghostscript, or brew install ghostscript)"
        )
    return executable


def program(name: str) -> str:
    """The path of one of this package's PostScript programs."""
    return str(Path(__file__).with_name(name))


def start(
    arguments: Sequence[str],
    folder: Path,
    limits: Limits,
    stdin: IO[bytes] | int,
    stdout: IO[bytes] | int,
) -> subprocess.Popen[bytes]:
    """Starts Ghostscript in safe mode, working in `folder`."""
    executable = find_ghostscript()
    # The shell sets the limits because preexec_fn is not safe beside threads.
    blocks = _LARGEST_FILE // 512
    confine = f'ulimit -c 0; ulimit -t {limits.most_seconds}; ulimit -f {blocks}; exec "$@"'
    safe = ["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-P-", f"-K{limits.memory // 1024}"]
    # GS_OPTIONS could switch safe mode off.
    environment = {name: value for name, value in os.environ.items() if name != "GS_OPTIONS"}
    with (folder / "stderr").open("wb") as stderr:
        return subprocess.Popen(
            ["/bin/sh", "-c", confine, "sh", executable, *safe, *arguments],
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            cwd=folder,
            env=environment | {"TMPDIR": str(folder)},
            bufsize=0,
        )


def allow(process: subprocess.Popen[bytes], seconds: int, limits: Limits) -> None:
    """Sets the processor time of a running Ghostscript. Only Linux can; elsewhere it has all."""
    if _CAN_ALLOW and process.returncode is None:
        with suppress(OSError):
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (seconds, limits.most_seconds))


def exit_error(status: int, folder: Path, said: str, in_job: bool = False) -> JobError | None:
    """Explains how Ghostscript ended. A failure that is not the job's doing is raised."""
    if status == 0:
        return None
    if -status in (signal.SIGKILL, signal.SIGXCPU):
        return TIMEOUT
    if -status == signal.SIGXFSZ:
        return JobError("outputlimit", "showpage")
    if in_job:
        # PostScript's name for a fault in the interpreter itself.
        return JobError("unregistered", "interpreter")
    with (folder / "stderr").open(errors="replace") as stderr:
        detail = " ".join(f"{said[:300]} {stderr.read(300)}".split())
    raise BenchError(f"Ghostscript failed with status {status}: {detail}")


def convert(job: bytes, paper: Paper, out: Path, *, dpi: tuple[float, float]) -> Conversion:
    """Writes a one-page job as PNG or PDF, in colour and with no printer's restrictions.

    After an error, `out` shows what the job had drawn by then.
    """
    suffix = out.suffix.lower()
    if suffix not in _DEVICES:
        raise InputError(f"{out}: the name must end in {' or '.join(_DEVICES)}")
    pixels = math.prod(page_size(paper, dpi, MOST_PIXELS))
    raw = 3 * pixels < 0.9 * _LARGEST_FILE and suffix == ".png"
    usual = Limits(memory=_COLOUR_MEMORY, pages=1)
    limits = replace(usual, seconds=usual.seconds_for(len(job)) + pixels // _PIXELS_A_SECOND)
    arguments = [
        *(_RAW_DEVICE if raw else _DEVICES[suffix]),
        f"-r{dpi[0]:f}x{dpi[1]:f}",
        f"-dDEVICEWIDTHPOINTS={paper.width}",
        f"-dDEVICEHEIGHTPOINTS={paper.height}",
        "-dFIXEDMEDIA",
        f"-dPageLimit={limits.pages}",
        program("convert.ps"),
        BUFFERED_INPUT,
    ]
    with tempfile.TemporaryDirectory(prefix="inkproof-") as name:
        folder = Path(name)
        status, said = _run(b"exec\n" + job, arguments, folder, limits)
        reader = LineReader()
        messages = reader.feed(said) + reader.finish()
        error = exit_error(status, folder, " ".join(messages))
        if error is None and raw:
            _pack(folder / "page-1.ppm", out, dpi)
        elif error is None:
            with (folder / f"page-1{suffix}").open("rb") as page, out.open("wb") as target:
                shutil.copyfileobj(page, target)
    return Conversion(messages, error or next(filter(None, map(job_error, messages)), None))


def _pack(raw: Path, out: Path, dpi: tuple[float, float]) -> None:
    with raw.open("rb") as file:
        _, size, _ = islice((line for line in file if not line.startswith(b"#")), 3)
        width, height = map(int, size.split())
        rows = (file.read(3 * width) for _ in range(height))
        write_png(out, rows, (width, height), dpi, colour=True)


def _run(job: bytes, arguments: list[str], folder: Path, limits: Limits) -> tuple[int, bytes]:
    with tempfile.TemporaryFile(dir=folder) as stdin, tempfile.TemporaryFile(dir=folder) as stdout:
        stdin.write(job)
        stdin.seek(0)
        with start(arguments, folder, limits, stdin, stdout) as process:
            watchdog = threading.Timer(limits.wall_seconds, process.kill)
            watchdog.start()
            try:
                # A wait with a timeout polls, which adds up to 50 ms to a run of 100.
                process.wait()
            finally:
                watchdog.cancel()
                process.kill()
        stdout.seek(0)
        return process.returncode, stdout.read(limits.output)
