"""Our CUPS and LPD code against CUPS's own scheduler, LPD server and LPD client."""

import os
import queue
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.printing.delivery import Patience, PrintError, print_job
from inkproof.lab.virtual import virtual_printer
from inkproof.transports import LinkError, open_link
from inkproof.transports import cups as cups_link
from support.cupsd import PROGRAMS, private_cupsd, wait_for
from support.data import data_path

MODEL = printer_model("imagewriter-ii")
JOB = bytes(range(256)) * 40
CANCELLED = 7


@pytest.fixture(scope="module")
def cupsd():
    with private_cupsd() as scheduler:
        yield scheduler


@contextmanager
def printer_on(uri):
    jobs = queue.SimpleQueue()
    with virtual_printer(MODEL, uri, LETTER, on_job=jobs.put) as printer:
        yield printer.uri, lambda: jobs.get(timeout=60).data


@pytest.fixture
def dead_device():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        yield f"socket://127.0.0.1:{taken.getsockname()[1]}/?snmp=false"


def test_every_byte_passes_through_cupsd(cupsd):
    with printer_on("virtual:socket") as (device, next_job):
        print_job(JOB, MODEL, cupsd.add_queue("plain", f"{device}/?snmp=false"))
        assert next_job() == JOB
    assert cupsd.job_states("plain") == [9]


def test_a_queue_with_a_ppd_filters_nothing(cupsd):
    ppd, job = str(data_path("ppd/Apple_LaserWriter_II_NT.ppd")), b"%!PS\nshowpage\n" + JOB
    with printer_on("virtual:socket") as (device, next_job):
        print_job(job, MODEL, cupsd.add_queue("ppd", f"{device}/?snmp=false", filename=ppd))
        assert next_job() == job


def test_every_byte_passes_through_cups_lpd(cupsd):
    command = [PROGRAMS / "daemon/cups-lpd", "-n", "-o", "document-format=application/vnd.cups-raw"]
    environment = os.environ | {"CUPS_SERVER": f"127.0.0.1:{cupsd.port}"}

    def serve_as_inetd(server):
        with server.accept()[0] as client:
            subprocess.run(command, stdin=client, stdout=client, env=environment, timeout=60)

    with (
        printer_on("virtual:socket") as (device, next_job),
        socket.create_server(("127.0.0.1", 0)) as server,
        ThreadPoolExecutor() as pool,
    ):
        server.settimeout(60)
        cupsd.add_queue("spooled", f"{device}/?snmp=false")
        uri = f"lpd://127.0.0.1:{server.getsockname()[1]}"
        pool.submit(serve_as_inetd, server)
        print_job(JOB, MODEL, f"{uri}/spooled", name="two\nlines")
        assert next_job() == JOB
        pool.submit(serve_as_inetd, server)
        with pytest.raises(PrintError, match="refuses jobs for the queue 'other'"):
            print_job(JOB, MODEL, f"{uri}/other")


@pytest.mark.parametrize("order", ["control,data", "data,control"])
def test_every_byte_passes_from_the_lpd_back_end_to_our_server(cupsd, tmp_path, order):
    (tmp_path / "job").write_bytes(JOB)
    with printer_on("virtual:lpd") as (uri, next_job):
        subprocess.run(
            [cupsd.folder / "bin/backend/lpd", "1", "user", "title", "1", "", tmp_path / "job"],
            env={"DEVICE_URI": f"{uri}?reserve=none&snmp=false&order={order}"},
            check=True,
            timeout=60,
        )
        assert next_job() == JOB


def test_an_unreachable_printer_is_named_and_its_job_cancelled(cupsd, dead_device):
    with pytest.raises(PrintError, match="cannot reach its printer"):
        print_job(JOB, MODEL, cupsd.add_queue("dead", dead_device) + "?contimeout=1")
    assert wait_for(lambda: cupsd.job_states("dead") == [CANCELLED])


def test_the_wait_has_a_deadline(cupsd, dead_device):
    with pytest.raises(PrintError, match="did not finish within 0 s"):
        print_job(b"\f", MODEL, cupsd.add_queue("slow", dead_device), patience=Patience(busy=0))


def during_the_wait(monkeypatch, action):
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: action())
    monkeypatch.setattr(cups_link, "time", clock)


def test_ctrl_c_cancels_the_job(cupsd, dead_device, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    during_the_wait(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        print_job(JOB, MODEL, cupsd.add_queue("interrupted", dead_device))
    assert wait_for(lambda: cupsd.job_states("interrupted") == [CANCELLED])


def test_a_queue_that_stops_takes_no_more_jobs(cupsd, dead_device, monkeypatch):
    uri = cupsd.add_queue("halted", dead_device)
    during_the_wait(monkeypatch, lambda: cupsd.admin.disablePrinter("halted"))
    for _ in range(2):
        with pytest.raises(PrintError, match="stopped"):
            print_job(JOB, MODEL, uri)
    assert wait_for(lambda: cupsd.job_states("halted") == [CANCELLED])


def test_a_job_that_someone_else_cancels(cupsd, dead_device, monkeypatch):
    during_the_wait(monkeypatch, lambda: cupsd.admin.cancelAllJobs("taken", purge_jobs=False))
    with pytest.raises(PrintError, match="was cancelled"):
        print_job(JOB, MODEL, cupsd.add_queue("taken", dead_device))


def test_an_unknown_queue(cupsd):
    with pytest.raises(LinkError, match="has no queue 'nowhere'"):
        open_link(f"cups://127.0.0.1:{cupsd.port}/nowhere")


def test_without_pycups_the_package_is_named(monkeypatch, dead_device):
    monkeypatch.setitem(sys.modules, "cups", None)
    with pytest.raises(LinkError, match="pip install pycups"):
        open_link(dead_device.replace("socket", "cups").replace("?snmp=false", "queue"))


def test_a_server_that_keeps_no_history_has_still_printed():
    with (
        private_cupsd("PreserveJobHistory No\n") as forgetful,
        printer_on("virtual:socket") as (device, next_job),
    ):
        receipt = print_job(JOB, MODEL, forgetful.add_queue("plain", f"{device}/?snmp=false"))
        assert next_job() == JOB
    assert "has left the queue" in receipt.unconfirmed
