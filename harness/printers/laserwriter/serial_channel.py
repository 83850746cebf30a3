"""The bytes that mean something on a LaserWriter's serial line, and what a job may hold."""

import re

from inkproof.harness.errors import InputError
from inkproof.harness.printers.laserwriter.syntax import executable_names, with_plain_text

INTERRUPT = b"\x03"
END_OF_JOB = b"\x04"
XON = b"\x11"
XOFF = b"\x13"
STATUS_REQUEST = b"\x14"
SEVEN_BITS = bytes(range(128)) * 2
"""For `bytes.translate`. Both ends ignore the eighth bit, which may be parity."""

UNSENDABLE = re.compile(rb"[\x03\x04\x11\x13\x14\x80-\xff]")
_EIGHT_BITS = re.compile(rb"[\x80-\xff]")
_LASTING = {b"exitserver", b"startjob", b"setsystemparams", b"setdevparams"}


def unframed(job: bytes) -> bytes:
    """A job without the end-of-job marks that some drivers put around it."""
    body, mark, rest = job.removeprefix(END_OF_JOB).rpartition(END_OF_JOB)
    return body if mark and not rest.strip() else body + mark + rest


def sendable(job: bytes) -> bytes:
    """Refuses a job that the line would corrupt, or that would change the printer for good.

    A comment loses nothing by having its accents and signs blanked out.
    """
    if not job.isascii():
        job = with_plain_text(job, _EIGHT_BITS, strings=False)
    if found := UNSENDABLE.search(job):
        raise InputError(
            f"the job has byte 0x{found[0].hex()} at offset {found.start()}, which a LaserWriter's "
            "serial line cannot carry; use hex for images and \\ooo in strings"
        )
    check_harmless(job)
    return job


def check_harmless(job: bytes) -> None:
    """Refuses a job that would change the printer for good."""
    if lasting := sorted(_LASTING & executable_names(job)):
        raise InputError(f"the job uses {lasting[0].decode()}, which changes the printer for good")
