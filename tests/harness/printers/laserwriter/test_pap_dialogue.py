from inkproof.harness.printers import PRINTERS
from inkproof.harness.printers.dialogue import Errand, Need, Patience, Report
from inkproof.harness.printers.laserwriter.pap_dialogue import LaserWriterPapDialogue


def test_an_idle_printer_that_still_has_output_is_heard_out():
    dialogue = LaserWriterPapDialogue(b"x", PRINTERS["laserwriter"], "test", Patience(), 0)
    lines = [b"a\n"] * 300 + [b"%%[ Error: undefined; OffendingCommand: x ]%%\n"]
    ends = 0
    for tenth in range(1000):
        reply = lines.pop(0) if ends >= 2 and lines else b""
        event = dialogue.advance(tenth / 10, len(dialogue.outgoing), reply)
        if isinstance(event, Errand):
            ends += event.need is Need.END_OF_FILE
            event.yes, event.report = event.need is Need.DELIVERY, Report("status: idle")
        if dialogue.done:
            break
    assert (dialogue.done, dialogue.receipt.error) == (True, ("undefined", "x"))
