"""The virtual LaserWriter on AppleTalk, as a Macintosh's driver uses it."""

import time
from contextlib import closing

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.virtual import Faults, virtual_printer
from inkproof.lab.virtual.laserwriter_card import LaserWriterCard
from inkproof.transports.appletalk import BusyError, Chunk, PapLink, Station, VirtualTashTalk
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


def test_a_flushed_answer_needs_no_line_end_and_no_end_of_job(card):
    assert writes(card, b"statusdict /jobsource get print flush\r%", end=False) == [b"AppleTalk"]
    assert card.status == "status: waiting; source: AppleTalk"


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
