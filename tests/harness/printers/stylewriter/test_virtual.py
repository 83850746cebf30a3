"""The host's dialogue against the virtual printer, under a simulated clock."""

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import encode, printer_model
from inkproof.harness.printers.device import Faults, Habits
from inkproof.harness.printers.dialogue import Patience
from inkproof.harness.printers.stylewriter.dialogue import StyleWriterDialogue
from inkproof.harness.printers.stylewriter.greeting import greeting_for
from inkproof.harness.printers.stylewriter.models import STYLEWRITERS
from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter
from support.raster_printers import Cable, blank_page, noisy_page, same_pages

II, COLOUR = printer_model("stylewriter-ii"), printer_model("stylewriter-2400")


def connect(model, faults=None, on_job=None, drain=None):
    return Cable(VirtualStyleWriter(model, LETTER, faults or Faults(), on_job, drain))


def dialogue_for(job, model):
    return StyleWriterDialogue(job, model, "test", Patience(), 0)


def two_pages(model):
    return encode([noisy_page(model, seed=1), noisy_page(model, seed=2)], model, LETTER)


@pytest.mark.parametrize("model", STYLEWRITERS, ids=lambda model: model.name)
def test_polling_keeps_a_slow_printer_from_overrunning(model):
    job, jobs = encode([noisy_page(model, 800)], model, LETTER), []
    cable, dialogue = connect(model, on_job=jobs.append, drain=400), dialogue_for(job, model)
    assert cable.run(dialogue) is None
    assert same_pages(cable.device.tray.take(), job, model)
    cable.wait(1)
    assert [finished.data for finished in jobs] == [job]
    assert dialogue.progress == (len(job), len(job))


def test_a_host_that_does_not_poll_loses_bytes():
    device = connect(II).device
    device.receive(bytes(II.buffer_size + 5))
    assert device.lost_bytes == 5


@pytest.mark.parametrize("name", ["stylewriter", "stylewriter-2400"])
@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        (Faults(paper_out_after_pages=1), "out of paper"),
        (Faults(jam_after_pages=0), "paper jam"),
        (Faults(offline=True), "printer error"),
    ],
)
def test_it_resumes_when_someone_sees_to_the_printer(name, faults, cause):
    model = printer_model(name)
    job, cable = two_pages(model), connect(model, faults)
    assert cable.run(dialogue_for(job, model), attend=True) is None
    assert cable.events == [cause]
    assert same_pages(cable.device.tray.take(), job, model)


def test_it_gives_up_when_nobody_comes():
    cable = connect(II, Faults(paper_out_after_pages=1))
    assert cable.run(dialogue_for(two_pages(II), II)) == "the printer reports: out of paper"
    assert len(cable.device.tray.take()) == 1


def test_an_abandoned_page_is_ejected():
    cable, dialogue = connect(II), dialogue_for(two_pages(II), II)
    cable.run(dialogue, until=lambda: dialogue.progress[0] > 3000)
    assert dialogue.mid_job
    dialogue.abandon()
    cable.run(dialogue)
    assert len(cable.device.tray.take()) == 1


def test_a_silent_printer_is_reported():
    cable = connect(II)
    cable.return_wire = False
    assert "has not answered for 20 s" in cable.run(dialogue_for(two_pages(II), II))


@pytest.mark.parametrize("name", ["stylewriter", "stylewriter-2500"])
def test_another_model_is_named_and_gets_no_job(name):
    dialogue = dialogue_for(two_pages(COLOUR), COLOUR)
    reason = connect(printer_model(name)).run(dialogue)
    assert reason == f"the printer is a {name}, not a stylewriter-2400"
    assert dialogue.progress[0] == 0


def test_colour_is_kept_from_a_black_cartridge():
    page = blank_page(COLOUR, colour=True)
    page.pixels[200, 200] = (255, 0, 0)
    cable = connect(COLOUR)
    turn = cable.turn
    cable.turn = lambda data: turn(data).replace(b"\x81", b"\x01")
    assert "cartridge is black" in cable.run(dialogue_for(encode([page], COLOUR, LETTER), COLOUR))


@pytest.mark.parametrize(("job", "reason"), [(b"%!PS", "unknown command"), (b"R\0", "ends inside")])
def test_a_job_that_would_upset_the_printer_is_refused(job, reason):
    with pytest.raises(InputError, match=reason):
        dialogue_for(job, II)


def test_a_2200_with_an_empty_tray_still_ejects_its_last_sheet():
    model = printer_model("stylewriter-2200")
    cable = connect(model)
    turn = cable.turn
    cable.turn = lambda data: turn(data).replace(b"\xa3", b"\xa2")
    assert cable.run(dialogue_for(encode([blank_page(model)], model, LETTER), model)) is None
    assert len(cable.device.tray.take()) == 1


def test_the_first_model_is_greeted_without_its_name_which_needs_a_reset():
    model = printer_model("stylewriter")
    cable, greeting = connect(model), greeting_for(model)
    assert cable.turn(b"?") == b""
    assert cable.turn(greeting.question) == b"\x00\xa0"
    assert greeting.read(b"\x00\xa0").text == "it answers as a StyleWriter does"
    assert cable.turn(b"\xff\xff\xffI?") == b"IJ10\r"


@pytest.mark.parametrize(
    ("made_for", "sent_to", "reason"),
    [(COLOUR, II, "wider than the carriage"), (II, printer_model("stylewriter"), "the buffer")],
)
def test_a_job_for_a_larger_model_is_refused(made_for, sent_to, reason):
    with pytest.raises(InputError, match=reason):
        dialogue_for(encode([noisy_page(made_for, 200)], made_for, LETTER), sent_to)


def test_the_first_model_is_not_told_to_clean_its_head():
    with pytest.raises(InputError, match="lacks this command"):
        dialogue_for(b"P", printer_model("stylewriter"))


@pytest.mark.parametrize("name", ["stylewriter", "stylewriter-1200", "stylewriter-2400"])
@pytest.mark.parametrize("seconds", [2.5, 8, 15])
def test_a_printer_that_is_deaf_while_it_resets_is_asked_again(name, seconds):
    model = printer_model(name)
    job = encode([blank_page(model)], model, LETTER)
    cable = connect(model, Faults(habits=Habits(reset_seconds=seconds)))
    assert cable.run(dialogue := dialogue_for(job, model)) is None
    assert (len(cable.device.tray.take()), dialogue.receipt.retries > 0) == (1, True)


def test_late_answers_to_a_repeated_question_are_not_taken_for_later_ones():
    cable, held = connect(II), bytearray()
    turn = cable.turn

    def slow_at_first(data):
        held.extend(turn(data))
        return bytes([held.pop(0)]) if held and cable.now > 9 else b""

    cable.turn = slow_at_first
    assert cable.run(dialogue_for(job := two_pages(II), II)) is None
    assert (cable.events, same_pages(cable.device.tray.take(), job, II)) == ([], True)


def test_the_first_model_is_reset_again_if_it_missed_the_reset():
    model = printer_model("stylewriter")
    cable = connect(model)
    turn = cable.turn
    cable.turn = lambda data: turn(data if cable.now > 1 else b"")
    assert cable.run(dialogue_for(encode([blank_page(model)], model, LETTER), model)) is None


@pytest.mark.parametrize(
    ("name", "bits", "cause"),
    [
        ("stylewriter-2400", 0x02, "printer error"),
        ("stylewriter-2400", 0x80, "waste ink full"),
        ("stylewriter-1500", 0x80, "waste ink full"),
        ("stylewriter-ii", 0x02, "an error that should clear by itself"),
    ],
)
def test_a_status_bit_holds_the_job_until_it_clears(name, bits, cause):
    model = printer_model(name)
    job = encode([blank_page(model)], model, LETTER)
    cable, greeting = connect(model, Faults(status_bits=bits)), greeting_for(model)
    assert greeting.read(cable.turn(greeting.question)).trouble == cause
    assert cause in cable.run(dialogue := dialogue_for(job, model))
    assert dialogue.progress[0] == 0
    cable = connect(model, Faults(status_bits=bits))
    assert cable.run(dialogue_for(job, model), attend=True) is None
    assert (cable.events, len(cable.device.tray.take())) == ([cause], 1)


def test_a_black_model_has_no_waste_ink_bit():
    job = encode([blank_page(II)], II, LETTER)
    assert connect(II, Faults(status_bits=0x80)).run(dialogue_for(job, II)) is None
