"""The host's side of printing to an ImageWriter, without the I/O.

On a serial line it has no status to ask for. Its identity is the one thing that it says, and only
once it has printed all that came before the question.
"""

import re

from inkproof.harness.printers.dialogue import Attention, Failure, Need, Patience
from inkproof.harness.printers.imagewriter.commands import CANCEL, CR, ESC, FF, SELF_ID, XOFF, XON
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.imagewriter.survey import Part, survey
from inkproof.harness.printers.pap import PapDialogue
from inkproof.harness.printers.script import GiveUpError, ScriptedDialogue, Steps

IDENTITY = re.compile(rb"(IW1\d|LQ1)(C?)")
_BLACK_RIBBON = "the ribbon is black, so colours print in black"
_EJECT = ESC + b"f" + FF
_ANSWER_SECONDS = 1.5
_END_OF_ANSWER_SECONDS = 0.15
_RESET_SECONDS = 3.5
_BITS_A_BYTE = 10
_POSTSCRIPT_SPEAKS = b"%%["
_STOPPED = "out of paper, jammed or off line"


class ImageWriterDialogue(ScriptedDialogue):
    """Brings the printer to the start of a command, sends the job, and waits for it if it can."""

    def __init__(
        self, job: bytes, model: ImageWriterModel, name: str, patience: Patience, now: float
    ) -> None:
        super().__init__(len(job), patience, now)
        self._parts, self._model = survey(job, model), model
        self._filler = _filler(model)
        self._questions = self._answers = 0
        self._start(self._print())

    def abandon(self) -> None:
        """Turns to ending whatever command was cut short, and ejecting the page."""
        self._start(self._send(self._filler + _EJECT))

    def _hear(self, received: bytes) -> None:
        known = len(IDENTITY.findall(self._heard))
        self._heard += received.translate(None, XON + XOFF)
        self._answers += len(IDENTITY.findall(self._heard)) - known
        if _POSTSCRIPT_SPEAKS in self._heard:
            reason = "a PostScript printer answers on this port; are two cables swapped?"
            self._failure, self.mid_job = Failure(reason, refused=True), False
        super()._hear(b"")

    def _print(self) -> Steps[None]:
        if self._model.identity:
            yield from self._find_printer()
        else:
            yield from self._send(self._filler)
        self.mid_job = True
        for part in self._parts:
            yield from self._send_part(part)
        if self._answers:
            wanted = yield from self._ask()
            self.mid_job = False
            yield from self._await_answers(wanted)
        else:
            self.receipt.messages.append("the printer does not answer, so the job is unconfirmed")
            self.receipt.unconfirmed = self._why_unanswered()

    def _why_unanswered(self) -> str:
        if self._heard:
            return "the printer's replies make no sense, as when the baud rate is wrong"
        if not self._model.identity:
            return "the first ImageWriter never answers, so an empty port looks the same"
        return "nothing answers: the printer is off, or on another port, or has no return wire"

    def _send_part(self, part: Part) -> Steps[None]:
        self._questions += part.questions
        yield from self._send(bytes(part.data), of_job=True)
        if not part.reset:
            return
        # A reset waits its turn in the buffer, so its seconds count from when that is empty.
        if self._answers:
            yield from self._await_answers((yield from self._ask()))
        else:
            yield from self._pause(self._patience.silence)
        yield from self._send(part.reset, of_job=True)
        yield from self._pause(_RESET_SECONDS)

    def _find_printer(self) -> Steps[None]:
        yield from self._ask()
        until = self._now + _ANSWER_SECONDS
        while not self._answers and self._now < until:
            yield None
        if not self._answers:
            yield from self._recover()
        if self._answers:
            until = self._now + _END_OF_ANSWER_SECONDS
            while not self._heard.endswith(CR) and self._now < until:
                yield None
            self._check_identity()
            found = IDENTITY.search(self._heard)
            if found and found[1].startswith(b"LQ") and found[1] != self._model.identity:
                yield Attention("an LQ answers on this port; are two cables swapped?")

    def _recover(self) -> Steps[None]:
        """Silence means an unfinished command, a busy printer, or a cable with no return wire."""
        yield from self._send(self._filler)
        yield from self._ask()
        on_the_wire = len(self._filler) * _BITS_A_BYTE / self._model.baud
        until = self._now + on_the_wire + _ANSWER_SECONDS
        while self._answers < self._questions and self._now < until:
            yield None
        if self._answers == 1:
            # The first question was taken for dots, so half a page is under the head.
            self.receipt.messages.append("an earlier job was cut off; its page was ejected")
            yield from self._send(_EJECT)
        self._questions = max(1, self._answers)  # No answer is counted on for the first.

    def _check_identity(self) -> None:
        for found in IDENTITY.finditer(self._heard):
            _check_model(found, self._model)
            if not found[2] and any(part.colour for part in self._parts):
                self.receipt.messages.append(_BLACK_RIBBON)
                return

    def _await_answers(self, wanted: int) -> Steps[None]:
        stoppage = self._stoppage()
        while self._answers < wanted:
            yield next(stoppage)

    def _ask(self) -> Steps[int]:
        """Gives the number of answers that there will be once this one has come."""
        self._questions += 1
        wanted = max(self._answers + 1, self._questions)
        yield from self._send(SELF_ID)
        return wanted

    def _stoppage(self) -> Steps[None]:
        """A full buffer clears in seconds. Every other cause looks the same, and needs a person.

        A real port takes nothing until its queue of 4 KB is almost empty, which can be minutes
        away, so only the time for which that queue stands still is counted.
        """
        patience, started = self._patience, self._now
        while self._now - started <= patience.busy:
            moved_at, told = self._now, False
            yield None
            while self._stalled:
                if told and self._now - moved_at > patience.silence + patience.paper:
                    raise GiveUpError(
                        f"the printer takes no data: it is {_STOPPED}, or the cable is wrong"
                    )
                due = not told and self._now - moved_at >= patience.silence
                told = told or due
                yield Attention(_STOPPED) if due else None
            started = self._now if told else started
        raise GiveUpError(f"the printer did not finish within {patience.busy:g} s")


class CardDialogue(PapDialogue):
    """Through the LocalTalk card, which has a status. The LQ's also brings the identity back."""

    def __init__(
        self, job: bytes, model: ImageWriterModel, name: str, patience: Patience, now: float
    ) -> None:
        super().__init__(len(job), patience, now)
        self._job, self._model, self._filler = job, model, _filler(model)
        self._in_colour = any(part.colour for part in survey(job, model))
        self._start(self._print())

    def abandon(self) -> None:
        """Turns to ending whatever command was cut short, and ejecting the page."""
        self._start(self._send(self._filler + _EJECT))

    def _print(self) -> Steps[None]:
        yield None
        report = yield from self._await_rest()
        if self._in_colour and not report.colour_ribbon:
            self.receipt.messages.append(_BLACK_RIBBON)
        yield from self._send(self._filler)
        if self._model.card_answers:
            yield from self._ask_identity()
        self.mid_job = True
        yield from self._send(self._job, of_job=True)
        # The card need not answer an end of file, so its status has to tell.
        yield from self._ask_link(Need.END_OF_FILE)
        yield from self._await_delivery()
        self.mid_job = False
        yield from self._await_last_page()

    def _ask_identity(self) -> Steps[None]:
        """As Apple's driver does. An LQ's job would be pages of rubbish on another model."""
        yield from self._send(SELF_ID)
        yield from self._await_delivery()
        yield from self._await_rest()
        until = self._now + _ANSWER_SECONDS
        while not (found := IDENTITY.search(self._heard)) and self._now < until:
            yield None
        if found:
            _check_model(found, self._model)
        else:
            self.receipt.messages.append("the printer does not say that it is an LQ")


def _check_model(identity: re.Match[bytes], model: ImageWriterModel) -> None:
    """An LQ prints the others' jobs, but they do not print its."""
    if model.wires == 24 and identity[1] != model.identity:
        raise GiveUpError(f"the printer is not an {model.name}: it answers {identity[0].decode()}")


def _filler(model: ImageWriterModel) -> bytes:
    """A printer cut off inside graphics is still counting columns. These bytes fill the longest
    command for an 8-inch line, do nothing outside one, and throw the spoilt line away."""
    return bytes(8 * model.dpi[0] * model.wires // 8) + CANCEL
