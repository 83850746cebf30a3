import os
import select
import socket
import sys
import termios
from contextlib import closing, suppress

import pytest

from inkproof.transports import LinkError, UriError, open_link
from inkproof.transports.serial import parse_uri


@pytest.fixture
def pty():
    printer, host = os.openpty()
    yield printer, f"serial:{os.ttyname(host)}"
    os.close(host)
    with suppress(OSError):
        os.close(printer)


@pytest.mark.parametrize(
    ("uri", "settings"),
    [
        ("serial:/dev/x", ("/dev/x", 9600, "xonxoff", 8, "none", 1)),
        ("serial:///dev/a%20b?baud=1200&flow=cts", ("/dev/a b", 1200, "cts", 8, "none", 1)),
        ("serial:/dev/x?bits=7+parity=even+flow=soft", ("/dev/x", 9600, "xonxoff", 7, "even", 1)),
    ],
)
def test_both_spellings(uri, settings):
    assert parse_uri(uri) == (*settings, None)


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("/dev/x", "must start with serial:, file:"),
        ("serial:", "names no port"),
        ("serial:/dev/x?baud=fast", "baud must be a number"),
        ("serial:/dev/x?flow=maybe", "choose from xonxoff, cts, dsr, dcd, none"),
        ("serial:/dev/x?speed=1", "unknown option 'speed'"),
        ("file:", "names no file"),
    ],
)
def test_a_bad_uri_says_what_is_wrong(uri, message):
    with pytest.raises(UriError, match=message):
        open_link(uri)


def test_a_missing_port(tmp_path):
    with pytest.raises(LinkError, match="no such port"):
        open_link(f"serial:{tmp_path}/tty")


def test_a_port_in_use(pty):
    with closing(open_link(pty[1])), pytest.raises(LinkError, match="another program"):
        open_link(pty[1])


def test_every_byte_passes_without_flow_control(pty):
    printer, uri = pty
    every = bytes(range(256))
    with closing(open_link(f"{uri}?flow=none")) as link:
        assert link.exchange(every, 5).sent == 256
        link.finish(5)
        assert os.read(printer, 999) == every
        os.write(printer, every)
        assert link.exchange(b"", 5).received == every


def test_only_xon_lifts_xoff_and_the_wait_is_one_sleep(pty, monkeypatch):
    printer, uri = pty
    attributes = termios.tcgetattr(printer)
    attributes[0] |= termios.IXANY
    termios.tcsetattr(printer, termios.TCSANOW, attributes)
    with closing(open_link(uri)) as link:
        os.write(printer, b"\x13s")
        assert link.exchange(b"", 5).received == b"s"
        waits, real_select = [], select.select
        monkeypatch.setattr(select, "select", lambda *a: waits.append(a[3]) or real_select(*a))
        assert link.exchange(b"job", 0.05) == (0, b"", True)
        assert waits == [0.05]
        os.write(printer, b"\x11")
        assert link.exchange(b"job", 5) == (3, b"", False)


def test_a_port_that_goes_away(pty):
    with closing(open_link(pty[1])) as link:
        os.close(pty[0])
        with pytest.raises(LinkError, match="cable"):
            link.exchange(b"job", 5)


def test_a_terminal_is_no_file(pty):
    with pytest.raises(UriError, match="use serial:"):
        open_link(pty[1].replace("serial:", "file:"))


def test_a_file_that_takes_nothing_does_not_hold_us(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(UriError, match="cannot write"):
        open_link(f"file:{pipe}")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with closing(open_link(f"file:{pipe}")) as link:
        assert 0 < link.exchange(bytes(4 << 20), 5).sent < 4 << 20
        assert link.exchange(b"more", 0) == (0, b"", True)
    os.close(reader)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what a socket still holds")
def test_a_socket_job_is_not_finished_until_it_has_left():
    with socket.create_server(("127.0.0.1", 0)) as server:
        uri = f"socket://127.0.0.1:{server.getsockname()[1]}?waiteof=false"
        with closing(open_link(uri)) as link:
            while link.exchange(bytes(1 << 20), 0).sent:
                pass
            with pytest.raises(LinkError, match="did not finish the job"):
                link.finish(0.05)
