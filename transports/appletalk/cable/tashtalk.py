"""The serial protocol between a host and a TashTalk, for both ends."""

import re

from inkproof.transports.appletalk.basics.ddp import stated_length
from inkproof.transports.appletalk.cable.llap import check_sequence

BAUD = 1_000_000
_TRANSMIT, _SET_NODES, _SET_FEATURES = 1, 2, 3
_MAKES_CHECK_SEQUENCE = 0x80
_ZERO, _FRAME_END = b"\0\xff", b"\0\xfd"
_ANY_END = re.compile(rb"\0([^\xff])", re.DOTALL)
_LONGEST_ESCAPED = 2 * 605


def nodes_command(node: int) -> bytes:
    """Makes the chip answer for `node`, or with 0 for nobody."""
    return bytes([_SET_NODES]) + (1 << node & ~1).to_bytes(32, "little")


def transmit_command(frame: bytes) -> bytes:
    return bytes([_TRANSMIT]) + frame + check_sequence(frame)


START_UP = bytes(1024) + nodes_command(0) + bytes([_SET_FEATURES, 0])
"""There is no reset, but this many no-ops outlast any command that was left half sent."""


def report(frame: bytes) -> bytes:
    """How the chip passes a frame to its host."""
    return (frame + check_sequence(frame)).replace(b"\0", _ZERO) + _FRAME_END


class ReportDecoder:
    """The host's reader. `damaged` counts the frames that it had to drop."""

    def __init__(self) -> None:
        self.damaged = 0
        self._rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        *parts, rest = _ANY_END.split(self._rest + data)
        self._rest = rest[-_LONGEST_ESCAPED - 1 :]
        frames = []
        for escaped, end in zip(parts[::2], parts[1::2], strict=True):
            raw = escaped.replace(_ZERO, b"\0")
            if end == _FRAME_END[1:] and len(raw) >= 5 and check_sequence(raw[:-2]) == raw[-2:]:
                frames.append(raw[:-2])
            else:
                self.damaged += 1
        return frames


class CommandDecoder:
    """The chip's reader. It gives the frames that other stations would accept."""

    def __init__(self) -> None:
        self._nodes = self._features = 0
        self._rest = b""

    def answers_for(self, node: int) -> bool:
        return bool(self._nodes >> node & 1)

    def feed(self, data: bytes) -> list[bytes]:
        self._rest += data
        frames = []
        while self._rest and len(self._rest) >= (size := self._command_size()):
            command, body, self._rest = self._rest[0], self._rest[1:size], self._rest[size:]
            if command == _SET_NODES:
                self._nodes = int.from_bytes(body, "little")
            elif command == _SET_FEATURES:
                self._features = body[0]
            elif command == _TRANSMIT and (
                self._features & _MAKES_CHECK_SEQUENCE or check_sequence(body[:-2]) == body[-2:]
            ):
                frames.append(body[:-2])
        return frames

    def _command_size(self) -> int:
        if self._rest[0] != _TRANSMIT:
            return {_SET_NODES: 33, _SET_FEATURES: 2}.get(self._rest[0], 1)
        if len(self._rest) < 6 or self._rest[3] >= 0x80:
            return 6
        return 6 + stated_length(self._rest[4:6])
