"""The blocking surface, over ptys and inside network namespaces."""

import os
import shutil
import subprocess
import sys
import termios
from concurrent.futures import ThreadPoolExecutor
from random import Random
from types import SimpleNamespace

import pytest

from inkproof.transports.appletalk import (
    AdapterServer,
    AdspLink,
    Chunk,
    Name,
    PapLink,
    PapServer,
    Station,
    Step,
    StepError,
    VirtualTashTalk,
    parse_uri,
)
from inkproof.transports.link import LinkError, Ticket, UriError
from support import appletalk_jobs
from support.appletalk_jobs import LASERWRITER, PATIENCE, digest, print_job, send, serve_digests
from support.data import need

JOB = Random(1).randbytes(60_000)
# Wireshark takes a valid RTMP request with a short header for malformed.
MALFORMED = "_ws.malformed && !(frame[2:7] == 01:00:06:01:01:05:01)"


@pytest.fixture(scope="module")
def lab():
    with (
        VirtualTashTalk(3) as cable,
        Station(cable.links[0], server=True) as printer,
        Station(cable.links[1]) as host,
        ThreadPoolExecutor() as pool,
    ):
        yield SimpleNamespace(
            printer=printer, host=host, link=cable.links[1], spare=cable.links[2], pool=pool
        )


@pytest.fixture
def server(lab):
    with PapServer(lab.printer, LASERWRITER, check_seconds=0) as server:
        yield server


@pytest.fixture
def link(lab, server):
    link = PapLink(server.uri(lab.link), station=lab.host)
    yield link
    link.close()


def failure_of(step, action):
    with pytest.raises(StepError) as caught:
        action()
    assert caught.value.step == step
    return str(caught.value)


def dissect(capture, wanted, *fields):
    need(shutil.which("tshark"), "tshark is not installed")
    command = ["tshark", "-r", capture, "-Y", wanted, "-T", "fields", *(f"-e{f}" for f in fields)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=PATIENCE)
    return [tuple(line.split("\t")) for line in done.stdout.splitlines()]


def test_wireshark_dissects_a_whole_job_over_tashtalk(lab, server, tmp_path):
    jobs, capture = lab.pool.submit(serve_digests, server), tmp_path / "job.pcap"
    link = PapLink(server.uri(lab.spare), Ticket(), capture=capture)
    assert link.status().text == "status: idle"
    assert print_job(link, JOB) == digest(JOB)
    assert link.counts[:2] == (len(JOB), 64)
    link.close()
    assert jobs.result(PATIENCE) == [JOB]
    names = dissect(capture, "nbp", "nbp.op", "nbp.object", "nbp.type")
    assert set(names) == {("2", "Lab", "LaserWriter"), ("3", "Lab", "LaserWriter")}
    fields = "prap.function", "atp.xo", "prap.quantum", "prap.status", "prap.eof", "prap.seq"
    rows = dissect(capture, "prap", *fields)
    assert {row[0] for row in rows} == set("123456789")
    assert {("1", "1", "8", "", "", ""), ("2", "0", "8", "status: idle", "", "")} <= set(rows)
    assert {("3", "1", "", "", "", "15"), ("4", "0", "", "", "1", "")} <= set(rows)
    assert dissect(capture, MALFORMED, "frame.number") == []


@pytest.mark.parametrize("kind", ["ltoudp", "b2udp", "ethertalk:{}"])
def test_a_job_between_two_network_namespaces(kind, tmp_path):
    need(shutil.which("ip") and shutil.which("unshare"), "iproute2 or unshare is not installed")
    isolated, capture = ["unshare", "--map-root-user", "--net"], tmp_path / "job.pcap"
    trial = subprocess.run([*isolated, "true"], timeout=PATIENCE)
    need(trial.returncode == 0, "network namespaces are not allowed")
    command = [*isolated, sys.executable, appletalk_jobs.__file__, "workstation", kind, capture]
    done = subprocess.run(command, capture_output=True, text=True, timeout=4 * PATIENCE)
    assert done.stdout == "status: idle True\n", done.stderr
    closed_or_bad = f"prap.function == 7 || ({MALFORMED})"
    assert set(dissect(capture, closed_or_bad, "prap.function")) == {("7",)}


def test_the_steps_one_by_one(lab, server):
    assert lab.host.join().node < 128
    assert (lab.host.zones(), lab.host.router) == ([], None)
    printer = lab.host.find(parse_uri(f"pap://lab?link={lab.link}"))
    assert printer == server.entity
    assert lab.host.echo(printer.address, PATIENCE) > 0
    server.set_status("status: PrinterError: out of paper")
    assert lab.host.status(printer).trouble == "out of paper"
    [listed] = lab.host.printers(seconds=2)
    assert str(listed) == f"pap://Lab:LaserWriter?link={lab.link}&address={printer.address}"


def test_each_failure_names_its_step(lab, server):
    host, nowhere = lab.host, server.entity._replace(address=server.entity.address.at(99))
    other, attic = (parse_uri(f"pap://{name}?link=ltoudp") for name in ("Other", "Lab@Attic"))
    assert "no such port" in failure_of(Step.ADAPTER, lambda: Station("tashtalk:/no/such/port"))
    assert "another program" in failure_of(Step.ADAPTER, lambda: Station(lab.link))
    assert "no router" in failure_of(Step.ZONES, lambda: host.find(attic))
    assert "Other" in failure_of(Step.LOOK_UP, lambda: host.find(other, 0.1))
    assert "no echo" in failure_of(Step.ECHO, lambda: host.echo(host.join(), 0.1))
    assert "no status" in failure_of(Step.STATUS, lambda: host.status(nowhere, 0.1))
    uri = f"pap://Lab?link={lab.link}&address={nowhere.address}"
    assert "no connection" in failure_of(Step.OPEN, lambda: PapLink(uri, station=host, timeout=0.1))
    assert "taken" in failure_of(Step.REGISTER, lambda: PapServer(host, LASERWRITER))


def test_a_link_refuses_the_other_scheme_and_a_server_a_wildcard(lab):
    with pytest.raises(UriError, match="must start with pap://"):
        PapLink(f"adsp://Lab?link={lab.link}", station=lab.host)
    with pytest.raises(UriError, match="a name and a type"):
        PapServer(lab.printer, Name("Lab"))


def test_a_tashtalk_that_takes_no_data_is_an_adapter_fault():
    ours, theirs = os.openpty()
    termios.tcflow(theirs, termios.TCOOFF)
    link = f"tashtalk:{os.ttyname(theirs)}"
    assert "RTS and CTS" in failure_of(Step.ADAPTER, lambda: Station(link, timeout=0.1))
    os.close(ours)
    os.close(theirs)


def test_a_mute_cable_is_blamed_on_the_tashtalk_and_a_pulled_one_is_noticed():
    with VirtualTashTalk(1) as cable, Station(cable.links[0]) as station:
        uri = parse_uri(f"pap://Lab?link={cable.links[0]}")
        assert "firmware" in failure_of(Step.LOOK_UP, lambda: station.find(uri, 0.1))
        cable.close()
        with pytest.raises(LinkError, match="unplugged"):
            station.find(uri, PATIENCE)


def test_a_printer_that_ignores_look_ups_is_reached_by_its_last_or_a_fixed_address(lab, server):
    uri = parse_uri(f"pap://L≈?link={lab.link}")
    found = lab.host.find(uri)
    names = lab.printer.pump.node.directory.names
    name = names.pop(found.address.socket)
    assert lab.host.find(uri, 0.1) == found
    link = PapLink(f"pap://?link={lab.link}&address={found.address}", station=lab.host)
    assert link.status().text == "status: idle"
    link.close()
    names[found.address.socket] = name


def test_jobs_follow_one_another_on_a_connection(lab, server, link):
    jobs = lab.pool.submit(serve_digests, server)
    assert [print_job(link, job) for job in (b"1", JOB)] == [digest(b"1"), digest(JOB)]
    link.close()
    assert jobs.result(PATIENCE) == [b"1", JOB]


def test_the_wait_for_a_printer_that_sends_no_end_of_file_is_bounded(server, link):
    with server.accept(PATIENCE) as session:
        send(link, b"job")
        link.finish(PATIENCE)
        assert [session.read(PATIENCE) for _ in range(2)] == [Chunk(b"job"), Chunk(end=True)]
        assert not link.await_end(0.1)


def test_a_stalled_job_still_gives_status_and_replies_and_others_hear_busy(lab, server, link):
    with server.accept(PATIENCE) as session:
        assert any(link.exchange(JOB, 0.1).stalled for _ in range(50))
        server.set_status("status: PrinterError: paper jam")
        assert link.status(PATIENCE).trouble == "paper jam"
        uri = server.uri(lab.link)
        busy = failure_of(Step.OPEN, lambda: PapLink(uri, station=lab.host, timeout=2))
        assert "still busy after 2 s (status: PrinterError: paper jam)" in busy
        session.write(b"last words")
    assert link.exchange(b"", PATIENCE).received == b"last words"
    with pytest.raises(LinkError, match="closed the connection"):
        link.exchange(b"", PATIENCE)


def test_a_job_through_a_stylewriters_adapter(lab):
    def printer():
        job = b""
        with server.accept(PATIENCE) as session:
            while (chunk := session.read(PATIENCE)) and chunk.data:
                job += chunk.data
                if len(job) == len(JOB):
                    session.write(digest(job))
        return job

    name = Name("Colour", "ColorStyleWriter2400AT")
    with AdapterServer(lab.printer, name, "ready", check_seconds=0) as server:
        job = lab.pool.submit(printer)
        link = AdspLink(f"adsp://Colour?link={lab.link}", station=lab.host)
        assert link.status().text == "ready"
        assert send(link, JOB) == b""
        link.finish(PATIENCE)
        assert link.exchange(b"", PATIENCE).received == digest(JOB)
        assert link.drained()
        link.close()
        assert job.result(PATIENCE) == JOB
