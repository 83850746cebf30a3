"""Keeps from an ImageWriter what would harm it or waste its paper. It obeys any bytes at all."""

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers.imagewriter import commands
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import FEEDS_AN_INCH, ImageWriterModel

_RENAME_CARD = commands.ESC + b"b"
_CONTROLS = "\0\a\b\t\n\f\r\x0e\x0f\x11\x13\x18\x1f"
_FOREIGN = {commands.UNKNOWN, commands.MALFORMED, *map(chr, range(0x20))} - set(_CONTROLS)
# Apple's drivers back up just over half an inch. Much more pulls the paper off the tractors.
_FURTHEST_BACK = -FEEDS_AN_INCH
_MOST_SHEETS = 500  # of real paper, for a file that only looks like a job


def check_harmless(job: bytes) -> None:
    """For every job, and every link: a print queue may lead to a LocalTalk card."""
    if bytes(code & 0x7F for code in job[:2]) == _RENAME_CARD:
        raise InputError("the job starts with ESC b, which renames a LocalTalk card for good")


def is_job(data: bytes, model: ImageWriterModel, paper: Paper) -> bool:
    """Whether a file of no known kind prints something, and is all in the printer's language."""
    machine, prints = Machine(model, paper), False
    machine.unread += data
    while command := machine.step():
        if command.name in _FOREIGN:
            return False
        if machine.paper.position - machine.paper.loaded_at < _FURTHEST_BACK:
            raise InputError("the job winds the paper back past its top edge, and may jam it")
        if machine.paper.sheet > _MOST_SHEETS:
            raise InputError(f"the job has more than {_MOST_SHEETS} pages")
        prints = prints or bool(machine.line)
        machine.paper.out_of_reach()
    machine.finish()
    return prints or machine.paper.marked
