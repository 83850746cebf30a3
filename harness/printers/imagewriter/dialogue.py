"""The host's side of printing to an ImageWriter, without the I/O.

On a serial line it has no status to ask for. Its identity is the one thing that it says, and only
once it has printed all that came before the question.
"""

import re

from inkproof.harness.errors import InputError
from inkproof.harness.printers.dialogue import Attention, Need, Patience
from inkproof.harness.printers.imagewriter.commands import CANCEL, CR, ESC, FF, SELF_ID, XOFF, XON
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.pap import PapDialogue
from inkproof.harness.printers.script import GiveUpError, ScriptedDialogue, Steps

IDENTITY = re.compile(rb"(IW1\d|LQ1)(C?)")
_RENAME_CARD = ESC + b"b"
_COLOUR = re.compile(rb"\x1bK[1-6]")
_BLACK_RIBBON = "the ribbon is black, so colours print in black"
_EJECT = ESC + b"f" + FF
_ANSWER_SECONDS = 1.5
_END_OF_ANSWER_SECONDS = 0.15
_BITS_A_BYTE = 10
_STOPPED = "out of paper, jammed or off line"


class ImageWriterDialogue(ScriptedDialogue):
    """Brings the printer to the start of a command, sends the job, and waits for it if it can."""

    def __init__(
        self, job: bytes, model: ImageWriterModel, name: str, patience: Patience, now: float
    ) -> None:
        _check_harmless(job)
        super().__init__(len(job), patience, now)
        self._job, self._model = job, model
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
        super()._hear(b"")

    def _print(self) -> Steps[None]:
        if self._model.identity:
            yield from self._find_printer()
        else:
            yield from self._send(self._filler)
        self.mid_job = True
        yield from self._send(self._job, of_job=True)
        if self._answers:
            yield from self._wait_until_printed()
        else:
            self.receipt.messages.append("the printer does not answer, so the job is unconfirmed")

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

    def _check_identity(self) -> None:
        for found in IDENTITY.finditer(self._heard):
            if self._model.wires == 24 and found[1] != self._model.identity:
                raise GiveUpError(
                    f"the printer is not an {self._model.name}: it answers {found[0].decode()}"
                )
            if not found[2] and _COLOUR.search(self._job):
                self.receipt.messages.append(_BLACK_RIBBON)
                return

    def _wait_until_printed(self) -> Steps[None]:
        # One of the first two questions may have been taken for dots.
        wanted = max(self._answers + 1, self._questions)
        yield from self._ask()
        self.mid_job = False
        started, stoppage = self._now, self._stoppage()
        while self._answers < wanted:
            if self._now - started > self._patience.busy:
                raise GiveUpError(f"the printer did not finish within {self._patience.busy:g} s")
            if not self._stalled:
                stoppage = self._stoppage()
            yield next(stoppage)

    def _ask(self) -> Steps[None]:
        self._questions += 1
        yield from self._send(SELF_ID)

    def _stoppage(self) -> Steps[None]:
        """A full buffer clears in seconds. Every other cause looks the same, and needs a person."""
        yield from self._pause(self._patience.silence)
        yield Attention(_STOPPED)
        yield from self._pause(self._patience.paper)
        raise GiveUpError(f"the printer takes no data: it is {_STOPPED}, or the cable is wrong")


class CardDialogue(PapDialogue):
    """Through the LocalTalk card, from which nothing comes back but its status."""

    def __init__(
        self, job: bytes, model: ImageWriterModel, name: str, patience: Patience, now: float
    ) -> None:
        _check_harmless(job)
        super().__init__(len(job), patience, now)
        self._job, self._filler = job, _filler(model)
        self._start(self._print())

    def abandon(self) -> None:
        """Turns to ending whatever command was cut short, and ejecting the page."""
        self._start(self._send(self._filler + _EJECT))

    def _print(self) -> Steps[None]:
        yield None
        report = yield from self._await_rest()
        if not report.colour_ribbon and _COLOUR.search(self._job):
            self.receipt.messages.append(_BLACK_RIBBON)
        yield from self._send(self._filler)
        self.mid_job = True
        yield from self._send(self._job, of_job=True)
        # The card need not answer an end of file, so its status has to tell.
        yield from self._ask_link(Need.END_OF_FILE)
        yield from self._await_delivery()
        self.mid_job = False
        yield from self._await_rest()


def _check_harmless(job: bytes) -> None:
    if bytes(code & 0x7F for code in job[:2]) == _RENAME_CARD:
        raise InputError("the job starts with ESC b, which renames a LocalTalk card for good")


def _filler(model: ImageWriterModel) -> bytes:
    """A printer cut off inside graphics is still counting columns. These bytes fill the longest
    command for an 8-inch line, do nothing outside one, and throw the spoilt line away."""
    return bytes(8 * model.dpi[0] * model.wires // 8) + CANCEL
