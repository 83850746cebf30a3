"""The dialogue under a simulated clock, with the printer's lines written out."""

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.printers import PRINTERS
from inkproof.harness.printers.dialogue import Patience
from inkproof.harness.printers.laserwriter.dialogue import Attention, Failure, SerialDialogue

IDLE = b"%%[ status: idle ]%%\r\n"
BUSY = b"%%[ status: busy; source: serial 25 ]%%\r\n"
NO_PAPER = b"%%[ status: PrinterError: out of paper; source: serial 25 ]%%\r\n"
PATIENCE = Patience(paper=60, silence=10, busy=100)


def start(job=b"showpage", name="test"):
    return SerialDialogue(job, PRINTERS["laserwriter"], name, PATIENCE, now=0)


def turn(dialogue, reply, now=0):
    """Takes all that the host has to say, then answers."""
    said = b""
    while data := dialogue.outgoing:
        said += data
        dialogue.advance(now, len(data))
    dialogue.advance(now, received=reply)
    return said


def printing(job=b"showpage", name="test"):
    dialogue = start(job, name)
    assert turn(dialogue, IDLE) == b"\x14"
    assert b"pagecount" in turn(dialogue, b"%%[ pagecount: 41 ]%%\r\n\x04")
    return dialogue


def test_a_whole_job():
    dialogue = printing(b"\x04showpage\x04\n", "a) quit")
    said = turn(dialogue, b"hello\r\n" + BUSY + b"bye\x04")
    assert said == b"%!\nstatusdict /jobname (a\\051 quit) put\nshowpage\n\x04"
    assert turn(dialogue, b"%%[ status: printing ]%%\r\n") == b"\x14"
    assert turn(dialogue, IDLE) == b""
    turn(dialogue, b"%%[ pagecount: 42 ]%%\r\n\x04")
    receipt = dialogue.receipt
    assert (dialogue.done, dialogue.progress) == (True, (8, 8))
    assert (receipt.pages_before, receipt.pages_after) == (41, 42)
    assert receipt.messages == ["hello", "bye"]


def test_an_abandoned_job_is_cleared_and_its_late_echo_ignored():
    dialogue = start()
    turn(dialogue, b"%%[ status: waiting; source: serial 25 ]%%\r\n")
    assert turn(dialogue, IDLE) == b"\x03\x04"
    turn(dialogue, b"\x04")
    assert turn(dialogue, b"%%[ pagecount: 7 ]%%\r\n\x04") == b""
    assert (dialogue.receipt.pages_before, dialogue.mid_job) == (7, True)


@pytest.mark.parametrize("status", [b"busy; source: AppleTalk", b"PrinterError: warming up"])
def test_a_printer_that_is_not_ready_is_left_alone(status):
    dialogue = start()
    turn(dialogue, b"%%[ status: " + status + b" ]%%\r\n")
    assert dialogue.advance(90, received=b"%%[ status: " + status + b" ]%%\r\n") is None
    assert dialogue.outgoing == b"\x14"


def test_parity_bits_are_ignored():
    dialogue = start()
    turn(dialogue, bytes(byte | 0x80 for byte in IDLE))
    assert b"pagecount" in dialogue.outgoing


def test_a_printer_with_no_page_count_still_prints():
    dialogue = start()
    turn(dialogue, IDLE)
    turn(dialogue, b"%%[ Error: undefined; OffendingCommand: pagecount ]%%\r\n\x04")
    assert (dialogue.mid_job, dialogue.receipt.pages_before) == (True, None)
    assert dialogue.receipt.error is None


def test_after_an_error_only_the_end_of_job_is_sent():
    dialogue = printing(b"foo " * 9999)
    dialogue.advance(0, 100, b"%%[ Error: undefined; OffendingCommand: foo ]%%\r\n")
    assert dialogue.receipt.error == ("undefined", "foo")
    assert dialogue.outgoing == b"\x04"


def test_paper_out_is_waited_for_and_then_given_up():
    dialogue = printing()
    assert dialogue.advance(1, received=NO_PAPER) == Attention("out of paper")
    assert dialogue.advance(60, received=NO_PAPER) is None
    assert dialogue.advance(61, received=NO_PAPER) == Failure("the printer reports: out of paper")


def test_loading_paper_ends_the_wait():
    dialogue = printing()
    dialogue.advance(1, received=NO_PAPER)
    dialogue.advance(50, received=BUSY)
    assert dialogue.advance(70, received=BUSY) is None


def test_silence_is_a_failure():
    dialogue = printing()
    assert dialogue.advance(10) is None
    assert "has not answered for 10 s; check the cable" in dialogue.advance(12).reason


def test_a_printer_that_said_stop_is_busy_and_not_silent():
    dialogue = printing()
    assert dialogue.advance(99, stalled=True) is None
    assert "did not finish the job within 100 s" in dialogue.advance(101, stalled=True).reason


def test_noise_points_to_the_baud_rate():
    assert "make no sense; check the baud" in start().advance(12, received=b"\xf8x\x80").reason


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (b"(a\x14)", "0x14 at offset 2"),
        (b"a\x04b", "0x04 at offset 1"),
        (b"(\xe9)", "0xe9"),
        (b"serverdict begin 0 exitserver", "exitserver, which changes the printer for good"),
    ],
)
def test_a_job_that_must_not_be_sent_is_refused(job, message):
    with pytest.raises(InputError, match=message):
        start(job)


def test_text_may_mention_exitserver():
    assert b"(exitserver) show" in turn(printing(b"(exitserver) show"), b"")


def test_the_ports_stored_settings_are_left_alone_as_the_switches_would_override_them():
    dialogue, said = start(), b""
    for reply in (
        IDLE,
        b"%%[ pagecount: 1 ]%%\r\n\x04",
        b"\x04",
        IDLE,
        b"%%[ pagecount: 2 ]%%\r\n\x04",
    ):
        said += turn(dialogue, reply)
    assert dialogue.done
    assert b"scc" not in said
