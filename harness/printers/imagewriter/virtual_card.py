"""The ImageWriter's LocalTalk card and the StyleWriter's adapter, each before a serial printer."""

from collections.abc import Callable

from inkproof.harness.geometry import Paper
from inkproof.harness.printers import ImageWriterModel
from inkproof.harness.printers.device import Faults, FinishedJob
from inkproof.harness.printers.imagewriter.virtual import VirtualImageWriter
from inkproof.harness.printers.raster_device import Stoppage
from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter
from inkproof.transports.appletalk import CardStatus, Chunk

# Less than the printer has room for after it says stop.
_BYTES_AT_ONCE = 16
_STOPPAGES = {
    None: CardStatus(0),
    Stoppage.NO_PAPER: CardStatus.PAPER_OUT | CardStatus.OFF_LINE | CardStatus.FAULT,
    Stoppage.JAM: CardStatus.PAPER_JAM | CardStatus.FAULT,
    Stoppage.OFF_LINE: CardStatus.OFF_LINE,
}


class ImageWriterCard(VirtualImageWriter):
    """Nothing comes back from it but its status, not even an end of file."""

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
        self._ending = False

    @property
    def status(self) -> CardStatus:
        ribbon = CardStatus(CardStatus.COLOUR_RIBBON * self._model.colour)
        return ribbon | _STOPPAGES[self._stoppage] | CardStatus(CardStatus.PRINTING * self.working)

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
        self.outgoing.clear()
        return []

    def advance(self, now: float) -> None:
        while self._held and not self.stopped:
            self.receive(bytes(self._held[:_BYTES_AT_ONCE]))
            del self._held[:_BYTES_AT_ONCE]
        super().advance(now)
        if self._ending and not (self._held or self._buffer or self._stoppage):
            self._ending = False
            # Inside a command the printer goes on waiting, as it never hears of the end.
            if self._job and not self._machine.unread:
                self._finish_job()


class StyleWriterAdapter(VirtualStyleWriter):
    """Passes bytes on in both directions, and leaves it to the host to ask for room."""

    status = "idle"
    hungry = True

    def take(self, chunk: Chunk) -> None:
        self.receive(chunk.data)

    def replies(self) -> list[Chunk]:
        reply = bytes(self.outgoing)
        self.outgoing.clear()
        return [Chunk(reply)] if reply else []
