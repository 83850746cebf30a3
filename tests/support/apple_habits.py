"""How Apple's drivers talk to a printer, for a stand-in whose pages come from a driver model."""

import os
import re
import select
import termios
import time
import tty
from contextlib import closing

from inkproof.harness.printers.imagewriter.commands import read_command
from inkproof.harness.printers.stylewriter import commands as stylewriter
from inkproof.transports.appletalk import PapLink

PATIENCE = 30
COPYRIGHT = b"%% \xa9 The stand-in's maker\r"
PREP_QUERY = b"%!PS-Adobe-2.0 Query\r%%?BeginQuery\ruserdict /prep known = flush\r%%?EndQuery\r"
EXIT_SERVER = b"%!PS-Adobe-2.0 ExitServer\r" + COPYRIGHT + b"serverdict begin 0 exitserver\r"
# A lasting setting, a firmware patch that is skipped, a dictionary, and a tail that is dropped.
PREP = (
    b"statusdict begin 5 45 90 setdefaulttimeouts end\r"
    b"serverdict begin false\r"
    b"{ /hooks [ //execjob //setrealdevice ] def currentfile eexec }\r"
    b"{ currentfile 4 string readstring clear } ifelse\rC0DE end\r"
    b"/prep 1 dict def\r"
    b"currentfile flushfile\rC0DEC0DE\r"
)
BINARY_QUERY = (
    b"%!PS-Adobe-3.0 Query\r%%?BeginQuery: ADOIsBinaryOK?\r(True\\n) print\r%%?EndQuery: Unknown\r"
    b"flush\r"
)
MARGIN, LOADED = 72, 130  # in 1/144 in


class Pap:
    def __init__(self, link):
        self.link, self.heard = link, b""

    def write(self, data):
        while data:
            sent, received, _ = self.link.exchange(data, 1)
            data, self.heard = data[sent:], self.heard + received

    def ask(self, data, end=b"\n"):
        """With no end of file: the answer has to come first."""
        self.write(data)
        deadline = time.monotonic() + PATIENCE
        while end not in self.heard:
            assert time.monotonic() < deadline, f"no answer to {data!r}"
            self.heard += self.link.exchange(b"", 0.1).received
        answer, _, self.heard = self.heard.partition(end)
        return answer

    def end(self, data=b"%%EOF\r"):
        self.write(data)
        self.link.finish(PATIENCE)
        assert self.link.await_end(PATIENCE)
        heard, self.heard = self.heard + self.link.exchange(b"", 0).received, b""
        return heard


def as_laserwriter_5(job, uri):
    """It leaves a dictionary in the printer and then counts on it. Gives PrError."""
    with closing(PapLink(uri)) as link:
        pap = Pap(link)
        known = pap.ask(PREP_QUERY)
        pap.end()
        if known != b"true":
            assert b"exitserver" in pap.ask(EXIT_SERVER)
            assert pap.end(PREP) == b""
        return _document(pap, b"%!PS-Adobe-2.0\r" + COPYRIGHT + b"%%Pages: 1\rprep pop\r" + job)


def as_laserwriter_8(job, uri):
    """Its queries and its document are one job, which is binary if the printer says it may be."""
    with closing(PapLink(uri)) as link:
        pap = Pap(link)
        data = b"\4\xff" if pap.ask(BINARY_QUERY) == b"True" else b"ok"
        reading = b"currentfile 2 string readstring %b pop pop (caf\x8e) pop\r" % data
        return _document(pap, b"%%EOF\r%!PS-Adobe-3.0\r%%Pages: 1\r" + reading + job)


def _document(pap, document):
    """A driver that hears of an error leaves out the rest."""
    for start in range(0, len(document), 4096):
        pap.write(document[start : start + 4096])
        while not pap.link.delivered:
            pap.heard += pap.link.exchange(b"", 0.01).received
        if b"Error" in pap.heard:
            break
    return -8133 * (b"Error" in pap.end(b"\r"))


def with_line_feeds_only(job, form_length):
    """Our ImageWriter job, moved as Apple's are: from and to paper that is loaded further."""

    def feed(steps):
        lines = [min(99, abs(steps) - done) for done in range(0, abs(steps), 99)]
        return b"\x1br" * (steps < 0) + b"".join(b"\x1bT%02d\n" % n for n in lines) + b"\x1bf"

    unread, dots, spacing = bytearray(job), b"", 0
    top = 0
    out = b"\x1bH%04d" % form_length + feed(-76) + feed(18)
    wanted, at = 0, MARGIN
    while command := read_command(unread, b"", False):
        text = bytes(unread[: command.size])
        del unread[: command.size]
        if command.name == "T":
            spacing = command.number
        elif command.name == "\n":
            wanted += spacing
        elif command.name == "\f":
            wanted = top = top + form_length
        elif command.name == "\r":
            out, at, dots = out + feed(wanted - at) + dots + text, wanted, b""
        elif command.name not in "Hv":
            dots += text
    return out + dots + feed(top + LOADED - at) + bytes(7) + b" "


def through_the_card(job, uri, asks):
    """One small write at a time, with the status between. It ends its job by closing."""
    with closing(PapLink(uri)) as link:
        pap = Pap(link)
        if asks:
            assert pap.ask(b"\x1b?", b"\r").startswith(b"LQ1")
        for start in range(0, len(job), 512):
            pap.write(job[start : start + 512])
            assert link.status().trouble is None
        if asks:
            assert pap.ask(b"\x1b?", b"\r").startswith(b"LQ1")
        while not link.delivered:
            link.exchange(b"", 0.01)


class SerialPort:
    """As Basilisk II opens a path: raw, and with CTS if the driver asks for it."""

    def __init__(self, path, handshake):
        assert not path.startswith("|"), "a command is hung up on before it has the last bytes"
        self._port = os.open(path, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self._port, termios.TCSANOW)
        settings = termios.tcgetattr(self._port)
        settings[2] |= termios.CRTSCTS * handshake
        termios.tcsetattr(self._port, termios.TCSANOW, settings)

    def write(self, data):
        while data:
            data = data[os.write(self._port, data) :]

    def read(self, size):
        data = b""
        while len(data) < size:
            assert select.select([self._port], [], [], PATIENCE)[0], "the printer does not answer"
            data += os.read(self._port, size - len(data))
        return data

    def close(self):
        os.close(self._port)


def to_an_imagewriter(job, path):
    with closing(SerialPort(path, handshake=True)) as port:
        port.write(b"\x1b?\r")
        heard = b""
        while not re.search(rb"(IW10|LQ1).*\r", heard):
            heard += port.read(1)
        port.write(job)


def to_a_stylewriter(job, path):
    """It reads three bytes of the name whatever follows, and asks for fast mode."""
    with closing(SerialPort(path, handshake=False)) as port:
        port.write(stylewriter.RESET + b"?")
        assert port.read(3) in (b"SW\r", b"SW3")
        port.write(stylewriter.ERRORS)
        assert port.read(1) == b"\0"
        port.write(b"h")
        unread = bytearray(job)
        while command := stylewriter.read_command(unread):
            del unread[: len(command)]
            room = 0
            while room < len(command):
                port.write(stylewriter.ROOM)
                room = port.read(1)[0] * 256
            port.write(command)
