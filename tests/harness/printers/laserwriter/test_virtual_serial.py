"""The virtual LaserWriter, as a client that is not ours sees it."""

from contextlib import closing

import pytest
import serial

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.harness.printers.laserwriter.virtual_serial import SerialLaserWriter
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.serial import parse_uri

MODEL = printer_model("laserwriter")
FLUSHING = b"%%[ Flushing: rest of job (to end-of-file) will be ignored ]%%\r\n"


def connect(printer, xonxoff=True):
    return serial.Serial(parse_uri(printer.uri).device, xonxoff=xonxoff, timeout=20)


@pytest.fixture
def port():
    with virtual_printer(MODEL, "pty", LETTER) as printer, connect(printer) as port:
        yield port


@pytest.fixture
def device():
    with closing(SerialLaserWriter(MODEL, LETTER, Faults(), None)) as device:
        yield device


def test_it_answers_while_the_job_is_still_arriving(port):
    port.write(b"\x14")
    assert port.readline() == b"%%[ status: idle ]%%\r\n"
    port.write(b"6 7 mul = flush\n")
    assert port.readline() == b"42\r\n"
    port.write(b"\x14")
    assert port.readline() == b"%%[ status: waiting; source: serial 25 ]%%\r\n"
    port.write(b"\x04")
    assert port.read(1) == b"\x04"


def test_it_drops_the_eighth_bit_and_unifies_line_ends(port):
    port.write(b"(\xc1) = currentfile 3 string readstring \r\n\rx pop { = } forall\x04")
    assert port.read_until(b"\x04") == b"A\r\n10\r\n10\r\n120\r\n\x04"


def test_ctrl_c_stops_an_endless_job_and_flushes_to_ctrl_d(port):
    port.write(b"(go) = flush {} loop\n")
    assert port.readline() == b"go\r\n"
    port.write(b"\x03(lost) =\x04(next) =\x04")
    error = b"%%[ Error: interrupt; OffendingCommand: interrupt ]%%\r\n"
    assert port.read_until(b"\x04") == error + FLUSHING + b"\x04"
    assert port.read_until(b"\x04") == b"next\r\n\x04"


def test_a_job_leaves_nothing_behind(port):
    port.write(b"/x 1 def\x04/x where =\x04")
    assert port.read_until(b"\n") == b"\x04false\r\n"


def test_the_buffer_says_stop_overruns_and_resumes(device):
    device.receive(b" " * 3071)
    assert device.outgoing == b""
    device.receive(b" " * 1035)
    assert (device.outgoing, device.lost_bytes) == (b"\x13", 10)
    for _ in range(6):
        device.advance(0)
    assert device.outgoing == b"\x13\x11"


def test_a_job_that_stops_arriving_times_out(device):
    device.receive(b"1 2 ")
    device.advance(0)
    device.advance(29)
    assert device.outgoing == b""
    device.advance(31)
    error = b"%%[ Error: timeout; OffendingCommand: timeout ]%%\r\n"
    assert device.outgoing == error + FLUSHING + b"\x04"


def test_a_host_without_flow_control_loses_bytes():
    faults = Faults(paper_out_after_pages=0)
    with virtual_printer(MODEL, "pty", LETTER, faults=faults) as printer:
        with connect(printer, xonxoff=False) as port:
            port.write(b"showpage\n")
            assert port.readline() == b"%%[ PrinterError: out of paper ]%%\r\n"
            port.write(b" " * 10_000 + b"\x14")
            assert port.readline().startswith(b"\x13%%[ status: PrinterError: out of paper")
        assert printer.lost_bytes == 10_000 - 4096


def test_a_paced_line_delivers_the_job():
    with virtual_printer(MODEL, "pty", LETTER, baud=57600) as printer, connect(printer) as port:
        port.write(b"0 " + b"1 add " * 100 + b"=\x04")
        assert port.read_until(b"\x04") == b"100\r\n\x04"


def test_it_refuses_to_start_without_what_it_needs(monkeypatch, tmp_path):
    with pytest.raises(InputError, match="virtual:serial"), virtual_printer(MODEL, "x:", LETTER):
        pass
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BenchError, match="ghostscript"), virtual_printer(MODEL, "pty", LETTER):
        pass


def test_what_follows_exitserver_outlasts_even_a_job_that_is_interrupted(port):
    port.write(b"serverdict begin 0 exitserver /x 42 def\x04")
    assert b"permanent state may be changed" in port.read_until(b"\x04")
    port.write(b"/x 0 def (go) = flush {} loop\n")
    assert port.readline() == b"go\r\n"
    port.write(b"\x03\x04x =\x04")
    assert b"interrupt" in port.read_until(b"\x04")
    assert port.read_until(b"\x04") == b"42\r\n\x04"
