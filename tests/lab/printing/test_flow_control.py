"""A slow ImageWriter, with its real buffer, behind each kind of flow control."""

import random

import pytest
import serial

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.printing.delivery import Patience, PrintError, print_job
from inkproof.lab.virtual import Faults, virtual_printer

MODEL = printer_model("imagewriter-ii")
EVERY_BYTE = bytes(range(256))
LINES = [EVERY_BYTE + random.Random(line).randbytes(44) for line in range(20)]
JOB = b"".join(b"\x1bG0300" + dots + b"\r\n" for dots in LINES) + b"\f"


def send(place, options, *, drain=2500):
    """Returns the bytes lost and the pages."""
    with virtual_printer(MODEL, place, LETTER, drain=drain) as printer:
        uri = f"{printer.uri.partition('?')[0]}?baud=115200&{options}"
        print_job(JOB, MODEL, uri, raw=True)
        pages = printer.take_pages()
        return printer.lost_bytes, pages


@pytest.mark.parametrize(
    ("place", "flow"),
    [
        *(("virtual:serial", flow) for flow in ("xonxoff", "cts")),
        *(("virtual:rfc2217", flow) for flow in ("xonxoff", "cts", "dsr", "dcd")),
    ],
)
def test_the_whole_job_arrives(place, flow):
    lost, (page,) = send(place, f"flow={flow}")
    assert lost == 0
    assert (page.pixels == emulate(JOB, MODEL, LETTER).pages[0].pixels).all()


@pytest.mark.parametrize("place", ["virtual:serial", "virtual:rfc2217"])
def test_without_flow_control_bytes_are_lost(place):
    assert send(place, "flow=none")[0] > 0


def test_pacing_alone_serves_a_printer_that_keeps_up():
    lost, pages = send("virtual:serial", "flow=none&pace=10000", drain=None)
    assert (lost, len(pages)) == (0, 1)


@pytest.mark.parametrize("flow", ["dsr", "dcd"])
def test_a_polled_line_that_stays_low_holds_every_byte(flow):
    with virtual_printer(MODEL, "virtual:rfc2217", LETTER, faults=Faults(offline=True)) as printer:
        uri = printer.uri.replace("cts", flow)
        with pytest.raises(PrintError, match="off line"):
            print_job(JOB, MODEL, uri, raw=True, patience=Patience(silence=0, paper=0))
        printer.attend()
        print_job(JOB, MODEL, uri.replace("9600", "115200"), raw=True)
        assert (len(printer.take_pages()), printer.lost_bytes) == (1, 0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
def test_pyserials_own_client_reaches_the_virtual_port():
    with virtual_printer(MODEL, "virtual:rfc2217", LETTER) as printer:
        url = printer.uri.partition("?")[0] + "?timeout=60"
        with serial.serial_for_url(url, timeout=60) as port:
            port.write(b"\x1b?\r")
            assert port.read(4) == b"IW10"
