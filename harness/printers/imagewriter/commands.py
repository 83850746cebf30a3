"""The syntax of the ImageWriter's language: where each command starts and ends."""

import re
from typing import NamedTuple

ESC = b"\x1b"
CR, LF, FF, CANCEL = b"\r", b"\n", b"\f", b"\x18"
XON, XOFF = b"\x11", b"\x13"
SELF_ID = ESC + b"?" + CR

UNKNOWN = "unknown"
MALFORMED = "malformed"
CHARACTER = "character"


class _Form(NamedTuple):
    """After the letter come digits, then a fixed number of bytes or some for each one counted."""

    digits: int = 0
    fixed: int = 0
    each: int = 0


_FORMS = {
    letter: form
    for letters, form in (
        ("nNEeqQpPABfrv0><oOmM!\"XYwWxyz123456&$-+'*c?k", _Form()),
        ("Klast=@", _Form(1)),
        ("T", _Form(2)),
        ("Lu", _Form(3)),
        ("FHh", _Form(4)),
        ("GS", _Form(4, each=1)),
        ("g", _Form(3, each=8)),
        ("C", _Form(4, each=3)),
        ("V", _Form(4, fixed=1)),
        ("U", _Form(4, fixed=3)),
        ("R", _Form(3, fixed=1)),
        ("DZ", _Form(fixed=2)),
    )
    for letter in letters
}
_SEVEN_BITS = bytes(range(128)) * 2
MOST_TABS = 32
_MOST_CUSTOM_CHARACTERS = 256
_END_OF_CHARACTERS = 0x04
_FEED_LINES = 0x1F
_PADDING = re.compile(rb"\0+")


class Command(NamedTuple):
    """`name` is an escape's letter, a control character, or one of the three words above."""

    name: str
    size: int
    number: int = 0
    data: bytes = b""


def read_command(stream: bytearray, lacks: bytes, seven_bits: bool) -> Command | None:
    """The command at the start of `stream`, or None until all of it is there."""
    if not stream:
        return None
    if not stream[0] and (padding := _PADDING.match(stream)):
        return Command("\0", padding.end())
    code = stream[0] & 0x7F if seven_bits else stream[0]
    if code not in (ESC[0], _FEED_LINES):
        return Command(chr(code) if code < 0x20 else CHARACTER, 1, code)
    if len(stream) < 2:
        return None
    second = stream[1] & 0x7F
    if code == _FEED_LINES:
        lines = second - ord("0")
        return Command(chr(code) if 1 <= lines <= 15 else MALFORMED, 2, lines)
    letter = chr(second)
    if letter in "()":
        return _read_tabs(letter, stream)
    if letter == "I":
        return _read_characters(stream)
    if letter not in _FORMS or second in lacks:
        return Command(UNKNOWN, 2)
    return _read_form(letter, _FORMS[letter], stream)


def _read_form(letter: str, form: _Form, stream: bytearray) -> Command | None:
    start = 2 + form.digits
    if len(stream) < start:
        return None
    number = _number(stream[2:start]) if form.digits else 0
    if number is None:
        return Command(MALFORMED, start)
    end = start + form.fixed + form.each * number
    return Command(letter, end, number, bytes(stream[start:end])) if len(stream) >= end else None


def _number(digits: bytearray) -> int | None:
    text = digits.translate(_SEVEN_BITS).replace(b" ", b"0")
    return int(text) if text.isdigit() else None


def _read_tabs(letter: str, stream: bytearray) -> Command | None:
    """The stops come back in `data`, as digits with commas between."""
    stops = []
    for end in range(6, 6 + 4 * MOST_TABS, 4):
        if len(stream) < end:
            return None
        stop, mark = _number(stream[end - 4 : end - 1]), chr(stream[end - 1] & 0x7F)
        if stop is None or mark not in ",.":
            break
        stops.append(b"%d" % stop)
        if mark == ".":
            return Command(letter, end, data=b",".join(stops))
    return Command(MALFORMED, end)


def custom_width(letter: int) -> int:
    """How many columns follow a custom character's width letter, or 0 if it is not one."""
    width = (letter & 0x5F) - ord("A") + 1
    return width if 1 <= width <= 16 else 0


def _read_characters(stream: bytearray) -> Command | None:
    at = 2
    for _ in range(_MOST_CUSTOM_CHARACTERS):
        if at < len(stream) and stream[at] == _END_OF_CHARACTERS:
            return Command("I", at + 1, data=bytes(stream[2:at]))
        if at + 2 > len(stream):
            return None
        if not (width := custom_width(stream[at + 1])):
            return Command(MALFORMED, at + 2)
        at += 2 + width
    return Command(MALFORMED, min(at, len(stream)))


def cut_short(stream: bytearray, lacks: bytes) -> Command | None:
    """The whole columns of a graphics command that lacks its end."""
    letter = chr(stream[1] & 0x7F) if len(stream) > 2 else ""
    form = _FORMS.get(letter)
    if not form or not form.each or letter.encode() in lacks:
        return None
    data = stream[2 + form.digits :]
    whole = len(data) - len(data) % 3 if letter == "C" else len(data)
    return Command(letter, len(stream), data=bytes(data[:whole]))


def spell(command: bytes) -> str:
    """The start of a command as a person would write it, such as `ESC G 0 1 6 0`."""
    return " ".join(
        "ESC" if code == ESC[0] else chr(code) if 0x20 < code < 0x7F else f"0x{code:02X}"
        for code in command[:6]
    )
