"""A LocalTalk cable with TashTalks on it, without the I/O."""

import math
import re
from collections import deque

from inkproof.transports.appletalk.basics.ddp import BROADCAST
from inkproof.transports.appletalk.cable.llap import ACK, CTS, ENQ, RTS, check_sequence
from inkproof.transports.appletalk.cable.tashtalk import CommandDecoder, report

BITS_PER_SECOND = 230_400
_FRAME_GAP, _DIALOGUE_GAP = 200e-6, 400e-6
_FRAMING_BITS = 3 * 8 + 12
"""Two flags before a frame, and a flag and an abort sequence after it."""
_HOST_BUFFER = 1 << 16


def wire_seconds(frames: list[bytes]) -> float:
    """How long one dialogue holds the cable, with the zeros stuffed in after every five ones."""
    bits = 0
    for frame in frames:
        sent = frame + check_sequence(frame)
        stuffed = len(re.findall("11111", f"{int.from_bytes(sent, 'little'):b}"))
        bits += 8 * len(sent) + stuffed + _FRAMING_BITS
    return bits / BITS_PER_SECOND + _FRAME_GAP * (len(frames) - 1) + _DIALOGUE_GAP


class Chip:
    def __init__(self) -> None:
        self.commands = CommandDecoder()
        self.to_host = bytearray()


class Bus:
    """If `paced`, frames take as long as they do on LocalTalk."""

    def __init__(self, paced: bool = False) -> None:
        self.chips: list[Chip] = []
        self._paced = paced
        self._free_at = -math.inf
        self._on_wire: deque[tuple[float, list[tuple[Chip, bytes]]]] = deque()

    @property
    def next_due(self) -> float:
        return self._on_wire[0][0] if self._on_wire else math.inf

    def from_host(self, chip: Chip, data: bytes, now: float) -> None:
        for frame in chip.commands.feed(data):
            dialogue = self._dialogue(chip, frame)
            seconds = wire_seconds([sent for _, sent in dialogue]) if self._paced else 0
            self._free_at = max(self._free_at, now) + seconds
            self._on_wire.append((self._free_at, dialogue))

    def advance(self, now: float) -> None:
        while self.next_due <= now:
            for sender, frame in self._on_wire.popleft()[1]:
                reported = report(frame)
                for chip in self.chips:
                    if chip is not sender and len(chip.to_host) < _HOST_BUFFER:
                        chip.to_host += reported

    def _dialogue(self, sender: Chip, frame: bytes) -> list[tuple[Chip, bytes]]:
        """Who says what when `sender` transmits. Data goes only to a node that is clear for it."""
        destination, source, kind = frame[:3]
        others = (chip for chip in self.chips if chip is not sender)
        owner = next((chip for chip in others if chip.commands.answers_for(destination)), None)
        if kind == ENQ and owner:
            return [(sender, frame), (owner, bytes([source, destination, ACK]))]
        if kind >= 0x80:
            return [(sender, frame)]
        request = sender, bytes([destination, source, RTS])
        if destination == BROADCAST:
            return [request, (sender, frame)]
        if owner:
            return [request, (owner, bytes([source, destination, CTS])), (sender, frame)]
        return [request]
