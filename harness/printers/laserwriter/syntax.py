"""Just enough PostScript syntax to tell a job's code from its strings and comments."""

import re
from collections.abc import Iterator
from itertools import filterfalse, groupby
from operator import itemgetter
from unicodedata import combining, normalize

from inkproof.harness.printers.model import JobError

_NEXT_IN_CODE = re.compile(rb"[(%]")
_NEXT_IN_STRING = re.compile(rb"[()\\]")
_END_OF_COMMENT = re.compile(rb"[\r\n\f]")
_NOT_TEXT = re.compile(rb"[^\t\n\f\r -~]")
_NOT_IN_A_STATUS = re.compile(r"[^ -~]|[%:;]")
# Hex strings are matched whole, so that the end of one is not taken for half of ">>".
_ANGLES = re.compile(rb"<<|<~|<[0-9A-Fa-f\s]*>|>>")
_MOST_HELD = 256
_TRIPWIRES = {"<<": "level2.open", ">>": "level2.close", "<~": "level2.ascii85"}


def literal(text: str) -> str:
    """A 7-bit PostScript string that stays a string whatever the text holds."""
    escaped = (
        chr(byte) if 32 <= byte < 127 and byte not in b"()\\%" else f"\\{byte:03o}"
        for byte in text.encode("mac_roman", "replace")
    )
    return f"({''.join(escaped)})"


def job_label(name: str) -> bytes:
    """Goes ahead of a job, so that the printer's status names it.

    The name comes back as it is in every status, so it holds nothing that means something there.
    Without its eighth bit, a Macintosh's "Ñ" is the end of a job.
    """
    unaccented = "".join(filterfalse(combining, normalize("NFKD", name)))
    plain = _NOT_IN_A_STATUS.sub("_", unaccented[:80])
    return f"%!\nstatusdict /jobname {literal(plain)} put\n".encode()


def executable_names(job: bytes) -> set[bytes]:
    """The names that a job's code runs, leaving out those that it only quotes."""
    code = b" ".join(piece for is_code, piece in _Splitter().split(job) if is_code)
    return {name for name in re.findall(rb"/?[^\s<>\[\]{}/)]+", code) if name[:1] != b"/"}


def with_plain_text(job: bytes, unwanted: re.Pattern[bytes], *, strings: bool) -> bytes:
    """Blanks these bytes out of the comments. With `strings`, it escapes them there too."""

    def escaped(found: re.Match[bytes]) -> bytes:
        return b"\\%03o" % found[0][-1] if unwanted.match(found[0][-1:]) else found[0]

    # An escape is matched whole, as a backslash before such a byte means nothing.
    in_string = re.compile(rb"\\.|" + unwanted.pattern, re.DOTALL)
    pieces = []
    for is_code, parts in groupby(_Splitter().split(job), key=itemgetter(0)):
        piece = b"".join(part for _, part in parts)
        if not is_code and piece.startswith(b"%"):
            piece = unwanted.sub(b"?", piece)
        elif not is_code and strings:
            piece = in_string.sub(escaped, piece)
        pieces.append(piece)
    return b"".join(pieces)


class _Splitter:
    """Cuts a job, as it arrives, into pieces that are code and pieces that are not."""

    def __init__(self) -> None:
        self._depth = 0
        self._in_comment = False
        self._escaped = False

    def split(self, data: bytes) -> Iterator[tuple[bool, bytes]]:
        start = 0
        while start < len(data):
            if self._in_comment or self._depth:
                end = self._skip_text(data, start)
                yield False, data[start:end]
            elif opener := _NEXT_IN_CODE.search(data, start):
                end = opener.end()
                self._in_comment = opener[0] == b"%"
                self._depth = int(opener[0] == b"(")
                yield True, data[start : end - 1]
                yield False, opener[0]
            else:
                end = len(data)
                yield True, data[start:]
            start = end

    def _skip_text(self, data: bytes, start: int) -> int:
        if self._escaped:
            self._escaped = False
            return start + 1
        found = (_END_OF_COMMENT if self._in_comment else _NEXT_IN_STRING).search(data, start)
        if not found:
            return len(data)
        self._in_comment = False
        self._escaped = found[0] == b"\\"
        self._depth += {b"(": 1, b")": -1}.get(found[0], 0)
        return found.end()


class Level1Filter:
    """Makes Ghostscript's scanner fail where a Level 1 scanner does.

    Level 2 tokens become `//name`, which fails as it is read, even in a procedure that never
    runs. Raw binary data ends the filtering, as nothing after it can be told from code.
    """

    def __init__(self) -> None:
        self._splitter = _Splitter()
        self._held = b""
        self._binary = False

    def feed(self, data: bytes) -> bytes:
        data = self._held + data
        # A token may be cut in two by the end of what has arrived.
        whole = data.rstrip(b"<>")
        if len(data) - len(whole) > _MOST_HELD:
            whole = data
        self._held = data[len(whole) :]
        return self._filter(whole)

    def finish(self) -> bytes:
        held, self._held = self._held, b""
        return self._filter(held)

    def _filter(self, data: bytes) -> bytes:
        pieces = []
        for is_code, piece in self._splitter.split(data):
            self._binary = self._binary or (is_code and bool(_NOT_TEXT.search(piece)))
            pieces.append(_ANGLES.sub(_tripwire, piece) if is_code and not self._binary else piece)
        return b"".join(pieces)


def _tripwire(token: re.Match[bytes]) -> bytes:
    name = _TRIPWIRES.get(token[0].decode())
    return f" //{name} ".encode() if name else token[0]


def as_on_level1(error: JobError) -> JobError:
    """Turns the failure that `Level1Filter` arranged into the one that the printer reports."""
    for token, name in _TRIPWIRES.items():
        if error.command == name:
            return JobError("syntaxerror", token)
    return error
