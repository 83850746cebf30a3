"""What `discover` finds, and what it leaves alone."""

import json
import os
import select
import shutil
import subprocess
import sys

import pytest
import usb.core
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.bench import discovery
from inkproof.lab.bench.discovery import Found, discover
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.appletalk import VirtualTashTalk
from support.benches import inkproof
from support.cupsd import private_cupsd
from support.data import need


@pytest.fixture
def only_appletalk(monkeypatch):
    """The machine's own ports, queues and scanners are not the tests' to look at."""
    monkeypatch.setattr(discovery, "_SEARCHES", {})


def test_appletalk_printers_are_listed_with_their_status(only_appletalk):
    ribbon, ink = printer_model("imagewriter-ii"), printer_model("stylewriter-ii")
    with VirtualTashTalk(3) as cable:
        one, other, ours = cable.links
        with (
            virtual_printer(
                ribbon, f"pap://Old%20One?link={one}", LETTER, faults=Faults(offline=True)
            ),
            virtual_printer(ink, f"adsp://Ink?link={other}", LETTER),
        ):
            done = inkproof("discover", "--link", ours, "--json")
    found = [(one["uri"], one["status"], one["family"]) for one in json.loads(done.stdout)["found"]]
    assert found == [
        (f"adsp://Ink:StyleWriter1200AT?link={ours}", "idle", "stylewriter"),
        (f"pap://Old%20One:ImageWriter?link={ours}", "off line, colour ribbon", "imagewriter"),
    ]
    assert done.exit_code == 0


def test_a_silent_link_is_a_fault_and_a_misspelt_one_is_bad_input(only_appletalk):
    with VirtualTashTalk() as cable:
        done = inkproof("discover", "--link", cable.links[0], "--wait", "0.1")
    assert (done.exit_code, "a dead TashTalk" in done.stderr) == (3, True)
    done = inkproof("discover", "--link", "localtalk")
    assert (done.exit_code, "not an AppleTalk link" in done.stderr) == (2, True)


def test_a_serial_port_is_listed_but_not_written_to_and_no_network_is_joined(monkeypatch):
    ours, port = os.openpty()
    monkeypatch.setattr(list_ports, "comports", lambda: [ListPortInfo(os.ttyname(port))])
    monkeypatch.setattr(discovery, "Station", lambda *_: pytest.fail("a network was joined"))
    survey = discover(kinds=["appletalk", "serial"])
    assert survey == ([Found("serial", f"serial:{os.ttyname(port)}", "serial port")], {})
    assert select.select([ours], [], [], 0)[0] == []
    os.close(ours)
    os.close(port)


def test_the_queues_of_this_machines_cups_are_listed():
    program = "from inkproof.lab.bench.discovery import discover\n"
    program += "print(*discover(kinds=['cups']).found[0])"
    with private_cupsd() as cupsd:
        uri = cupsd.add_queue("studio", "socket://127.0.0.1:9")
        environment = os.environ | {"CUPS_SERVER": f"127.0.0.1:{cupsd.port}"}
        said = subprocess.check_output(
            [sys.executable, "-c", program], env=environment, timeout=120
        )
    kind, found, *_, status, _ = said.decode().split()
    assert (kind, found.replace("localhost", "127.0.0.1"), status) == ("cups", uri, "idle")


def test_a_cups_server_on_another_machine_is_not_asked(monkeypatch):
    class Cups:
        getServer = staticmethod(lambda: "elsewhere")

    monkeypatch.setitem(sys.modules, "cups", Cups)
    assert "was not asked" in discover(kinds=["cups"]).problems["cups"]


def test_sane_runs_only_the_back_ends_that_it_is_given(monkeypatch):
    need(shutil.which("scanimage"), "scanimage is missing; install the package sane-utils")
    monkeypatch.setattr(discovery, "_LOCAL_BACK_ENDS", ("test",))
    assert [one.uri for one in discover(kinds=["scanner"]).found] == ["sane:test:0", "sane:test:1"]


def test_each_missing_package_is_named(tmp_path, monkeypatch):
    def no_libusb(**_):
        raise usb.core.NoBackendError

    monkeypatch.setattr(usb.core, "find", no_libusb)
    monkeypatch.setitem(sys.modules, "cups", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    _, problems = discover([])
    assert "install libusb-1.0-0" in problems["usb"]
    assert "pip install pycups" in problems["cups"]
    assert "install sane-utils" in problems["scanner"]
