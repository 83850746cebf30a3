"""The host's dialogue against the virtual printer, under a simulated clock."""

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import encode, printer_model
from inkproof.harness.printers.device import Faults
from inkproof.harness.printers.dialogue import Patience
from inkproof.harness.printers.imagewriter.dialogue import ImageWriterDialogue
from inkproof.harness.printers.imagewriter.virtual import VirtualImageWriter
from support.raster_printers import Cable, noisy_page, same_pages


class Desk:
    def __init__(self, name="imagewriter-ii", faults=None, pages=1, drain=500, **wires):
        self.model, self.jobs = printer_model(name), []
        self.job = encode([noisy_page(self.model)] * pages, self.model, LETTER)
        self.device = VirtualImageWriter(
            self.model, LETTER, faults or Faults(), self.jobs.append, drain
        )
        self.cable = Cable(self.device, **wires)

    def dialogue(self, model=None):
        model = model or self.model
        return ImageWriterDialogue(self.job, model, "test", Patience(), self.cable.now)


@pytest.mark.parametrize(
    ("name", "return_wire", "confirmed"),
    [
        ("imagewriter", True, False),
        ("imagewriter-ii", True, True),
        ("imagewriter-ii", False, False),
        ("imagewriter-lq", True, True),
    ],
)
def test_a_slow_printer_gets_the_whole_job(name, return_wire, confirmed):
    desk = Desk(name, return_wire=return_wire)
    dialogue = desk.dialogue()
    assert desk.cable.run(dialogue) is None
    assert dialogue.progress == (len(desk.job),) * 2
    assert (dialogue.receipt.messages == []) == confirmed
    assert (dialogue.receipt.unconfirmed is None) == confirmed
    if not confirmed:
        desk.cable.wait(10)
    assert [job.data for job in desk.jobs if not job.is_query] == [desk.job]
    assert same_pages(desk.device.tray.take(), desk.job, desk.model)


def test_27_bytes_fit_after_it_says_stop():
    device = Desk().device
    device.receive(bytes(2048 - 31))
    assert not device.stopped
    device.receive(b"\0")
    assert (device.stopped, device.outgoing) == (True, b"\x13")
    device.receive(bytes(28))
    assert device.lost_bytes == 1


def test_without_flow_control_bytes_are_lost():
    desk = Desk("imagewriter", flow_control=False)
    desk.cable.run(desk.dialogue())
    assert desk.device.lost_bytes > 1000


FAULTS = [Faults(paper_out_after_pages=1), Faults(jam_after_pages=0), Faults(offline=True)]


@pytest.mark.parametrize("faults", FAULTS)
def test_the_job_goes_on_when_someone_sees_to_the_printer(faults):
    desk = Desk(faults=faults, pages=2)
    assert desk.cable.run(desk.dialogue(), attend=True) is None
    assert desk.cable.events == ["out of paper, jammed or off line"]
    assert same_pages(desk.device.tray.take(), desk.job, desk.model)


def test_it_gives_up_when_nobody_comes():
    desk = Desk(faults=FAULTS[0], pages=2)
    assert "out of paper" in desk.cable.run(desk.dialogue())
    assert len(desk.device.tray.take()) == 1


@pytest.mark.parametrize("abandoned", [True, False])
@pytest.mark.parametrize("name", ["imagewriter-ii", "imagewriter-lq"])
def test_a_job_cut_off_inside_graphics_does_not_spoil_the_next(name, abandoned):
    # Filler moves no head, so a printer takes it as fast as the line brings it.
    desk = Desk(name, drain=960)
    first = desk.dialogue()
    desk.cable.run(first, until=lambda: first.progress[0] > 3500)
    assert first.mid_job
    if abandoned:
        first.abandon()
        desk.cable.run(first)
    desk.cable.wait(12)
    assert desk.cable.run(desk.dialogue()) is None
    _spoilt, *pages = desk.device.tray.take()
    assert same_pages(pages, desk.job, desk.model)


def test_an_lq_job_is_kept_from_a_ii():
    desk = Desk()
    assert "answers IW10C" in desk.cable.run(desk.dialogue(printer_model("imagewriter-lq")))


def test_a_black_ribbon_is_noted_though_the_answer_has_no_return():
    job = b"\x1bK2red\f"
    dialogue = ImageWriterDialogue(job, printer_model("imagewriter-ii"), "test", Patience(), 0)
    dialogue.advance(0.1, 3, b"IW\x1110F")
    dialogue.advance(0.3)
    assert dialogue.outgoing == job
    assert dialogue.receipt.messages == ["the ribbon is black, so colours print in black"]


def answered(job):
    """A dialogue whose printer has a black ribbon, and has just said so."""
    dialogue = ImageWriterDialogue(job, printer_model("imagewriter-ii"), "test", Patience(), 0)
    dialogue.advance(0, 3, b"IW10\r")
    return dialogue


def test_dots_are_not_taken_for_a_colour_or_a_reset():
    job = b"\x1bG0005\x1bK2\x1bc\r"
    dialogue = answered(job)
    assert (dialogue.outgoing, dialogue.receipt.messages) == (job, [])


def test_a_reset_waits_for_an_empty_buffer_and_nothing_follows_it_for_3_seconds():
    dialogue = answered(b"one\r\x9bctwo")
    assert dialogue.outgoing == b"one\r"
    dialogue.advance(0, 4)
    assert dialogue.outgoing == b"\x1b?\r"
    dialogue.advance(9, 3)
    assert dialogue.outgoing == b""
    dialogue.advance(10, 0, b"IW10\r")
    assert dialogue.outgoing == b"\x9bc"
    dialogue.advance(10, 2)
    dialogue.advance(13.1)
    assert dialogue.outgoing == b""
    dialogue.advance(14)
    assert dialogue.outgoing == b"two"


def test_the_answer_to_a_jobs_own_question_does_not_confirm_it():
    job = b"\x1b?\ras the Macintosh driver starts\f"
    dialogue = answered(job)
    dialogue.advance(0, len(job))
    dialogue.advance(0, 3)
    dialogue.advance(1, 0, b"IW10\r")
    assert not dialogue.done
    dialogue.advance(2, 0, b"IW10\r")
    assert dialogue.done


def test_a_port_whose_queue_is_full_but_moving_is_no_stoppage():
    dialogue = answered(b"slow text")
    assert {dialogue.advance(now) for now in range(600)} == {None}
    dialogue.advance(601)
    assert dialogue.advance(602).reason == "the printer did not finish within 600 s"


def test_text_with_no_form_feed_comes_out_after_a_pause():
    desk = Desk()
    desk.cable.turn(b"Hello\r\n")
    desk.cable.wait(16)
    assert same_pages(desk.jobs[0].pages, b"Hello\r\n", desk.model)


def test_an_lq_in_the_place_of_a_ii_is_pointed_out():
    desk = Desk("imagewriter-lq")
    desk.job = b"text\f"
    assert desk.cable.run(desk.dialogue(printer_model("imagewriter-ii"))) is None
    assert desk.cable.events == ["an LQ answers on this port; are two cables swapped?"]
