"""The USB link through the real libusb, with umockdev in place of the kernel."""

import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import usb.core

from inkproof.transports import LinkError, UriError, open_link
from support.data import need

DEBIAN_PYTHON = "/usr/bin/python3"
PRINTER = Path(__file__).parents[1] / "support" / "usb_printer.py"
JOB = bytes(range(256)) * 40
PRELUDE = """
from inkproof.harness.printers import printer_model
from inkproof.lab.printing.delivery import Patience, print_job
from inkproof.transports import open_link
JOB, URI = bytes(range(256)) * 40, "usb://1209:0001"
"""


@pytest.fixture
def host(tmp_path):
    """Runs a program beside the printer, and returns its output and what the printer met."""
    need(shutil.which("umockdev-wrapper"), "umockdev is missing; install the package umockdev")
    probe = [DEBIAN_PYTHON, "-c", "import gi; gi.require_version('UMockdev', '1.0')"]
    need(subprocess.run(probe).returncode == 0, "install python3-gi and gir1.2-umockdev-1.0")

    def run(program, **settings):
        report = tmp_path / "report.json"
        printer = [DEBIAN_PYTHON, PRINTER, json.dumps({"report": str(report), **settings})]
        command = ["umockdev-wrapper", *printer, sys.executable, "-c", PRELUDE + program]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert report.exists(), result.stderr
        met = json.loads(report.read_text())
        return result.stdout + result.stderr, bytes.fromhex(met["received"]), met["events"]

    return run


@pytest.mark.parametrize("two_way", [True, False])
def test_every_byte_arrives_and_the_kernel_gets_its_driver_back(host, two_way):
    said, received, events = host(
        "print_job(JOB, printer_model('imagewriter-ii'), URI)", two_way=two_way
    )
    assert received == JOB, said
    assert events == ["detach", "claim", "release", "attach"]


def test_device_id_status_and_replies(host):
    program = "link = open_link(URI)\n"
    program += "print(link.device_id()['MDL'], link.trouble(), link.exchange(b'', 30).received)"
    assert host(program, reply="hello")[0].startswith("Test Printer None b'hello'")


def test_doctor_shows_the_device_id(host):
    program = """
from inkproof.lab.bench.file import Bench
from inkproof.lab.bench.doctor import diagnose
bench = Bench(printers={"p": {"model": "imagewriter-ii", "uri": URI}})
print(*(check for check in diagnose(bench, ["p"]) if check.step == "device ID"))
"""
    said, received, _ = host(program)
    assert ("MDL Test Printer" in said, received) == (True, b"")


def test_a_printer_that_stops_mid_write_is_asked_why_and_gets_no_byte_twice(host):
    program = "print_job(JOB, printer_model('imagewriter-ii'), URI, patience=Patience(paper=0))"
    said, received, events = host(program, room=4480)
    assert "the printer reports: out of paper" in said
    assert (received, events[-1]) == (JOB[:4480], "attach")


def test_a_stylewriter_is_refused_on_a_one_way_interface(host):
    said, received, events = host(
        "print_job(JOB, printer_model('stylewriter'), URI)", two_way=False
    )
    assert "needs a two-way link" in said
    assert (received, events[-1]) == (b"", "attach")


def test_an_absent_device(host):
    assert "there is no USB device 1209:0002" in host("open_link('usb://1209:2')")[0]


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (
            usb.core.USBError("Access denied", errno=errno.EACCES),
            'SUBSYSTEM=="usb", ATTR{idVendor}=="1209", ATTR{idProduct}=="0001"',
        ),
        (usb.core.NoBackendError(), "apt install libusb-1.0-0"),
    ],
)
def test_what_to_set_up_is_named(monkeypatch, error, message):
    def find(**ids):
        raise error

    monkeypatch.setattr(usb.core, "find", find)
    with pytest.raises(LinkError) as caught:
        open_link("usb://1209:0001")
    assert message in str(caught.value)


def test_a_uri_without_numbers():
    with pytest.raises(UriError, match="as lsusb shows"):
        open_link("usb://Apple/Printer")


def test_discovery_lists_the_printer_and_leaves_the_kernels_driver_on_it(host):
    program = "from inkproof.lab.bench.discovery import discover\n"
    said, received, events = host(program + "print([f.uri for f in discover(kinds=['usb']).found])")
    assert (said.splitlines()[0], received, events) == ("['usb://1209:0001']", b"", [])


def test_the_pl2305_is_one_way_and_is_reset_after_a_job_and_kept_from_the_kernel(host):
    program = "link = open_link(URI := 'usb://067b:2305'); print(link.two_way); link.close()\n"
    program += "print(print_job(JOB, printer_model('laserwriter'), URI).messages)"
    said, received, events = host(program, ids=[0x067B, 0x2305], reply="noise\n")
    assert (said.split()[:2], received) == (["False", "[]"], JOB)
    assert events == ["detach", "claim", "release", "detach", "claim", "soft reset", "release"]


def test_a_status_that_is_always_zero_is_no_trouble(host):
    assert host("print(open_link(URI).trouble())", status=[0])[0].startswith("None")


def test_quirks_can_be_chosen(host):
    assert host("print(open_link(URI + '?quirks=unidir').two_way)")[0].startswith("False")
    with pytest.raises(UriError, match="any of unidir,soft-reset,no-reattach"):
        open_link("usb://1209:0001?quirks=slow")
