"""Reading and writing the fields that packets are made of."""

import struct
from typing import Any

ENCODING = "mac_roman"


class Malformed(ValueError):
    """A packet breaks its format. A node drops it."""


class Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, count: int) -> bytes:
        if count > len(self.rest):
            raise Malformed("the packet is cut short")
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def string(self) -> bytes:
        """A Pascal string."""
        return self.take(self.take(1)[0])

    def text(self) -> str:
        return self.string().decode(ENCODING)


def pascal(value: str | bytes) -> bytes:
    data = value.encode(ENCODING, "replace") if isinstance(value, str) else value
    return bytes([len(data[:255])]) + data[:255]
