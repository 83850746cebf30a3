"""The line printer daemon protocol of RFC 1179, both ends, without the I/O."""

import re
import unicodedata

YES, NO = b"\0", b"\1"
END_OF_FILE = b"\0"
JOB_NUMBERS = 1000

_RECEIVE_JOB, _SHORT_STATE, _LONG_STATE = b"\2", b"\3", b"\4"
_PRINT_WAITING, _REMOVE_JOBS = b"\1", b"\5"
_ABORT, _CONTROL_FILE, _DATA_FILE = b"\1", b"\2", b"\3"
_FILE_HEADER = re.compile(rb"([\2\3])(\d{1,15}) (\S+)\s*")
_LONGEST_LINE = 1024
_MOST_COPIES = 100
_MOST_FILES = 52  # dfA to dfz
# RFC 1179, section 7
_LONGEST_NAME, _LONGEST_TITLE = 31, 99


def job_opening(queue: str) -> bytes:
    return _RECEIVE_JOB + queue.encode() + b"\n"


def job_preamble(size: int, title: str, user: str, host: str, number: int) -> list[bytes]:
    """The control file's header, that file, and the data's header. The server answers each."""
    host, user = (re.sub(r"[^\w.-]", "_", _plain(name))[:_LONGEST_NAME] for name in (host, user))
    title = _plain(title)[:_LONGEST_TITLE]
    suffix = f"A{number % JOB_NUMBERS:03}{host}"
    # `l` prints the file with its control characters left in.
    lines = (f"H{host}", f"P{user}", f"J{title}", f"ldf{suffix}", f"Udf{suffix}", f"N{title}")
    control = "".join(f"{line}\n" for line in lines).encode()
    return [
        _CONTROL_FILE + f"{len(control)} cf{suffix}\n".encode(),
        control + END_OF_FILE,
        _DATA_FILE + f"{size} df{suffix}\n".encode(),
    ]


def _plain(text: str) -> str:
    """Printable ASCII. A line break would start a command of the text's own choosing."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "?", "".join(letters))


class LpdReceiver:
    """A server's side of one connection. It keeps files in memory and never opens their names.

    Send what is in `outgoing`, and close the connection when `done`. With `queued`, the names of
    earlier data files, it adds to them and refuses one that comes again.
    """

    def __init__(self, queue: str, largest_job: int, queued: set[bytes] | None = None) -> None:
        self.outgoing = bytearray()
        self.done = False
        self._queue, self._largest = queue.encode(), largest_job
        self._queued = queued
        self._unparsed = bytearray()
        self._receiving = False
        self._header: tuple[bytes, int, bytes] | None = None
        self._files: dict[bytes, bytes] = {}
        self._wanted: list[bytes] = []

    def receive(self, data: bytes) -> list[bytes]:
        """Returns the jobs that are now whole. Empty `data` is the end of the connection."""
        self._unparsed += data
        jobs = []
        while not self.done and (self._read_file(not data) if self._header else self._read_line()):
            if self._wanted and all(name in self._files for name in self._wanted):
                jobs += [self._files[name] for name in self._wanted]
                self._files, self._wanted = {}, []
        self.done = self.done or not data
        return jobs

    @property
    def _room(self) -> int:
        return self._largest - sum(map(len, self._files.values()))

    def _read_line(self) -> bool:
        end = self._unparsed.find(b"\n", 0, _LONGEST_LINE)
        if end < 0:
            if len(self._unparsed) >= _LONGEST_LINE:
                self._refuse()
            return False
        line = bytes(self._unparsed[:end])
        del self._unparsed[: end + 1]
        (self._subcommand if self._receiving else self._command)(line)
        return True

    def _command(self, line: bytes) -> None:
        code, known = line[:1], line[1:].split()[:1] == [self._queue]
        if code == _RECEIVE_JOB and known:
            self._receiving = True
            self.outgoing += YES
        elif code in (_SHORT_STATE, _LONG_STATE):
            self.outgoing += b"no entries\n" if known else b"no such queue\n"
            self.done = True
        elif code in (_PRINT_WAITING, _REMOVE_JOBS):
            self.done = True  # Nothing ever waits here, and these have no reply.
        else:
            self._refuse()

    def _subcommand(self, line: bytes) -> None:
        header = _FILE_HEADER.fullmatch(line)
        if line == _ABORT:
            self._files, self._wanted = {}, []
        elif header and int(header[2]) <= self._room and len(self._files) <= _MOST_FILES:
            self._header = header[1], int(header[2]), header[3]
        else:
            self._refuse()
            return
        self.outgoing += YES

    def _read_file(self, ended: bool) -> bool:
        if not self._header:
            return False
        kind, size, name = self._header
        # Section 6.3: a data file of size 0 lasts until the end of the connection.
        if kind == _DATA_FILE and not size:
            if len(self._unparsed) > self._room:
                self._refuse()
            if self.done or not ended:
                return False
            size = len(self._unparsed)
            self._unparsed += END_OF_FILE
        if len(self._unparsed) <= size:
            return False
        self._header = None
        content, mark = bytes(self._unparsed[:size]), self._unparsed[size : size + 1]
        del self._unparsed[: size + 1]
        if mark != END_OF_FILE or name in (self._queued or ()):
            self._refuse()
            return False
        if kind == _DATA_FILE:
            self._files[name] = content
            if self._queued is not None:
                self._queued.add(name)
        else:
            # A line that starts in lower case prints a file, and is repeated for each copy.
            self._wanted = re.findall(rb"(?m)^[a-z](\S+)", content)[:_MOST_COPIES]
        self.outgoing += YES
        return True

    def _refuse(self) -> None:
        self.outgoing += NO
        self.done = True
