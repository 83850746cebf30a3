"""The LocalTalk card, in front of a serial ImageWriter."""

from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.device import Chunk, Condition, Faults, FinishedJob
from inkproof.harness.printers.imagewriter.commands import XOFF, XON
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.imagewriter.virtual import VirtualImageWriter

# Less than the printer has room for after it says stop.
_BYTES_AT_ONCE = 16


class ImageWriterCard(VirtualImageWriter):
    """It gives its status, and the LQ's passes on the printer's identity.

    It answers an end of file once the job is out, as Netatalk's `pap` waits for that.
    """

    def __init__(
        self,
        model: ImageWriterModel,
        paper: Paper,
        faults: Faults,
        on_job: Callable[[FinishedJob], None] | None,
        drain: float | None = None,
    ) -> None:
        super().__init__(model, paper, faults, on_job, drain)
        self._held = bytearray()
        self._ending = self._ended = False

    @property
    def status(self) -> Condition:
        return Condition(self._stoppage, self.working, self._model.colour)

    @property
    def hungry(self) -> bool:
        return not (self._held or self._ending)

    @property
    def working(self) -> bool:
        return bool(self._buffer or not self.hungry) and not self._stoppage

    def take(self, chunk: Chunk) -> None:
        self._held += chunk.data
        self._ending = chunk.end

    def replies(self) -> list[Chunk]:
        answer = bytes(self.outgoing.translate(None, XON + XOFF))
        self.outgoing.clear()
        replies = [Chunk(answer)] if answer and self._model.card_answers else []
        ended, self._ended = self._ended, False
        return replies + [Chunk(end=True)] * ended

    def advance(self, now: float) -> None:
        while self._held and not self.stopped:
            self.receive(bytes(self._held[:_BYTES_AT_ONCE]))
            del self._held[:_BYTES_AT_ONCE]
        super().advance(now)
        if self._ending and not (self._held or self._buffer or self._stoppage):
            self._ending, self._ended = False, True
            # Inside a command the printer goes on waiting, as it never hears of the end.
            if self._job and not self._machine.unread:
                self._finish_job()
