"""What the application writes as it goes: `start`, a job's number and PrError a line, `end`.

In an emulator it also writes whether it has Color QuickDraw, each job's paper, and any alert or
system error that stops it.
"""

import re
from typing import NamedTuple

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import RESULTS

POSTSCRIPT_ERROR = -8133

_MEANINGS = {
    128: "printing was cancelled",
    -1: "the spool file could not be saved",
    -4: "this System has no Printing Manager trap",
    -27: "the driver gave up on its port",
    -43: "the driver's file is missing",
    -97: "its port is in use",
    -98: "AppleTalk is switched off",
    -108: "memory ran out",
    -192: "a resource could not be loaded",
    -4100: "the printer closed the connection",
    -4101: "the printer was not found",
    -8969: "LaserWriter 8 does not know the chosen printer",
    POSTSCRIPT_ERROR: "there was a PostScript error",
}
_SYSTEM_ERRORS = {
    1: "bus error",
    2: "address error",
    3: "illegal instruction",
    4: "division by zero",
    5: "value out of range",
    12: "unimplemented trap",
    15: "a segment cannot be loaded",
    25: "out of memory",
    28: "stack overflow",
}
# The same routine shows "Please insert the disk", the greeting and "You may now switch off".
_ONLY_NOTICES = {30, 31, 40, 41, 42}
_PARAMETERS = 4
_ALERT = re.compile(rb"(?<![^\r])alert ((?:[^\0]*\0)+)\r")
_SYSTEM_ERROR = re.compile(rb"system error (\d{1,3})\r")
_PAPER = re.compile(rb"paper (\d+) (\d+) ([1-9]\d*) ([1-9]\d*)")


class Results(NamedTuple):
    started: bool = False
    errors: tuple[int, ...] = ()  # one for each job that has ended; 0 is none
    ended: bool = False
    paper: tuple[float, float] | None = None  # in points, as the driver has it
    stoppage: str | None = None  # what the Macintosh shows, while it waits for a click
    colour: bool | None = None  # whether it has Color QuickDraw

    @property
    def failure(self) -> int | None:
        """The first PrError, but for one in the PostScript, which is a result of its job."""
        return next((error for error in self.errors if error not in (0, POSTSCRIPT_ERROR)), None)

    @property
    def jobs_done(self) -> int:
        return len(self.errors) if self.failure is None else self.errors.index(self.failure)


def parse_results(text: bytes) -> Results:
    stops = [*_ALERT.finditer(text), *filter(_is_fatal, _SYSTEM_ERROR.finditer(text))]
    stop = min(stops, key=re.Match.start, default=None)
    if stop:
        text = text[: stop.start()]
    lines = text.split(b"\r")[:-1]  # a line without its end is still being written
    jobs = filter(None, (re.fullmatch(rb"\d+ (-?\d{1,5})", line) for line in lines))
    return Results(
        b"start" in lines,
        tuple(int(job[1]) for job in jobs),
        b"end" in lines,
        next(map(_in_points, filter(None, map(_PAPER.fullmatch, lines))), None),
        _describe_stop(stop) if stop else None,
        next((line == b"colour 1" for line in lines if line.startswith(b"colour ")), None),
    )


def results_on(image: bytes) -> Results:
    found = hfs.walk_files(hfs.read_volume(image))
    return parse_results(b"".join(file.data for path, file in found if path[-1] == RESULTS))


def describe_error(error: int) -> str:
    return f"PrError {error}" + (f" ({_MEANINGS[error]})" if error in _MEANINGS else "")


def _is_fatal(error: re.Match[bytes]) -> bool:
    return int(error[1]) not in _ONLY_NOTICES


def _in_points(paper: re.Match[bytes]) -> tuple[float, float]:
    width, height, across, down = map(int, paper.groups())
    return width * POINTS_PER_INCH / across, height * POINTS_PER_INCH / down


def _describe_stop(stop: re.Match[bytes]) -> str:
    if stop.re is _SYSTEM_ERROR:
        meaning = _SYSTEM_ERRORS.get(number := int(stop[1]))
        return f"system error {number}" + f" ({meaning})" * bool(meaning)
    texts = stop[1].decode("mac_roman").split("\0")
    parameters = dict(zip("0123", texts, strict=False))
    said = re.sub(r"\^([0-3])", lambda n: parameters.get(n[1], ""), " ".join(texts[_PARAMETERS:]))
    said = " ".join("".join(c if c.isprintable() else " " for c in said).split())
    return f'the alert "{said}"' if said else "a dialog"
