"""`doctor` names the step that fails."""

import json
import os
import shutil
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.bench.doctor import diagnose
from inkproof.lab.bench.file import Bench
from inkproof.lab.locks import device_held
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.appletalk import VirtualTashTalk
from inkproof.transports.appletalk.host import ports
from support.benches import inkproof, printer, write_bench
from support.data import need

APPLETALK_STEPS = ["adapter", "node address", "look-up", "echo", "status", "open"]


def checks(model, uri, seconds=60, **more):
    bench = Bench(printers={"one": {"model": model, "uri": uri, **more}})
    return list(diagnose(bench, ["one"], seconds=seconds))


def failure(*arguments, **more):
    (failed,) = [check for check in checks(*arguments, **more) if check.outcome == "failed"]
    return failed


@pytest.mark.parametrize(
    ("name", "place", "steps"),
    [
        ("laserwriter", "pap", ["emulator", *APPLETALK_STEPS, "model"]),
        ("imagewriter-lq", "pap", APPLETALK_STEPS),
        ("stylewriter-ii", "adsp", APPLETALK_STEPS),
        ("laserwriter", "serial", ["emulator", "open", "status", "model"]),
        ("imagewriter-ii", "rfc2217", ["open", "status"]),
        ("stylewriter-ii", "serial", ["open", "status"]),
        ("stylewriter-2400", "serial", ["open", "status"]),
        ("stylewriter-ii", "socket", ["open", "status"]),
        ("imagewriter-ii", "socket", ["open"]),
        ("imagewriter-ii", "lpd", ["open"]),
    ],
)
def test_a_sound_printer_passes_each_step_and_prints_nothing(name, place, steps):
    with virtual_printer(printer_model(name), f"virtual:{place}", LETTER) as device:
        found = checks(name, device.uri)
        assert device.take_pages() == []
    assert [(check.step, check.outcome) for check in found] == [(step, "ok") for step in steps]


@pytest.mark.parametrize(
    ("there", "place", "named", "said"),
    [
        ("laserwriter-plus", "serial", "LaserWriter IINT", "it says it is a LaserWriter Plus"),
        ("laserwriter-iig", "pap", "LaserWriter IIf", "it says it is a LaserWriter IIg"),
        ("imagewriter-lq", "serial", "ImageWriter II", "it says it is an ImageWriter LQ"),
        ("imagewriter-ii", "pap", "ImageWriter LQ", "its type is ImageWriter"),
        ("stylewriter-1200", "serial", "StyleWriter II", "it says it is a StyleWriter 1200"),
        ("stylewriter-2500", "serial", "Color StyleWriter 2400", "a Color StyleWriter 2500"),
    ],
)
def test_a_printer_that_says_it_is_another_model_fails(there, place, named, said):
    with virtual_printer(printer_model(there), f"virtual:{place}", LETTER) as device:
        detail = failure(named, device.uri).detail
        assert device.take_pages() == []
    assert (said in detail, detail.endswith(f"the bench says {named}")) == (True, True)


def test_a_missing_tashtalk_fails_at_the_adapter_and_a_dead_one_at_the_look_up(tmp_path):
    assert failure("imagewriter", f"pap://A?link=tashtalk:{tmp_path}/none").step == "adapter"
    with VirtualTashTalk() as cable:
        failed = failure("imagewriter", f"pap://A?link={cable.links[0]}", 0.1)
        assert (failed.step, "firmware" in failed.cause) == ("look-up", True)
        found = checks("imagewriter", f"pap://A?link={cable.links[0]}&address=0.200:128", 0.1)
    assert [(check.step, check.outcome) for check in found[-2:]] == [
        ("echo", "warning"),
        ("status", "failed"),
    ]


def test_on_a_silent_ethernet_it_speaks_phase_2_and_advises_restarting_an_asantetalk(monkeypatch):
    ours, wire = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)

    class Interface(ports.InterfacePort):
        def _create(self):
            return ours

        def _set_up(self, target):
            self._hardware = b"\2\0\0\0\0\1"

    monkeypatch.setitem(ports.PORTS, "ethertalk", Interface)
    with wire:
        assert "AsanteTalk" in failure("imagewriter", "pap://A?link=ethertalk:mock", 0.1).cause
        frame = wire.recv(2048)
    assert (frame[:6].hex(), frame[14:17].hex()) == ("090007ffffff", "aaaa03")


@pytest.mark.parametrize("place", ["pap", "serial"])
def test_a_printers_own_trouble_is_told_from_the_links(place):
    model, faults = printer_model("laserwriter"), Faults(offline=True)
    with virtual_printer(model, f"virtual:{place}", LETTER, faults=faults) as device:
        failed = failure("laserwriter", device.uri)
    assert (failed.step, "cover open" in failed.detail) == ("status", True)
    assert failed.cause.startswith("the link works")


def test_silence_on_a_serial_line_is_told_from_noise():
    far, port = os.openpty()
    uri = f"serial:{os.ttyname(port)}"
    assert "null modem" in failure("imagewriter-ii", uri, 0.1).cause
    os.read(far, 99)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: os.read(far, 99) and os.write(far, b"\xfe\x80\xf8"))
        assert "baud rate" in failure("imagewriter-ii", uri, 3).cause
    os.close(far)
    os.close(port)


@pytest.mark.parametrize("uri", ["socket://{}", "lpd://{}/lp", "rfc2217://{}", "cups://{}/lp"])
def test_a_server_that_is_off_fails_at_the_opening(uri):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        failed = failure("imagewriter-ii", uri.format(f"127.0.0.1:{unused.getsockname()[1]}"))
    assert (failed.step, bool(failed.cause)) == ("open", True)


def test_a_file_is_not_emptied_and_a_printer_in_use_is_not_disturbed(tmp_path):
    (file := tmp_path / "job").write_bytes(b"kept")
    assert [check.outcome for check in checks("imagewriter", f"file:{file}")] == ["ok"]
    assert file.read_bytes() == b"kept"
    with device_held(f"file:{file}", 0):
        assert "in use" in failure("imagewriter", f"file:{file}").detail


@pytest.mark.parametrize(
    ("uri", "last"),
    [
        ("sane:test:0", ("options", "ok")),
        ("sane:test:0?flavour=mint", ("options", "failed")),
        ("sane:test:9", ("open", "failed")),
        ("folder:.", ("open", "ok")),
        ("folder:missing", ("open", "failed")),
    ],
)
def test_the_scanner_is_tried_too(tmp_path, monkeypatch, uri, last):
    need(shutil.which("scanimage"), "scanimage is missing; install the package sane-utils")
    (tmp_path / "dll.conf").write_text("test\n")
    monkeypatch.setenv("SANE_CONFIG_DIR", str(tmp_path))
    scanner = f'[scanner]\nuri = "{uri}"\n'
    bench = write_bench(tmp_path, printer("one", "imagewriter", f"file:{tmp_path}/job"), scanner)
    done = inkproof("doctor", "--bench", bench, "--json")
    check = json.loads(done.stdout)["checks"][-1]
    assert (check["subject"], check["step"], check["outcome"]) == ("scanner", *last)
    assert done.exit_code == (0 if last[1] == "ok" else 3)


def test_one_printers_failure_does_not_stop_the_others(tmp_path):
    printers = printer("a", "imagewriter", "pap://A"), printer("b", "imagewriter-ii")
    done = inkproof("doctor", "--bench", write_bench(tmp_path, *printers))
    assert done.exit_code == 3
    assert "failed   uri: 'pap://A' names no link" in done.stdout
    assert "ok       status: it says it is an ImageWriter II" in done.stdout


def test_a_missing_package_is_not_put_down_to_the_device(monkeypatch):
    monkeypatch.setitem(sys.modules, "cups", None)
    failed = failure("imagewriter", "cups://localhost/studio")
    assert "pip install pycups" in failed.detail
    assert failed.cause is None
