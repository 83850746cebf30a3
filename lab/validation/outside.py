"""Runs someone else's emulator on one file, and collects the pages that it writes."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NamedTuple

from inkproof.fixtures.resources import write_resource_file
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.laserwriter.ghostscript import find_ghostscript
from inkproof.harness.scan.files import load_scans

# Other braces are left alone, as they may be PostScript's.
_PLACE = re.compile(r"\{(job|picture|out|printer|driver|paper|dpi|resources)\}")
_MOST_FILES = 100
_MOST_SAID = 1 << 16
_DRAW = ("-q", "-dSAFER", "-sDEVICE=png16m", "-r300", "-sPAPERSIZE={paper}", "-o", "{out}", "{job}")


class Output(NamedTuple):
    """`said` is the end of the emulator's messages, and `trouble` why a page may be missing."""

    pages: list[Page]
    said: str = ""
    trouble: str | None = None


@dataclass(frozen=True)
class Command:
    """The words are split once and filled in afterwards, so that no name is ever parsed."""

    words: tuple[str, ...]
    seconds: float = 60

    @classmethod
    def parse(cls, line: str, seconds: float = 60) -> "Command":
        try:
            words = tuple(shlex.split(line))
        except ValueError as error:
            raise InputError(
                f"the emulator's command cannot be split into words: {error}"
            ) from None
        if shell := next((word for word in words if word in ("|", "<", ">", "&&", ";")), None):
            raise InputError(f"no shell runs the emulator, so put {shell!r} in a script")
        places = set(_PLACE.findall(line))
        if "out" not in places or len(places & {"job", "picture"}) != 1:
            raise InputError("the emulator's command needs {out}, and one of {job} and {picture}")
        if shutil.which(words[0]) is None:
            raise InputError(f"the emulator {words[0]!r} is not a program that can be run")
        return cls(words, seconds)

    def takes(self, place: str) -> bool:
        return any(f"{{{place}}}" in word for word in self.words)

    def run(self, data: bytes, ending: str, paper: Paper, names: Mapping[str, str]) -> Output:
        """The command gets a copy of the file, so that it cannot harm the record."""
        with TemporaryDirectory(prefix="inkproof-") as name:
            given, out = Path(name, f"input{ending}"), Path(name, "out")
            given.write_bytes(data)
            out.mkdir()
            values = {"job": str(given), "picture": str(given), "paper": paper.name, **names}
            if self.takes("resources"):
                values["resources"] = str(write_resource_file(Path(name)))
            with Path(name, "said").open("w+b") as log:
                trouble = self._wait([_filled(word, values, out) for word in self.words], log)
                log.seek(max(log.seek(0, os.SEEK_END) - _MOST_SAID, 0))
                said = log.read(_MOST_SAID).decode(errors="replace")
            pages, unread = _pages_in(out, paper)
        return Output(pages, said, trouble or unread)

    def _wait(self, words: list[str], log: IO[bytes]) -> str | None:
        try:
            process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise InputError(f"the emulator {words[0]!r} cannot be started: {error}") from None
        try:
            status = process.wait(self.seconds)
        except subprocess.TimeoutExpired:
            return f"it was stopped after {self.seconds:g} s"
        finally:
            # A wrapper script's children go with it.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        return f"it ended with status {status}" if status else None


def _filled(word: str, values: Mapping[str, str], out: Path) -> str:
    def value(place: re.Match[str]) -> str:
        if place[1] != "out":
            return values[place[1]]
        rest = word[place.end() :]
        if rest.startswith("/"):
            return str(out)
        return str(out / ("page" if "%" in rest else "page-%d" if rest else "page-%d.png"))

    return _PLACE.sub(value, word)


def _pages_in(folder: Path, paper: Paper) -> tuple[list[Page], str | None]:
    """Files are known by their content, and taken in the order of the numbers in their names."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    files.sort(key=lambda path: ([*map(int, re.findall(r"[0-9]+", path.name))], path.name))
    pages: list[Page] = []
    unread = None
    for path in files[:_MOST_FILES]:
        with path.open("rb") as file:
            start = file.read(1024).lstrip(b"\x04 \t\r\n")
        try:
            if start.startswith((b"%!", b"%PDF-")):
                # Ghostscript fills shapes by a printer's rule. PDFium fattens them for a screen.
                drawn = Command((find_ghostscript(), *_DRAW)).run(path.read_bytes(), "", paper, {})
                pages += drawn.pages
                unread = f"Ghostscript cannot draw {path.name}" if drawn.trouble else unread
            else:
                pages += load_scans(path)
        except InputError as error:
            unread = str(error).replace(f"{folder}{os.sep}", "")
    return pages, unread
