"""Jobs that Apple's raster drivers wrote, in the emulators and the virtual printers."""

from dataclasses import replace

import numpy as np
import pytest

from inkproof.harness.errors import BenchError
from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.printers import emulate, encode, family_of, printer_model
from inkproof.harness.printers.device import Chunk, Faults
from inkproof.harness.printers.stylewriter.dialogue import read_identity
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.virtual import virtual_printer
from support.data import data_path
from support.raster_printers import Cable, blank_page, same_pages

RECORDINGS = [("imagewriter-ii", "imagewriter-2.7-survey"), ("imagewriter-lq", "lq-2.0-sheet")]
STYLEWRITER = printer_model("stylewriter-1200")


def recorded(name):
    return data_path(f"apple-drivers/{name}.prn").read_bytes()


def top_and_bottom(page):
    rows = np.flatnonzero((page.grey() < 128).any(axis=1))
    return rows[[0, -1]] * 72 / page.dpi[1]


def plugged_in(name, kind="device"):
    model, jobs = printer_model(name), []
    return getattr(family_of(model), kind)()(model, A4, Faults(), jobs.append, None), jobs


def feed(cable, job):
    return b"".join(cable.turn(job[at : at + 512]) for at in range(0, len(job), 512))


@pytest.mark.parametrize(("model", "name"), RECORDINGS)
def test_the_whole_sheet_lies_under_half_an_inch_of_margin(model, name):
    done = emulate(recorded(name) * 2, printer_model(model), A4)
    assert (len(done.pages), done.messages) == (2, [])
    for page in done.pages:
        # The driver's A4 is 2 pt short of the paper.
        assert top_and_bottom(page) == pytest.approx([36, 756], abs=3)
    assert family_of(printer_model(model)).is_job(recorded(name), printer_model(model), A4)


@pytest.mark.parametrize(("model", "name"), RECORDINGS)
def test_each_page_comes_out_with_its_own_job_whoever_printed_before(model, name):
    device, jobs = plugged_in(model)
    page = blank_page(printer_model(model), A4)
    page.pixels[200, 200] = 0
    ours = encode([page], printer_model(model), A4)
    cable = Cable(device)
    for job in (recorded(name), recorded(name), ours, recorded(name)):
        feed(cable, job)
        cable.wait(2)
        (page,) = device.tray.take()
        (alone,) = emulate(job, printer_model(model), A4).pages
        assert np.array_equal(page.pixels, alone.pixels)
    assert [len(job.pages) for job in jobs if not job.is_query] == [1] * 4


def test_a_macintosh_may_think_for_a_while_at_the_top_of_a_page():
    device, jobs = plugged_in("imagewriter-ii")
    cable, job = Cable(device), recorded("imagewriter-2.7-survey")
    start = job.index(b"\x1bN")
    cable.turn(job[:start])
    cable.wait(5)
    feed(cable, job[start:])
    cable.wait(2)
    assert [one.data for one in jobs] == [job]
    assert top_and_bottom(*jobs[0].pages)[0] == pytest.approx(36, abs=1)


@pytest.mark.parametrize(
    ("model", "answer"), [("imagewriter-lq", b"LQ1C\r"), ("imagewriter-ii", b"")]
)
def test_only_the_lqs_card_passes_the_identity_on(model, answer):
    card, _ = plugged_in(model, "card")
    card.take(Chunk(b"\x1b?"))
    card.advance(1)
    assert b"".join(chunk.data for chunk in card.replies()) == answer


@pytest.mark.parametrize("far_end", ["imagewriter-lq", "imagewriter-ii"])
def test_our_host_asks_an_lq_what_it_is_over_appletalk(far_end):
    lq, jobs = printer_model("imagewriter-lq"), []
    there = replace(lq, identity=printer_model(far_end).identity)
    with virtual_printer(there, "virtual:pap", LETTER, on_job=jobs.append) as printer:
        try:
            said = print_job(b"x\r\f", lq, printer.uri).messages
        except BenchError as error:
            said = str(error)
    assert said == ([] if there == lq else "the printer is not an imagewriter-lq: it answers IW10C")
    assert b"\x1b?\r" in [job.data for job in jobs]


def transcript():
    text = data_path("apple-drivers/stylewriter-2.1.1-sheet.txt").read_text()
    return [(line[0], bytes.fromhex(line[2:])) for line in text.splitlines()]


def test_the_stylewriter_driver_gets_answers_of_the_lengths_that_it_reads():
    device, _ = plugged_in("stylewriter-1200")
    cable, unread = Cable(device), b""
    for direction, data in transcript():
        if direction == ">":
            assert not unread
            unread = cable.turn(data)
        else:
            assert len(unread) == len(data)
            unread = b""
    assert len(device.tray.take()) == 1


def test_its_job_is_printed_without_the_fast_mode_that_it_asks_for():
    job, jobs = b"".join(data for direction, data in transcript() if direction == ">"), []
    with virtual_printer(STYLEWRITER, "virtual:serial", LETTER, on_job=jobs.append) as printer:
        print_job(job, STYLEWRITER, printer.uri)
        assert same_pages(printer.take_pages(), job, STYLEWRITER)
    assert b"Nhu" in job.replace(b"\xff\xff\xffB", b"")
    assert jobs[-1].data.startswith(b"Nu")


@pytest.mark.parametrize(
    ("reply", "name"), [(b"SW", None), (b"SW\r", b"SW"), (b"SW3", b"SW3"), (b"SW3\r", b"SW3")]
)
def test_a_name_is_whole_with_its_return_and_the_1200s_without(reply, name):
    assert read_identity(reply) == name


def test_a_question_before_anything_is_printed_leaves_the_paper_where_it_is():
    device, _ = plugged_in("imagewriter-ii")
    Cable(device).turn(b"\n" * 12 + b"\x1b?\r\x1bG0001\xff\r\f")
    assert top_and_bottom(*device.tray.take())[0] == pytest.approx(144, abs=1)
