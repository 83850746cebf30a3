"""Whole jobs over real links. As a program, it runs one between two new network namespaces."""

import hashlib
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from inkproof.transports.appletalk import Name, PapLink, PapServer, Station, parse_uri

LASERWRITER = Name("Lab", "LaserWriter")
PATIENCE = 60


def digest(job):
    return hashlib.sha256(job).hexdigest().encode()


def serve_digests(server):
    """Answers each job of one connection with its digest, and gives the jobs."""
    jobs, job, deadline = [], bytearray(), time.monotonic() + PATIENCE
    with server.accept(PATIENCE) as session:
        while (chunk := session.read(1)) is not None:
            assert time.monotonic() < deadline
            job += chunk.data
            if chunk.end:
                jobs.append(bytes(job))
                session.write(digest(job))
                session.end_job()
                job.clear()
    return jobs


def send(link, job):
    """Gives what has come back by the time that the link has taken the job."""
    offset, replies, deadline = 0, b"", time.monotonic() + PATIENCE
    while offset < len(job):
        assert time.monotonic() < deadline
        transfer = link.exchange(job[offset : offset + 65536], 1)
        offset, replies = offset + transfer.sent, replies + transfer.received
    return replies


def print_job(link, job):
    replies = send(link, job)
    link.finish(PATIENCE)
    assert link.await_end(PATIENCE)
    return replies + link.exchange(b"", 0).received


def _ip(command):
    subprocess.run(["ip", *command.split()], check=True, timeout=PATIENCE)


def _is_connected():
    command = ["ip", "-oneline", "link", "show", "up"]
    return subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE).stdout


def _configure(interface, host):
    _ip(f"address add 192.0.2.{host}/24 dev {interface}")
    _ip(f"link set dev {interface} up")
    _ip(f"route add default dev {interface}")


def _printer(link):
    print("unshared", flush=True)
    sys.stdin.readline()
    _configure("printer", 2)
    print("up", flush=True)
    with Station(link.format("printer"), server=True) as station:
        serve_digests(PapServer(station, LASERWRITER, check_seconds=0.1))


def _workstation(link, capture):
    command = ["unshare", "--net", sys.executable, __file__, "printer", link]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as printer, ThreadPoolExecutor() as pool:
        try:
            pool.submit(printer.stdout.readline).result(PATIENCE)
            _ip(f"link add name host type veth peer name printer netns {printer.pid}")
            _configure("host", 1)
            printer.stdin.close()
            pool.submit(printer.stdout.readline).result(PATIENCE)
            uri, job = f"pap://Lab?link={link.format('host')}", Random(0).randbytes(200_000)
            with Station(link.format("host"), capture=Path(capture)) as station:
                station.find(parse_uri(uri), PATIENCE)
                connection = PapLink(uri, station=station)
                station.echo(connection.printer.address, PATIENCE)
                print(connection.status().text, print_job(connection, job) == digest(job))
                connection.close()
            printer.wait(PATIENCE)
        finally:
            printer.kill()


if __name__ == "__main__":
    if _is_connected():
        sys.exit("run this only in a new network namespace")
    {"printer": _printer, "workstation": _workstation}[sys.argv[1]](*sys.argv[2:])
