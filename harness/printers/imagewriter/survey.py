"""Finds the commands in a job that its sender has to know of. Dots can look like any of them."""

from dataclasses import dataclass, field

from inkproof.harness.printers.imagewriter.commands import read_command
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.imagewriter.settings import SEVEN_BITS


@dataclass
class Part:
    """A job is parted at its resets, as the printer loses whatever arrives during one."""

    data: bytearray = field(default_factory=bytearray)
    questions: int = 0
    """How often it asks for the printer's identity."""
    colour: bool = False
    reset: bytes = b""
    """The command that follows the part, unless it is the last."""


def survey(job: bytes, model: ImageWriterModel) -> list[Part]:
    unread, parts, seven_bits = bytearray(job), [Part()], True
    while command := read_command(unread, model.lacks, seven_bits):
        part, text = parts[-1], bytes(unread[: command.size])
        del unread[: command.size]
        if command.name == "c":
            part.reset, seven_bits = text, True
            parts.append(Part())
            continue
        part.data += text
        part.questions += command.name == "?"
        part.colour |= command.name == "K" and command.number > 0
        if command.name in ("D", "Z") and int.from_bytes(command.data, "little") & SEVEN_BITS:
            seven_bits = command.name == "D"
    parts[-1].data += unread
    return parts
