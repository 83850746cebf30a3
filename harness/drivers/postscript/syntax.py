"""Numbers, strings and other people's code, spelt so that they survive a 7-bit serial line."""

import re

_UNSAFE_IN_STRING = re.compile(rb"[^ -~]|[()\\]")
_STRING_PIECE = 48  # escaped, a piece stays well inside DSC's 255 columns
_NEEDS_THOUGHT = re.compile(rb"\\[ -~]?|[()%\n]|[^\t\n -~]")


def numbers(*values: float) -> str:
    return " ".join(_number(value, 3) for value in values)


def precise(*values: float) -> str:
    """For a matrix, whose error grows with the distance from the origin."""
    return " ".join(_number(value, 6) for value in values)


def _number(value: float, places: int) -> str:
    text = f"{value:.{places}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def string(data: bytes) -> str:
    pieces = (data[at : at + _STRING_PIECE] for at in range(0, len(data), _STRING_PIECE))
    escaped = (_UNSAFE_IN_STRING.sub(_octal, piece).decode() for piece in pieces)
    return "(" + "\\\n".join(escaped).replace("\n%", "\n\\045") + ")"


def _octal(match: re.Match[bytes]) -> bytes:
    return b"\\%03o" % match[0][0]


class CodeFilter:
    """Makes embedded PostScript 7-bit without changing what it means.

    One string may run through several comments, so this remembers where it is. Control bytes
    must go too: on the serial line, some of them end the job or stop the flow.
    """

    def __init__(self) -> None:
        self._depth = 0
        self._in_comment = False
        self._escaping = False
        self._line_start = True

    def feed(self, code: bytes) -> str:
        code = (b"\\" if self._escaping else b"") + code.replace(b"\r\n", b"\n")
        self._escaping = False
        cleaned = _NEEDS_THOUGHT.sub(self._replace, code.replace(b"\r", b"\n"))
        if cleaned:
            self._line_start = cleaned.endswith(b"\n")
        return cleaned.decode("ascii")

    def _replace(self, match: re.Match[bytes]) -> bytes:
        found = match[0]
        if found == b"\n":
            self._in_comment = False
            return found
        if self._in_comment:
            return found if b" " <= found[:1] <= b"~" else b"?"
        if found == b"%":
            self._in_comment = not self._depth
            at_start = match.string[match.start() - 1] == 10 if match.start() else self._line_start
            # At the start of a line it could pass for one of the job's own DSC comments.
            return (b"\\045" if self._depth else b" %") if at_start else found
        if found[:1] == b"\\":
            return self._backslash(match)
        if found in b"()":
            self._depth = max(self._depth + (1 if found == b"(" else -1), 0)
            return found
        if self._depth:
            return _octal(match)
        return b"_%02X" % found[0] if found[0] > 127 else b" "

    def _backslash(self, match: re.Match[bytes]) -> bytes:
        found = match[0]
        if not self._depth:
            self._depth = int(found == b"\\(")
            self._in_comment = found == b"\\%"
            return found
        if len(found) == 2 or match.string[match.end() : match.end() + 1] == b"\n":
            return found
        # Before a byte that is about to be escaped anyway, or at the end of this piece.
        self._escaping = match.end() == len(match.string)
        return b""
