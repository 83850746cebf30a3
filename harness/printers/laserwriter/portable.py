"""Makes one job that prints anywhere out of what Apple's drivers send to one printer.

They ask questions first, and leave their dictionary in the printer with `exitserver`.
"""

import re
from collections.abc import Sequence

from inkproof.harness.printers.laserwriter.serial_channel import UNSENDABLE, unframed
from inkproof.harness.printers.laserwriter.syntax import executable_names, with_plain_text

_EXIT_SERVER = re.compile(rb"(?<![^\s{}])exitserver(?![^\s{}%])")
_LEAVE_SERVERDICT = b"clear end"  # all that exitserver does, but for ending the job's save
_COPIES = re.compile(rb"/#copies\s+\d+\s+def\b")  # Executor 2000 asks for 256 when it means 1
_QUERIES = re.compile(rb"\A%!PS-Adobe-\S+ Query\s.*?[\r\n](?=%!PS-Adobe-\S+[\r\n])", re.DOTALL)
_HEADER = re.compile(rb"\A%![^\r\n]*[\r\n]+(%%(?!Begin)[^\r\n]*[\r\n]+)*")
_STRUCTURE = re.compile(rb"(?<![^\r\n])%[%!]")
_PROC_SET = re.compile(rb"%%BeginProcSet:[^\r\n]+")

# Settings that outlast the power, with their operands. Inside a job a printer refuses them.
_SETTINGS = {
    b"setdefaulttimeouts": 3,
    b"setsccinteractive": 3,
    b"setsccbatch": 3,
    b"setmargins": 2,
    b"setpagetype": 1,
    b"setdostartpage": 1,
    b"setprintername": 1,
}
_SETTING = re.compile(rb"(?<![^\s{}])(%b)(?![^\s{}%%])" % b"|".join(_SETTINGS))
# Laser Prep patches the firmware of the printers that it knows, and skips the patch for others.
_PATCH_OR_SKIP = re.compile(rb"(eexec\s*\}\s*\{(?:[^{}]|\{[^{}]*\})*\})\s*ifelse")
_SKIP = rb"\1 3 1 roll pop pop exec"
_PATCHED_NAME = re.compile(rb"//(?=setrealdevice|execjob)")
# The last patches are skipped by dropping the rest of the job, which would now be the document.
_DROPPABLE_REST = re.compile(rb"(?<![^\r\n])currentfile[^\r\n]*\bflushfile\b.*", re.DOTALL)


def exits_server(job: bytes) -> bool:
    return b"exitserver" in job and b"exitserver" in executable_names(job)


def portable(job: bytes, lasting: Sequence[bytes] = ()) -> bytes:
    """The same pages, once each, with definitions that last only as long as the job does."""
    job = _harmless(_COPIES.sub(b"/#copies 1 def", _QUERIES.sub(b"", unframed(job))))
    start = found.end() if (found := _HEADER.match(job)) else 0
    preamble = b"".join(_as_preamble(one) for one in lasting if not _is_repeated(one, job))
    job = job[:start] + preamble + job[start:]
    plain = with_plain_text(job, UNSENDABLE, strings=True)
    # Binary data can pass for a string or a comment, and must be left as it is.
    return job if UNSENDABLE.search(plain) else plain


def _is_repeated(lasting: bytes, document: bytes) -> bool:
    """LaserWriter 7 leaves only a patch in the printer, and puts its dictionary in each job."""
    proc_set = _PROC_SET.search(lasting)
    return bool(proc_set and proc_set[0] in document)


def _as_preamble(lasting: bytes) -> bytes:
    """Without the comments that would make a spooler take it for a job."""
    return _STRUCTURE.sub(b"% ", _harmless(_DROPPABLE_REST.sub(b"", unframed(lasting)))) + b"\n"


def _harmless(job: bytes) -> bytes:
    if not exits_server(job):
        return job
    job = _SETTING.sub(lambda found: b"pop " * _SETTINGS[found[1]], job)
    job = _PATCHED_NAME.sub(b"/", _PATCH_OR_SKIP.sub(_SKIP, job))
    return _EXIT_SERVER.sub(_LEAVE_SERVERDICT, job)
