"""What the application writes as it goes: `start`, a job's number and PrError a line, `end`."""

import re
from typing import NamedTuple

from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import RESULTS

POSTSCRIPT_ERROR = -8133

# Those below -4000, and -43, are assumptions about Apple's drivers.
_MEANINGS = {
    128: "printing was cancelled",
    -1: "the spool file could not be saved",
    -4: "this System has no Printing Manager trap",
    -27: "the driver gave up on its port",
    -43: "the driver's file is missing",
    -108: "memory ran out",
    -192: "a picture could not be loaded",
    -4100: "the printer closed the connection",
    -4101: "the printer was not found",
    POSTSCRIPT_ERROR: "there was a PostScript error",
}


class Results(NamedTuple):
    started: bool = False
    errors: tuple[int, ...] = ()  # one for each job that has ended; 0 is none
    ended: bool = False


def parse_results(text: bytes) -> Results:
    lines = text.split(b"\r")[:-1]  # a line without its end is still being written
    jobs = filter(None, (re.fullmatch(rb"\d+ (-?\d{1,5})", line) for line in lines))
    return Results(b"start" in lines, tuple(int(job[1]) for job in jobs), b"end" in lines)


def results_on(image: bytes) -> Results:
    found = hfs.walk_files(hfs.read_volume(image))
    return parse_results(b"".join(file.data for path, file in found if path[-1] == RESULTS))


def describe_error(error: int) -> str:
    return f"PrError {error}" + (f" ({_MEANINGS[error]})" if error in _MEANINGS else "")
