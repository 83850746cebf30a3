"""Every family of printers, on every kind of virtual transport that can serve it."""

import socket
from contextlib import closing

import numpy as np
import pytest

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate, encode, printer_model
from inkproof.harness.printers.model import MOST_PAGES
from inkproof.lab.printing.delivery import Patience, PrintError, print_job
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.file import FileLink

LASERWRITER, STYLEWRITER = printer_model("laserwriter"), printer_model("stylewriter-ii")
IMAGEWRITER = printer_model("imagewriter-ii")
POSTSCRIPT = b"%!\n99 99 moveto 200 200 lineto stroke showpage\n"


def job_for(model):
    if model.family == "laserwriter":
        return POSTSCRIPT
    pixels = np.full((11 * model.dpi[1], round(8.5 * model.dpi[0])), 255, np.uint8)
    pixels[200:260, 200:400] = np.random.default_rng(1).choice([0, 255], (60, 200))
    return encode([Page(pixels, model.dpi)], model, LETTER)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        (name, place)
        for name in ("laserwriter", "imagewriter", "imagewriter-lq", "stylewriter-ii")
        for place in ("serial", "rfc2217", "socket", "lpd", "pap")
        if name != "stylewriter-ii" or place not in ("lpd", "pap")
    ]
    + [("stylewriter-ii", "adsp")],
)
def test_two_jobs_make_their_pages(name, place):
    model = printer_model(name)
    job, pages = job_for(model), []
    with virtual_printer(model, f"virtual:{place}", LETTER) as printer:
        for _ in range(2):
            assert print_job(job, model, printer.uri).error is None
            pages += printer.take_pages()
    (expected,) = emulate(job, model, LETTER).pages
    assert [(page.pixels == expected.pixels).all() for page in pages] == [True, True]


@pytest.mark.parametrize(
    "uri", ["lpd://127.0.0.1:{}/lp", "cups://127.0.0.1:{}/lp", "file:/dev/null"]
)
def test_a_one_way_link_is_refused_for_a_stylewriter(uri):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        uri = uri.format(unused.getsockname()[1])
        with pytest.raises(InputError, match="needs a two-way link"):
            print_job(job_for(STYLEWRITER), STYLEWRITER, uri)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("place", ["serial", "lpd", "pap"])
def test_no_link_carries_a_job_that_renames_the_network_card(place, raw):
    jobs = []
    with (
        virtual_printer(IMAGEWRITER, f"virtual:{place}", LETTER, on_job=jobs.append) as printer,
        pytest.raises(InputError, match="for good"),
    ):
        print_job(b"\x1bb\x02Me", IMAGEWRITER, printer.uri, raw=raw)
    assert jobs == []


@pytest.mark.parametrize(
    ("model", "option", "message"),
    [
        (IMAGEWRITER, "bits=7", "only bits=8"),
        (STYLEWRITER, "parity=even", "parity=none"),
        (STYLEWRITER, "flow=soft", "use flow=none"),
    ],
)
def test_a_line_that_would_spoil_dots_is_not_opened(tmp_path, model, option, message):
    with pytest.raises(InputError, match=message):
        print_job(b"job", model, f"serial:{tmp_path}/absent?{option}")


def test_a_spooler_is_given_time_to_print_a_long_job(monkeypatch, tmp_path):
    allowed = []
    monkeypatch.setattr(FileLink, "finish", lambda link, seconds: allowed.append(seconds))
    print_job(bytes(480_000), IMAGEWRITER, f"file:{tmp_path}/job")
    assert allowed == [600 + 1000]


@pytest.mark.parametrize("place", ["virtual:socket", "virtual:lpd"])
def test_a_print_server_outlives_a_flood_of_pages(place):
    with virtual_printer(IMAGEWRITER, place, LETTER) as printer:
        print_job(b"\f" * (MOST_PAGES + 1), IMAGEWRITER, printer.uri)
        print_job(b"one page\f", IMAGEWRITER, printer.uri)
        assert len(printer.take_pages()) == 1


def test_a_postscript_error_comes_back_on_a_socket():
    with virtual_printer(LASERWRITER, "virtual:socket", LETTER) as printer:
        assert print_job(b"nonsense", LASERWRITER, printer.uri).error == ("undefined", "nonsense")


@pytest.mark.parametrize("place", ["virtual:socket", "virtual:lpd"])
class TestPrintServers:
    def test_a_job_that_changes_the_printer_for_good_is_not_sent(self, place):
        jobs = []
        with virtual_printer(LASERWRITER, place, LETTER, on_job=jobs.append) as printer:
            with pytest.raises(InputError, match="for good"):
                print_job(b"serverdict begin 0 exitserver", LASERWRITER, printer.uri)
            print_job(POSTSCRIPT, LASERWRITER, printer.uri)
        assert [job.data for job in jobs] == [POSTSCRIPT]

    def test_half_a_job_is_not_printed(self, place):
        def interrupt(sent, total):
            raise KeyboardInterrupt

        with virtual_printer(LASERWRITER, place, LETTER) as printer:
            with pytest.raises(KeyboardInterrupt):
                print_job(POSTSCRIPT + b" " * 99999, LASERWRITER, printer.uri, progress=interrupt)
            print_job(POSTSCRIPT, LASERWRITER, printer.uri)
            assert len(printer.take_pages()) == 1

    def test_without_paper_the_job_waits(self, place):
        faults = Faults(paper_out_after_pages=1)
        with virtual_printer(LASERWRITER, place, LETTER, faults=faults) as printer:
            print_job(POSTSCRIPT, LASERWRITER, printer.uri)
            with pytest.raises(PrintError, match="within 1 s"):
                print_job(POSTSCRIPT, LASERWRITER, printer.uri, patience=Patience(busy=1))
            assert len(printer.take_pages()) == 1

    def test_a_server_that_vanishes(self, place):
        faults = Faults(vanish_after_bytes=999)
        with (
            virtual_printer(LASERWRITER, place, LETTER, faults=faults) as printer,
            pytest.raises(PrintError, match=r"127\.0\.0\.1"),
        ):
            print_job(POSTSCRIPT + b" " * 9999, LASERWRITER, printer.uri)


@pytest.mark.parametrize("scheme", ["socket", "lpd", "rfc2217"])
def test_a_port_that_refuses_or_is_taken(scheme):
    with closing(socket.socket()) as taken:
        taken.bind(("127.0.0.1", 0))
        uri = f"{scheme}://127.0.0.1:{taken.getsockname()[1]}/lp"
        with pytest.raises(PrintError, match=r"cannot reach .* refused"):
            print_job(POSTSCRIPT, LASERWRITER, uri)
        with pytest.raises(BenchError, match="cannot listen"):
            virtual_printer(LASERWRITER, uri, LETTER).__enter__()


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("socket://", "names no host"),
        ("socket://127.0.0.1:99999", "bad host or port"),
        ("rfc2217://127.0.0.1", "names no port"),
        ("lpd://127.0.0.1", "names no queue"),
        ("lpd://127.0.0.1/a%0Ab", "control characters"),
        ("socket://127.0.0.1?speed=1", "unknown option"),
    ],
)
def test_a_bad_address_is_bad_input(uri, message):
    with pytest.raises(InputError, match=message):
        print_job(POSTSCRIPT, LASERWRITER, uri)
