"""The Datagram Delivery Protocol's addresses and its two headers."""

import struct
from enum import IntEnum
from typing import NamedTuple

from inkproof.transports.appletalk.basics.fields import Malformed, Reader

BROADCAST = 255
MAX_DATA = 586
STARTUP_NETWORKS = range(0xFF00, 0xFFFF)
RTMP_SOCKET, NBP_SOCKET, ECHO_SOCKET, ZIP_SOCKET = 1, 2, 4, 6
_SHORT_HEADER, _LONG_HEADER = 5, 13


class Kind(IntEnum):
    RTMP_DATA = 1
    NBP = 2
    ATP = 3
    ECHO = 4
    RTMP_REQUEST = 5
    ZIP = 6
    ADSP = 7


class Address(NamedTuple):
    """Network 0 is the one that this node is on."""

    network: int
    node: int
    socket: int = 0

    def __str__(self) -> str:
        return f"{self.network}.{self.node}" + (f":{self.socket}" if self.socket else "")

    def at(self, socket: int) -> "Address":
        return Address(self.network, self.node, socket)


class Datagram(NamedTuple):
    source: Address
    destination: Address
    kind: int
    data: bytes


def checksum(data: bytes) -> int:
    total = 0
    for byte in data:
        total = (total + byte) & 0xFFFF
        total = (total << 1 | total >> 15) & 0xFFFF
    return total or 0xFFFF


def encode_short(datagram: Datagram) -> bytes:
    source, destination, kind, data = datagram
    length = _SHORT_HEADER + len(data)
    return struct.pack(">HBBB", length, destination.socket, source.socket, kind) + data


def encode_long(datagram: Datagram) -> bytes:
    source, destination, kind, data = datagram
    interleaved = (field for pair in zip(destination, source, strict=True) for field in pair)
    body = struct.pack(">HHBBBBB", *interleaved, kind) + data
    return struct.pack(">HH", _LONG_HEADER + len(data), checksum(body)) + body


def decode_short(packet: bytes, source_node: int, destination_node: int) -> Datagram:
    reader = _after_length(packet, _SHORT_HEADER)
    to_socket, from_socket, kind = reader.take(3)
    source = Address(0, source_node, from_socket)
    return Datagram(source, Address(0, destination_node, to_socket), kind, reader.rest)


def decode_long(packet: bytes) -> Datagram:
    reader = _after_length(packet, _LONG_HEADER)
    (expected,) = reader.unpack(">H")
    if expected and expected != checksum(reader.rest):
        raise Malformed("the DDP checksum is wrong")
    *fields, kind = reader.unpack(">HHBBBBB")
    return Datagram(Address(*fields[1::2]), Address(*fields[::2]), kind, reader.rest)


def stated_length(packet: bytes) -> int:
    return int.from_bytes(packet[:2]) & 0x3FF


def _after_length(packet: bytes, header: int) -> Reader:
    length = stated_length(packet)
    if not header <= length <= min(len(packet), header + MAX_DATA):
        raise Malformed("the DDP length is wrong")
    return Reader(packet[2:length])
