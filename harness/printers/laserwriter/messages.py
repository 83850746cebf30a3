"""The lines that a LaserWriter sends back, over any link."""

import re

from inkproof.harness.printers.model import JobError

FLUSHING = "%%[ Flushing: rest of job (to end-of-file) will be ignored ]%%"
COUNT_QUERY = (
    b"%!\n(%%[ pagecount: ) print statusdict begin pagecount end 20 string cvs print "
    b"(; version: ) print version print ( ]%%\\n) print flush\n"
)
PASSING = frozenset({"warming up", "resetting printer"})
"""The printer reports these as errors, but they pass without anyone's help."""
MOST_MESSAGES = 1000

_OPEN = "%%["
_STATUS_FIELD = re.compile(r"\bstatus *:", re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?|\n")
_LONGEST_LINE = 4096


def error_message(error: JobError) -> str:
    return f"%%[ Error: {error.name}; OffendingCommand: {error.command} ]%%"


def fields(line: str) -> dict[str, str]:
    """The fields of a line's bracketed message, by lower-case key. Plain output has none."""
    _, opened, rest = line.partition(_OPEN)
    body, closed, _ = rest.rpartition("]%%")
    if not (opened and closed):
        return {}
    # The offending command comes last, and may itself be a semicolon.
    pairs = (part.partition(":") for part in re.split(r";(?=[ \w]+:)", body))
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def page_count(line: str) -> int | None:
    """The number in the answer to `COUNT_QUERY`."""
    count = fields(line).get("pagecount", "")
    return int(count) if count.isdecimal() and len(count) <= 10 else None


def firmware(line: str) -> str | None:
    """What the answer to `COUNT_QUERY` says of the interpreter in the printer's ROM."""
    version = fields(line).get("version")
    return f"PostScript {version}" if version else None


def job_error(line: str) -> JobError | None:
    found = fields(line)
    return JobError(found["error"], found.get("offendingcommand", "")) if "error" in found else None


def refusal(line: str) -> str | None:
    """A spooler's own error, which is a sentence. PostScript's is one name, and has a command."""
    found = fields(line)
    words = found.get("error", "")
    return words.rstrip(".") if " " in words and "offendingcommand" not in found else None


def printer_error(line: str) -> str | None:
    """What is wrong with the engine, whether the printer volunteered it or was asked."""
    found = fields(line)
    kind, _, cause = found.get("status", "").partition(":")
    return cause.strip() if kind.lower() == "printererror" else found.get("printererror")


class LineReader:
    """Gathers the back channel into lines.

    A status reply can land in the middle of other output, even of another bracketed message.
    It is lifted out, and the line that it cut is joined again.
    """

    def __init__(self) -> None:
        self._partial = ""
        self._after_return = False

    def feed(self, data: bytes) -> list[str]:
        if not data:
            return []
        text = data.decode("latin-1").removeprefix("\n" * self._after_return)
        self._after_return = data.endswith(b"\r")
        *ended, rest = _LINE_END.split(text)
        lines = []
        for piece in ended:
            self._partial += piece
            before, opened, message = self._partial.rpartition(_OPEN)
            if opened and message.endswith("]%%") and _STATUS_FIELD.search(message):
                lines.append(opened + message)
                self._partial = before
                if len(before) <= _LONGEST_LINE:
                    continue
            lines += self.finish()
        self._partial += rest
        return lines + (self.finish() if len(self._partial) > _LONGEST_LINE else [])

    def finish(self) -> list[str]:
        """The last line of a job's output, which need not have an ending."""
        line, self._partial = self._partial.rstrip(), ""
        return [line] if line else []
