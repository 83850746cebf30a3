"""Printers and spoolers with awkward habits: a job is printed, or its fate is told."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.printing import delivery
from inkproof.lab.printing.delivery import Patience, PrintError, print_job, telling_retries
from inkproof.lab.printing.over_appletalk import find_printer
from inkproof.lab.virtual import Faults, Habits, virtual_printer
from inkproof.transports.appletalk import (
    AdapterServer,
    AdspLink,
    Name,
    PapLink,
    Station,
    VirtualTashTalk,
)
from inkproof.transports.appletalk.host.ports import TashTalkPort
from support.benches import inkproof
from support.cupsd import wait_for
from support.pap_jobs import converse

LASERWRITER, IMAGEWRITER = printer_model("laserwriter"), printer_model("imagewriter-ii")
PAGE, TEXT = b"99 99 moveto 200 200 lineto stroke showpage\n", b"text\r\n\f"


def printer_that(model, place, on_job=None, **habits):
    faults = Faults(habits=Habits(**habits))
    return virtual_printer(model, place, LETTER, faults=faults, on_job=on_job)


@pytest.mark.parametrize(
    "head",
    [
        b"%!\n",
        b"%!PS-Adobe-2.0\n",
        b"%!\n/a 1 def\n%!PS-Adobe-3.0 EPSF-3.0\n%%EndComments\na pop\n",
        b"%!PS-Adobe-3.0\r%%Title: whole\r%%EndComments\r",
    ],
)
def test_a_spooler_that_needs_a_header_gets_all_of_any_job(head):
    jobs = []
    with printer_that(LASERWRITER, "virtual:pap", jobs.append, needs_header=True) as printer:
        receipt = print_job(head + PAGE, LASERWRITER, printer.uri)
    (job,) = jobs
    assert (len(job.pages), job.data.endswith(head + PAGE)) == (1, True)
    assert b"%%EndComments" in job.data
    assert (job.data == head + PAGE) == (b"whole" in head)
    assert "no page count" in receipt.unconfirmed


def test_a_spoolers_refusal_is_a_bench_fault_and_no_error_of_the_job():
    with (
        printer_that(LASERWRITER, "virtual:pap", refusal="Authentication required.") as printer,
        pytest.raises(PrintError, match="refuses the job: Authentication required") as caught,
    ):
        print_job(PAGE, LASERWRITER, printer.uri)
    assert (caught.value.receipt.error, caught.value.refused) == (None, True)


@pytest.mark.parametrize(
    ("model", "place", "habit"),
    [
        (LASERWRITER, "pap", "hangs_up"),
        (IMAGEWRITER, "pap", "hangs_up"),
        (IMAGEWRITER, "pap", "ends_no_file"),
        (IMAGEWRITER, "socket", "hangs_up"),
        (IMAGEWRITER, "lpd", "hangs_up"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_however_a_printer_ends_a_whole_job_it_has_printed_once(model, place, habit, monkeypatch):
    monkeypatch.setattr("inkproof.lab.printing.over_appletalk._HANG_UP_SECONDS", 60)
    with printer_that(model, f"virtual:{place}", **{habit: True}) as printer:
        receipt = print_job(PAGE if model.postscript else TEXT, model, printer.uri)
        assert len(printer.take_pages()) == 1
    assert (receipt.unconfirmed is None) == (place == "pap")
    assert receipt.pages_after == (1 if model.postscript else None)


@contextmanager
def server_that(serve):
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
        server.settimeout(60)

        def once():
            with server.accept()[0] as client:
                serve(client)

        yield f"127.0.0.1:{server.getsockname()[1]}", pool.submit(once)


def test_a_raw_port_that_closes_before_it_has_the_job_has_not_printed(monkeypatch):
    with server_that(lambda client: None) as (address, served):
        opened = delivery.open_link
        monkeypatch.setattr(delivery, "open_link", lambda *a: (opened(*a), served.result())[0])
        with pytest.raises(PrintError, match="lost the connection"):
            print_job(TEXT, IMAGEWRITER, f"socket://{address}")


def test_lpd_jobs_have_names_of_their_own_from_one_process_to_the_next():
    with printer_that(IMAGEWRITER, "virtual:lpd", keeps_queue=True) as printer:
        for _ in range(3):
            print_job(TEXT, IMAGEWRITER, printer.uri)
        assert len(printer.take_pages()) == 3
    program = "from inkproof.transports.lpd import _next_job_number as n; print(n(), n())"
    said = [subprocess.check_output([sys.executable, "-c", program]) for _ in range(2)]
    assert len(set(b"".join(said).split())) == 4


@pytest.mark.parametrize(("option", "first"), [("", b"\3"), ("?order=control,data", b"\2")])
def test_lpd_gets_the_data_before_the_order_to_print_it_and_its_refusal_is_quoted(option, first):
    def refuse(client):
        client.recv(99), client.send(b"\0")
        heard.append(client.recv(99))
        client.send(b"lpd: no room\n")

    heard = []
    with (
        server_that(refuse) as (address, _),
        pytest.raises(PrintError, match=r"refuses the job \(lpd: no room\)") as caught,
    ):
        print_job(TEXT, IMAGEWRITER, f"lpd://{address}/lp{option}")
    assert (heard[0][:1], caught.value.refused) == (first, True)


def test_a_laserwriter_on_an_imagewriters_port_is_named():
    with (
        virtual_printer(LASERWRITER, "virtual:serial", LETTER) as printer,
        pytest.raises(PrintError, match="two cables swapped"),
    ):
        print_job(TEXT, IMAGEWRITER, printer.uri)


def test_print_says_that_a_job_is_unconfirmed(tmp_path):
    (tmp_path / "job").write_bytes(TEXT)
    with virtual_printer(IMAGEWRITER, "virtual:serial", LETTER) as printer:
        options = "--printer", "imagewriter-ii", "--to", printer.uri, "--json"
        raw = inkproof("print", tmp_path / "job", "--raw", *options)
    assert (raw.exit_code, "the job is unconfirmed" in raw.stderr) == (0, True)
    assert "raw job" in json.loads(raw.stdout)["unconfirmed"]


def test_a_laserwriter_waits_for_a_new_client_and_a_card_answers_an_end_of_file():
    with (
        virtual_printer(LASERWRITER, "virtual:pap", LETTER) as printer,
        closing(PapLink(printer.uri)) as link,
    ):
        assert wait_for(lambda: "waiting" in link.status().text)
    with (
        virtual_printer(IMAGEWRITER, "virtual:pap", LETTER) as printer,
        closing(PapLink(printer.uri)) as link,
    ):
        assert converse(link, TEXT) == b""
        assert len(printer.take_pages(wait=False)) == 1


def test_a_card_that_ignores_look_ups_during_anothers_job_is_waited_for(monkeypatch):
    monkeypatch.setattr("inkproof.lab.virtual.appletalk_station._NAME_CHECK_SECONDS", 0)
    monkeypatch.setattr(find_printer, "__defaults__", (0.2,))
    with (
        VirtualTashTalk(3) as cable,
        printer_that(IMAGEWRITER, f"pap://A?link={cable.links[0]}", deaf_while_busy=True) as card,
        Station(cable.links[1]) as ours,
        closing(PapLink(f"pap://A?link={cable.links[2]}")) as other,
    ):
        wait_for(lambda: not ours.look_up(Name("A"), 0.1))
        told = []
        end_the_other = lambda why: (told.append(why), other.close())  # noqa: E731
        uri = f"pap://A?link={cable.links[1]}"
        print_job(TEXT, IMAGEWRITER, uri, station=ours, attention=end_the_other)
        assert len(card.take_pages()) == 1
    assert "may not answer while it prints. Asking for 600 s more" in told[0]


def test_a_wait_in_an_adapters_queue_can_be_ended_and_leaves_no_request_behind():
    def interrupt(sent, total):
        assert wait_for(lambda: server._listener.queue)
        raise KeyboardInterrupt

    model = printer_model("stylewriter-ii")
    with VirtualTashTalk(3) as cable, Station(cable.links[0], server=True) as station:
        server = AdapterServer(station, Name("A", model.appletalk_type), check_seconds=0)
        uri = server.uri(cable.links[1])
        with closing(AdspLink(server.uri(cable.links[2]))):
            with pytest.raises(KeyboardInterrupt):
                print_job(b"l", model, uri, progress=interrupt)
            assert wait_for(lambda: not server._listener.queue)
            with pytest.raises(PrintError, match="still busy"):
                print_job(b"l", model, uri, patience=Patience(busy=2))
            assert wait_for(lambda: not server._listener.queue)


def test_retries_are_told_while_the_job_is_on_its_way(monkeypatch):
    send, lost, told = TashTalkPort.send, [], []

    def lose_one(port, frames, node):
        lost.extend([frame for frame in frames if b"lose me" in frame and not lost])
        send(port, [frame for frame in frames if not any(frame is one for one in lost)], node)

    monkeypatch.setattr(TashTalkPort, "send", lose_one)
    with virtual_printer(LASERWRITER, "virtual:pap", LETTER) as printer:
        retried = telling_retries(told.append)
        receipt = print_job(PAGE + b"% lose me\n", LASERWRITER, printer.uri, retried=retried)
    assert (told[0].endswith(" so far"), receipt.retries > 0, receipt.pages_after) == (
        True,
        True,
        1,
    )
