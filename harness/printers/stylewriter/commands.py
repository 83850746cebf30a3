"""The syntax of the StyleWriter's language, and the meaning of its replies."""

import struct
from typing import NamedTuple

QUERY = b"\xff\xff\xff"
RESET, RESUME = QUERY + b"I", QUERY + b"S"
STATUS, ERRORS, ROOM = QUERY + b"1", QUERY + b"2", QUERY + b"B"
VARIANT, CARTRIDGE, READING = QUERY + b"p", QUERY + b"H", QUERY + b"R"
QUERIES = (RESET, RESUME, STATUS, ERRORS, ROOM, VARIANT, CARTRIDGE, READING)

IDENTIFY, OPEN_JOB, END_PAGE, END_JOB = b"?", b"D", b"\f", b"l"
BLACK_BAND, COLOUR_BAND, BLOCK = b"R", b"c", b"G"
FAST_MODES = (b"h", b"x")
RECTANGLE = struct.Struct("<c4H")
LARGEST_BLOCK = 32768

# Bits of the replies to STATUS, ERRORS and CARTRIDGE.
BUSY, CARRIAGE_BLOCKED, ALL_PRINTED, DOOR_OPEN = 0x01, 0x04, 0x08, 0x40
IN_ERROR, WASTE_INK_FULL = 0x02, 0x80
CARTRIDGE_JAM, NO_INK, NO_PAPER, PAPER_JAM = 0x01, 0x02, 0x04, 0x08
FAULT, NO_CARTRIDGE, SMALL_PAPER = 0x10, 0x20, 0x40
COLOUR_FITTED = 0x80

_SIZES = {
    **dict.fromkeys(b"\0?DdnbsZNuPFAHBL\fEYlhx", 1),
    ord("m"): 2,
    BLACK_BAND[0]: RECTANGLE.size,
    COLOUR_BAND[0]: RECTANGLE.size,
    QUERY[0]: len(RESET),
}


class BadCommandError(Exception):
    """What makes the printer eject its sheet and reset. `size` bytes go with it."""

    def __init__(self, reason: str, size: int = 1) -> None:
        super().__init__(reason)
        self.size = size


class Band(NamedTuple):
    """A rectangle that rows will fill, from the corner of the imageable area."""

    left: int
    top: int
    row_bytes: int
    rows: int
    planes: int


def read_command(stream: bytearray) -> bytes | None:
    """The command at the start of `stream`, or None until all of it is there."""
    if not stream:
        return None
    if stream[0] == BLOCK[0]:
        length = int.from_bytes(stream[1:3], "little")
        if length > LARGEST_BLOCK:
            raise BadCommandError(f"a block of {length} bytes is too long", 3)
        size = length + 4
    elif (size := _SIZES.get(stream[0], 0)) == 0:
        raise BadCommandError("unknown command")
    if len(stream) < size:
        return None
    command = bytes(stream[:size])
    if command[0] == QUERY[0] and command not in QUERIES:
        raise BadCommandError("unknown query", size)
    if command[0] == BLOCK[0] and command[-1]:
        raise BadCommandError("a block does not end in 00", size)
    if command[0] == BLOCK[0] and QUERY in command:
        raise BadCommandError("a block holds FF FF FF, which starts a query", size)
    return command


def block(rows: bytes) -> bytes:
    return BLOCK + len(rows).to_bytes(2, "little") + rows + b"\0"


def read_band(command: bytes) -> Band:
    kind, left, top, right, bottom = RECTANGLE.unpack(command)
    if right - left + 1 < 8 or bottom < top:
        raise BadCommandError("a band is empty", len(command))
    planes = 4 if kind == COLOUR_BAND else 1
    return Band(left, top, (right - left + 1) // 8, bottom - top + 1, planes)
