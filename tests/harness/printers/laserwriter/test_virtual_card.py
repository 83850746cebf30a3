"""The virtual LaserWriter on AppleTalk, as a Macintosh's driver uses it."""

import re
import select
import time
from contextlib import closing

import pytest
from fontTools.misc.eexec import encrypt

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.harness.printers.device import Chunk
from inkproof.harness.printers.laserwriter.virtual_card import LaserWriterCard
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.transports.appletalk import BusyError, PapLink, Station, VirtualTashTalk
from support.data import data_path
from support.pap_jobs import converse, read_until

MODEL = printer_model("laserwriter")
FLUSHING = b"%%[ Flushing: rest of job (to end-of-file) will be ignored ]%%\n"
# Shaped like a Macintosh's, with its line ends.
PROCSET_QUERY = (
    b'%!PS-Adobe-2.0 Query\r%%?BeginProcSetQuery: "(kit)" 7 0\r'
    b"/kit where {/kit get /edition get 7 eq {1} {2} ifelse} {0} ifelse = flush\r"
    b"%%?EndProcSetQuery: unknown\r"
)
PROCSET = (
    b"%!PS-Adobe-2.0 ExitServer\r%%BeginExitServer: 0\r0 serverdict begin exitserver\r"
    b"/kit 5 dict def kit begin /edition 7 def /page {showpage} bind def end\r"
)


@pytest.fixture
def card():
    jobs = []
    with closing(LaserWriterCard(MODEL, LETTER, Faults(), jobs.append)) as card:
        card.jobs = jobs
        yield card


def writes(card, data, *, end=True):
    """The card's writes, up to its end of file or else the first of them."""
    card.take(Chunk(data, end))
    replies, deadline = [], time.monotonic() + 60
    while not (replies and (replies[-1].end or not end)):
        assert time.monotonic() < deadline
        card.advance(0)
        replies += card.replies()
        time.sleep(0.002)
    return [reply.data for reply in replies if not reply.end]


def test_a_downloaded_procset_lasts_and_is_asked_for_only_once(card):
    assert writes(card, PROCSET_QUERY) == [b"0\n"]
    assert writes(card, PROCSET) == [b"%%[ exitserver: permanent state may be changed ]%%\n"]
    assert writes(card, PROCSET_QUERY) == [b"1\n"]
    assert writes(card, b"kit begin page end kit /edition 8 put") == []
    assert writes(card, PROCSET_QUERY) == [b"1\n"]
    assert [(job.is_query, len(job.pages)) for job in card.jobs[:4]] == [
        (True, 0),
        (False, 0),
        (True, 0),
        (False, 1),
    ]


def test_what_a_lasting_job_drew_and_said_does_not_come_again(card):
    job = b"serverdict begin 0 exitserver /a 1 def showpage 2 2 scale clippath fill 5 nonsense"
    assert writes(card, job)[-1] == FLUSHING
    writes(card, b"serverdict begin 0 exitserver /b a 1 add def")
    job = b"b = count = countdictstack = statusdict begin pagecount = showpage pagecount ="
    assert writes(card, job) == [b"2\n", b"0\n", b"2\n", b"1\n", b"2\n"]
    assert [page.pixels.min() for page in card.tray.take()] == [255, 255]


def test_the_wrong_password_changes_nothing(card):
    error, _ = writes(card, b"serverdict begin 1 exitserver /a 1 def")
    assert error == b"%%[ Error: invalidaccess; OffendingCommand: exitserver ]%%\n"
    assert writes(card, b"/a where =") == [b"false\n"]


def test_each_fonts_name_has_a_write_of_its_own(card):
    names = writes(card, b"FontDirectory {pop =} forall (*) = flush\r")
    assert sorted(names) == sorted(f"{name}\n".encode() for name in [*MODEL.fonts, "*"])


@pytest.mark.parametrize(("code", "text"), [(b"(a) =", b"a\n"), (b"(a) print flush", b"a")])
def test_a_flood_of_output_shares_writes(card, code, text):
    flood = writes(card, b"20000 { %b } repeat" % code)
    assert b"".join(flood) == text * 20000
    assert len(flood) < 5000
    assert writes(card, b"1 = 2 =") == [b"1\n", b"2\n"]


def test_lasting_jobs_do_not_add_up_to_a_limit(card):
    job = b"serverdict begin 0 exitserver /#copies 60 def showpage /#copies 1 def "
    for _ in range(2):
        writes(card, job + b"12 { 60000 string print } repeat")
    assert writes(card, b"(alive) =") == [b"alive\n"]


def test_a_flushed_answer_needs_no_line_end_and_no_end_of_job(card):
    assert writes(card, b"statusdict /jobsource get print flush\r%", end=False) == [b"AppleTalk"]
    assert card.status == "status: waiting; source: AppleTalk"


@pytest.mark.parametrize(
    ("name", "ppd"),
    [
        ("laserwriter", "Apple_LaserWriter"),
        ("laserwriter-iint", "Apple_LaserWriter_II_NT"),
        ("laserwriter-select-360", "LaserWriter_Select_360"),
    ],
)
def test_it_answers_every_query_in_apples_ppd_file(name, ppd):
    text, model = data_path(f"ppd/{ppd}.ppd").read_bytes(), printer_model(name)
    code = dict(re.findall(rb'\*(\?\w+|ExitServer):\s*"([^"]*)"', text))
    with closing(LaserWriterCard(model, LETTER, Faults(), None)) as card:
        writes(card, b"0 " + code.pop(b"ExitServer") + b" /kept 7 def")
        assert writes(card, b"kept =") == [b"7\n"]
        fonts = writes(card, b"/Times-Bold /Hershey-Plain " + code[b"?FontQuery"])
        answers = {key: writes(card, query) for key, query in code.items()}
    assert [key for key, lines in answers.items() if not lines or FLUSHING in lines] == []
    assert (answers[b"?PageSize"], answers[b"?Resolution"]) == (
        [b"Letter\n"],
        [b"%ddpi\n" % model.dpi[0]],
    )
    assert sorted(answers[b"?FontList"][:-1]) == sorted(f"/{f}\n".encode() for f in model.fonts)
    assert fonts == [b"/Hershey-Plain:No\n", b"/Times-Bold:Yes\n", b"*\n"]


def test_on_level_2_only_what_lies_between_two_startjobs_lasts():
    model = printer_model("laserwriter-select-360")
    with closing(LaserWriterCard(model, LETTER, Faults(), None)) as card:
        job = b"true 1 startjob = true 0 startjob = /a 1 def false 0 startjob pop /b 2 def"
        assert writes(card, job) == [b"false\n", b"true\n"]
        assert writes(card, b"a = /b where =") == [b"1\n", b"false\n"]


def test_a_procset_may_set_the_printer_up_and_patch_its_firmware(card):
    code = b"salt(machine code) cexec userdict /patched true put currentfile closefile\n"
    patch, _ = encrypt(code, 55665)
    settings = b"statusdict begin 25 sccinteractive 25 3 1 roll setsccinteractive "
    settings += b"0 30 90 setdefaulttimeouts end "
    encrypted = b"mark currentfile eexec\r" + patch.hex().encode() + b"\r" + b"0" * 512
    job = b"serverdict begin 0 exitserver " + settings + encrypted + b"\rcleartomark count ="
    assert writes(card, job)[1:] == [b"0\n"]
    assert writes(card, b"patched =") == [b"true\n"]


def test_every_byte_is_data(card):
    job = b"currentfile 4 string readstring \x03\x04\x14\xc1 pop {=} forall"
    assert writes(card, job) == [b"3\n", b"4\n", b"20\n", b"193\n"]


def test_after_an_error_it_flushes_to_the_end_of_the_job(card):
    assert writes(card, b"nonsense\n", end=False)[1] == FLUSHING
    assert writes(card, b"(lost) = showpage") == []
    assert writes(card, b"(next) =") == [b"next\n"]
    assert card.tray.take() == []


def test_it_answers_in_mid_job_and_is_busy_to_a_second_client():
    with VirtualTashTalk(3) as cable:
        uri = "pap://Lab?link={}".format
        with (
            virtual_printer(MODEL, uri(cable.links[0]), LETTER),
            Station(cable.links[2]) as second,
        ):
            with closing(PapLink(uri(cable.links[1]))) as first:
                first.exchange(PROCSET_QUERY, 20)
                assert read_until(first, b"\n") == b"0\n"
                with pytest.raises(BusyError, match="waiting; source: AppleTalk"):
                    PapLink(uri(cable.links[2]), station=second, timeout=3)
            with closing(PapLink(uri(cable.links[2]), station=second)) as link:
                assert converse(link, b"6 7 mul =") == b"42\n"


def test_a_relay_gives_the_other_printers_answers_and_records_the_jobs():
    far_jobs, near_jobs = [], []
    far_model = printer_model("laserwriter-iint")
    with (
        virtual_printer(far_model, "virtual:pap", LETTER, on_job=far_jobs.append) as far,
        virtual_printer(
            MODEL, "virtual:pap", LETTER, on_job=near_jobs.append, relay_to=far.uri
        ) as near,
    ):
        jobs = [PROCSET, b"statusdict /product get = kit begin page end"]
        with closing(PapLink(near.uri)) as link:
            assert b"exitserver" in converse(link, jobs[0])
            assert converse(link, jobs[1]) == b"LaserWriter II NT\n"
        assert len(near.take_pages()) == len(far.take_pages()) == 1
    assert [job.data for job in near_jobs] == [job.data for job in far_jobs] == jobs


@pytest.mark.parametrize(
    ("start", "waits"),
    [(b"0 serverdict begin exitserver\r% more\r", True), (b"false {0 exitserver} if\r", False)],
)
def test_no_more_is_taken_until_exitserver_has_been_answered(start, waits):
    with closing(LaserWriterCard(printer_model("laserwriter"), LETTER, Faults(), None)) as card:
        card.take(Chunk(b"%!\r" + start))
        card.advance(1)
        replies, deadline = [], time.monotonic() + 60
        while not card.hungry and time.monotonic() < deadline:
            select.select(*card.descriptors(), [], 0.1)
            card.advance(1)
            replies += card.replies()
        assert card.hungry
        assert [b"exitserver" in reply.data for reply in replies] == [True] * waits
