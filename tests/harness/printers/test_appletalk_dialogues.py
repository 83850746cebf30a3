"""The dialogues for AppleTalk, against scripted printers and a simulated clock."""

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import encode, printer_model
from inkproof.harness.printers.dialogue import Attention, Errand, Failure, Need, Patience, Report
from inkproof.harness.printers.imagewriter.dialogue import CardDialogue
from inkproof.harness.printers.laserwriter.pap_dialogue import LaserWriterPapDialogue
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.dialogue import AdapterDialogue
from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter
from inkproof.lab.virtual import Faults
from support.raster_printers import noisy_page

IDLE = Report("status: idle")
BUSY = Report("status: busy; source: AppleTalk")
NO_PAPER = Report("status: PrinterError: out of paper", "out of paper")


class Printer:
    """It takes all that it is sent. `status` is given the seconds since the job's end."""

    def __init__(self, status=lambda _: IDLE, ends=True, reply=b""):
        self.status, self.ends, self.reply = status, ends, reply
        self.now = self.ended_at = 0
        self.sent, self.needs, self.told = b"", [], []

    def run(self, dialogue):
        """Returns the reason if the dialogue fails."""
        while not dialogue.done:
            assert self.now < 2000
            self.now += 0.1
            self.sent += (data := dialogue.outgoing)
            event = dialogue.advance(self.now, len(data), self.hear(data))
            if isinstance(event, Failure):
                return event.reason
            if isinstance(event, Attention):
                self.told.append(event.cause)
            if isinstance(event, Errand):
                self.needs.append(event.need)
                self.answer(event)
        return None

    def hear(self, data):
        if b"pagecount" in data:
            return b"%%%%[ pagecount: %d ]%%%%\n" % (40 + self.sent.count(b"showpage"))
        return self.reply if b"showpage" in data else b""

    def answer(self, errand):
        printed = b"showpage" in self.sent
        if errand.need is Need.END_OF_FILE and printed and not self.ended_at:
            self.ended_at = self.now
        errand.report = self.status(self.now - self.ended_at) if self.ended_at else IDLE
        errand.yes = errand.need is Need.DELIVERY or self.ends or not printed


def laserwriter(job=b"showpage"):
    return LaserWriterPapDialogue(job, printer_model("laserwriter"), "test", Patience(), 0)


def imagewriter(job=b"showpage"):
    return CardDialogue(job, printer_model("imagewriter-ii"), "test", Patience(), 0)


def test_with_no_end_of_file_the_status_and_the_page_count_tell_that_the_job_is_out():
    printer = Printer(lambda seconds: BUSY if seconds < 90 else IDLE, ends=False)
    assert printer.run(dialogue := laserwriter()) is None
    assert (dialogue.receipt.pages_before, dialogue.receipt.pages_after) == (40, 41)
    assert 90 < printer.now < 110


@pytest.mark.parametrize(
    ("status", "reason"),
    [
        (BUSY, "did not finish the job within 600 s (its last status: status: busy"),
        (NO_PAPER, "reports: out of paper"),
        (None, "has not answered for 20 s"),
    ],
)
def test_a_laserwriter_that_never_finishes_is_given_up(status, reason):
    assert reason in Printer(lambda _: status, ends=False).run(laserwriter())


@pytest.mark.parametrize("build", [laserwriter, imagewriter])
def test_the_job_goes_on_when_someone_loads_paper(build):
    printer = Printer(lambda seconds: NO_PAPER if seconds < 100 else IDLE)
    assert printer.run(build()) is None
    assert printer.told == ["out of paper"]


def test_the_rest_of_a_failed_job_is_not_sent():
    printer = Printer(reply=b"%%[ Error: undefined; OffendingCommand: x ]%%\n")
    assert printer.run(dialogue := laserwriter(b"showpage x" + b" " * 100_000)) is None
    assert dialogue.receipt.error == ("undefined", "x")
    assert len(printer.sent) < 10_000


def test_an_imagewriter_is_followed_by_its_status_and_not_waited_for_to_end_its_file():
    printer = Printer(lambda seconds: Report("busy", printing=seconds < 30), ends=False)
    assert printer.run(imagewriter()) is None
    assert Need.PRINTERS_END not in printer.needs
    assert 30 < printer.now < 35


def test_graphics_that_were_cut_off_are_filled_before_a_job_on_the_card():
    (printer := Printer()).run(imagewriter(b"job"))
    assert printer.sent == bytes(1280) + b"\x18job"


def test_colour_on_a_black_ribbon_is_mentioned():
    Printer().run(dialogue := imagewriter(b"\x1bK2job"))
    assert dialogue.receipt.messages == ["the ribbon is black, so colours print in black"]


class Adapter(Printer):
    """It has drained only at every second time of asking."""

    def __init__(self, model):
        super().__init__()
        self.device = VirtualStyleWriter(model, LETTER, Faults(), None)
        self.drained_before_band = []
        self.drained = False

    def hear(self, data):
        if data.startswith(commands.BLACK_BAND):
            self.drained_before_band.append(self.drained)
            self.drained = False
        self.device.receive(data)
        self.device.advance(self.now)
        reply = bytes(self.device.outgoing)
        self.device.outgoing.clear()
        return reply

    def answer(self, errand):
        self.drained = errand.yes = len(self.needs) % 2 == 0


def test_a_band_waits_until_the_adapter_has_drained():
    model = printer_model("stylewriter-ii")
    job = encode([noisy_page(model, rows=600)], model, LETTER)
    adapter = Adapter(model)
    assert adapter.run(AdapterDialogue(job, model, "test", Patience(), 0)) is None
    assert len(adapter.drained_before_band) > 1
    assert all(adapter.drained_before_band)
    assert len(adapter.device.tray.take()) == 1


def test_binary_data_follows_its_token_with_no_line_end_added_or_changed():
    job = b"currentfile 3 string readstring\n\r\n\x04 showpage"
    (printer := Printer()).run(laserwriter(job))
    assert b" put\n" + job + b"%!" in printer.sent
