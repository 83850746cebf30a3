"""Printing over AppleTalk, to virtual printers behind virtual TashTalks."""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import encode, printer_model
from inkproof.lab.locks import device_held
from inkproof.lab.printing.delivery import Patience, PrintError, print_job
from inkproof.lab.printing.over_appletalk import find_printer
from inkproof.lab.printing.shared_nodes import station_held
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.appletalk import Station, VirtualTashTalk, parse_uri
from support.benches import inkproof
from support.data import need
from support.raster_printers import noisy_page, same_pages

LASERWRITER = printer_model("laserwriter")
PLACES = {
    "laserwriter": "virtual:pap",
    "imagewriter-ii": "virtual:pap",
    "stylewriter-ii": "virtual:adsp",
}
# Wireshark wrongly objects to a request for a router that has a short header.
MALFORMED = "_ws.malformed && !(frame[2:7] == 01:00:06:01:01:05:01)"


def job_for(model):
    if model.family == "laserwriter":
        return b"%!\n" + b"% padding\n" * 900 + b"99 99 moveto 200 200 lineto stroke showpage\n"
    return encode([noisy_page(model)], model, LETTER)


def dissect(capture, wanted, *fields):
    command = ["tshark", "-r", capture, "-Y", wanted, "-T", "fields", *(f"-e{f}" for f in fields)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    return [tuple(line.split("\t")) for line in done.stdout.splitlines()]


def test_wireshark_dissects_the_capture_of_a_whole_print_command(tmp_path):
    need(shutil.which("tshark"), "tshark is not installed")
    job, capture, jobs = tmp_path / "job.ps", tmp_path / "job.pcap", []
    job.write_bytes(job_for(LASERWRITER))
    with virtual_printer(LASERWRITER, "virtual:pap", LETTER, on_job=jobs.append) as printer:
        options = "--printer", "laserwriter", "--to", printer.uri, "--capture", capture
        done = inkproof("print", job, *options)
    assert re.fullmatch(r"sent \d+ bytes in \S+ s \(\S+ B/s, \d+ retr\w+\)\n", done.stdout)
    names = dissect(capture, "nbp", "nbp.op", "nbp.object", "nbp.type")
    assert set(names) == {("2", "inkproof", "LaserWriter"), ("3", "inkproof", "LaserWriter")}
    rows = dissect(capture, "prap", "prap.function", "atp.xo", "prap.quantum", "prap.eof")
    assert {row[0] for row in rows} == set("123456789")
    assert {("1", "1", "8", ""), ("4", "0", "", "1")} <= set(rows)
    # A packet that was sent again counts once.
    packets = dict.fromkeys(dissect(capture, "prap.function == 4", "atp.tid", "llap.src", "data"))
    assert job.read_bytes()[-40:].hex() in "".join(data for _, _, data in packets)
    assert dissect(capture, MALFORMED, "frame.number") == []
    assert [len(job.pages) for job in jobs] == [0, 1, 0]


def test_a_postscript_error_and_the_page_counts_come_back(tmp_path):
    (tmp_path / "job.ps").write_bytes(b"%!\nshowpage (hello) = nonsense")
    with virtual_printer(LASERWRITER, "virtual:pap", LETTER) as printer:
        options = "--printer", "laserwriter", "--to", printer.uri, "--json"
        receipt = json.loads(inkproof("print", tmp_path / "job.ps", *options).stdout)
    assert (receipt["pages_before"], receipt["pages_after"]) == (0, 1)
    assert receipt["messages"][0] == "hello"
    assert receipt["error"] == {"name": "undefined", "command": "nonsense"}


@pytest.mark.parametrize("name", PLACES)
class TestFaults:
    def test_without_paper_the_job_fails_and_says_why(self, name):
        model, faults = printer_model(name), Faults(paper_out_after_pages=0)
        with virtual_printer(model, PLACES[name], LETTER, faults=faults) as printer:
            with pytest.raises(PrintError, match="out of paper"):
                print_job(job_for(model), model, printer.uri, patience=Patience(paper=0))
            assert printer.take_pages() == []

    def test_a_cable_that_is_pulled_out_is_noticed(self, name):
        model, faults = printer_model(name), Faults(vanish_after_bytes=2000)
        with (
            virtual_printer(model, PLACES[name], LETTER, faults=faults) as printer,
            pytest.raises(PrintError, match="unplugged"),
        ):
            print_job(job_for(model), model, printer.uri)


@pytest.mark.parametrize("name", ["laserwriter", "imagewriter-ii"])
def test_the_job_comes_out_whole_once_a_jam_is_cleared(name):
    model, faults = printer_model(name), Faults(jam_after_pages=0)
    with virtual_printer(model, "virtual:pap", LETTER, faults=faults) as printer:
        told = []
        attend = lambda cause: (told.append(cause), printer.attend())  # noqa: E731
        print_job(job := job_for(model), model, printer.uri, attention=attend)
        assert same_pages(printer.take_pages(), job, model)
    assert set(told) in ({"paper entry misfeed"}, {"paper jam"})


def test_a_printer_that_falls_silent_is_given_up():
    faults = Faults(silent_after_bytes=10)
    with (
        virtual_printer(LASERWRITER, "virtual:pap", LETTER, faults=faults) as printer,
        pytest.raises(PrintError, match="has not answered"),
    ):
        print_job(b"showpage", LASERWRITER, printer.uri, patience=Patience(silence=1))


def test_a_job_for_another_family_or_one_that_lasts_is_not_sent():
    jobs = []
    with (
        virtual_printer(LASERWRITER, "virtual:pap", LETTER, on_job=jobs.append) as printer,
        Station(parse_uri(printer.uri).link) as station,
    ):
        for job, name, reason in [
            (b"dots", "imagewriter-ii", "of the type LaserWriter"),
            (b"dots", "stylewriter-ii", "speaks adsp"),
            (b"serverdict begin 0 exitserver", "laserwriter", "for good"),
        ]:
            with pytest.raises(InputError, match=reason):
                print_job(job, printer_model(name), printer.uri, station=station)
    assert jobs == []


@pytest.mark.parametrize(
    ("name", "place", "kind"),
    [
        ("imagewriter-ii", "pap", "ImageWriter"),
        ("imagewriter-lq", "pap", "LQ"),
        ("stylewriter-ii", "adsp", "StyleWriter1200AT"),
        ("stylewriter-2400", "adsp", "ColorStyleWriter2400AT"),
    ],
)
def test_each_model_appears_under_its_own_type(name, place, kind):
    with virtual_printer(printer_model(name), f"virtual:{place}", LETTER) as printer:
        assert parse_uri(printer.uri).name.type == kind


def test_a_printer_that_stops_answering_look_ups_is_still_reached_by_a_station_that_knew_it(
    monkeypatch,
):
    with (
        virtual_printer(LASERWRITER, "virtual:pap", LETTER) as printer,
        station_held(printer.uri, 0) as station,
    ):
        print_job(b"showpage", LASERWRITER, printer.uri, station=station)
        monkeypatch.setattr("inkproof.transports.appletalk.Name.matches", lambda *_: False)
        monkeypatch.setattr(find_printer, "__defaults__", (0.1,))
        assert print_job(b"showpage", LASERWRITER, printer.uri, station=station).pages_after == 2


def test_printers_behind_one_tashtalk_share_its_port_and_its_lock():
    with VirtualTashTalk() as cable:
        one, other = (f"pap://{name}?link={cable.links[0]}" for name in ("One", "Other"))
        with station_held(one, 0) as first, station_held(other, 0) as second:
            assert first is second
            for uri in (other, cable.links[0].replace("tashtalk", "serial")):
                with pytest.raises(BenchError, match="in use"), device_held(uri, 0):
                    pass
        with device_held(other, 0), Station(cable.links[0]) as station:
            assert station is not first


def test_one_name_on_different_links_is_different_printers(tmp_path):
    name = f"pap://{tmp_path.parent.name[-20:]}"
    with ExitStack() as stack:
        for link in ("ltoudp", "ethertalk:a", "ethertalk:b", f"tashtalk:{tmp_path}/port"):
            stack.enter_context(device_held(f"{name}?link={link}", 0))
        stack.enter_context(device_held(f"{name}x?link=ltoudp", 0))
        with pytest.raises(BenchError, match="in use"):
            stack.enter_context(device_held(f"{name}:LaserWriter?link=LToUDP", 0))
