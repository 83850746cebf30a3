"""Capture files that Wireshark opens."""

import struct
from collections.abc import Iterator

from inkproof.transports.appletalk.basics.fields import Malformed

ETHERNET, LOCALTALK = 1, 114
_MAGIC = 0xA1B2C3D4
_HEADER, _RECORD = struct.Struct("<IHHiIII"), struct.Struct("<IIII")


def header(link_type: int) -> bytes:
    return _HEADER.pack(_MAGIC, 2, 4, 0, 0, 0xFFFF, link_type)


def record(frame: bytes, when: float) -> bytes:
    return _RECORD.pack(*divmod(round(when * 1e6), 10**6), len(frame), len(frame)) + frame


def frames(capture: bytes) -> Iterator[bytes]:
    """The frames of a little-endian capture, such as ours."""
    if not capture.startswith(_MAGIC.to_bytes(4, "little")):
        raise Malformed("this is not a little-endian pcap file")
    offset = _HEADER.size
    while (start := offset + _RECORD.size) <= len(capture):
        offset = start + _RECORD.unpack_from(capture, offset)[2]
        yield capture[start:offset]
