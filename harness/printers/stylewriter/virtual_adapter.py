"""The network adapter, in front of a serial StyleWriter."""

from inkproof.harness.printers.device import Chunk
from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter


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
