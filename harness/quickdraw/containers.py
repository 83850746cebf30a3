"""Macintosh files as they travel: MacBinary, BinHex, AppleSingle and AppleDouble."""

import binascii
import re
import struct
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.limits import MAX_FILE_BYTES

Resources = dict[tuple[bytes, int], bytes]

_APPLE_MAGICS = (b"\0\x05\x16\0", b"\0\x05\x16\x07")
_MAP_ENTRY = 12
_BINHEX_GROWTH = 8 * 2**20  # what runs may add; pictures are packed already
_BINHEX_BANNER = b"(This file must be converted"
_BINHEX_DIGITS = b"!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr"
_BASE64_DIGITS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"


class Forks(NamedTuple):
    data: bytes
    resource: bytes = b""


def read_limited(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size or MAX_FILE_BYTES, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file passes the limit of {MAX_FILE_BYTES >> 20} MiB")
    return data


def read_forks(path: Path) -> Forks:
    """Both forks of a file, from its own wrapping or an AppleDouble file beside it."""
    forks = unwrap(read_limited(path))
    companion = path.with_name(f"._{path.name}")
    if not forks.resource and companion.is_file():
        return Forks(forks.data, unwrap(read_limited(companion)).resource)
    return forks


def unwrap(data: bytes) -> Forks:
    try:
        if data.startswith(_APPLE_MAGICS):
            return _apple_double(data)
        if _BINHEX_BANNER in data[:4096]:
            return _binhex(data)
    except (struct.error, IndexError, binascii.Error):
        raise InputError("the file's wrapping is cut off or damaged") from None
    return _macbinary(data) or Forks(data)


def resources_of(forks: Forks) -> Resources:
    """The resources in the resource fork, or in a data fork that is a copy of one."""
    fork = forks.resource or forks.data
    if len(fork) < 16:
        return {}
    data_at, map_at, data_size, map_size = struct.unpack_from(">4I", fork)
    if not (16 <= data_at <= data_at + data_size <= len(fork) >= map_at + map_size and map_size):
        return {}
    from macresources import parse_file

    found, room = {}, len(fork)
    try:
        for item in parse_file(fork):
            # A map can name the same bytes over and over, and so hold far more than its fork.
            room -= len(item.data) + _MAP_ENTRY
            if room < 0:
                raise InputError("the resource fork is damaged: its resources overlap")
            found[bytes(item.type), item.id] = bytes(item.data)
    except (struct.error, IndexError, ValueError):
        raise InputError("the resource fork is damaged") from None
    return found


def _apple_double(data: bytes) -> Forks:
    entries = {}
    for index in range(struct.unpack_from(">H", data, 24)[0]):
        kind, offset, size = struct.unpack_from(">III", data, 26 + 12 * index)
        entries[kind] = slice(offset, offset + size)
    return Forks(*(data[entries.get(kind, slice(0))] for kind in (1, 2)))


def _macbinary(data: bytes) -> Forks | None:
    if len(data) < 128 or data[0] or data[74] or data[82] or not 1 <= data[1] <= 63:
        return None
    data_size, resource_size, extra, check = struct.unpack_from(">II29xH2xH", data, 83)
    data_at = 128 + _blocks(extra)
    resource_at = data_at + _blocks(data_size)
    # The first MacBinary has no checksum, so only its sizes tell it from a picture.
    sizes_fit = 0 <= resource_at + _blocks(resource_size) - len(data) < 128
    if check != binascii.crc_hqx(data[:124], 0) and (any(data[99:126]) or not sizes_fit):
        return None
    return Forks(data[data_at:][:data_size], data[resource_at:][:resource_size])


def _blocks(size: int) -> int:
    return size + -size % 128


def _binhex(text: bytes) -> Forks:
    digits = b"".join(text[text.index(_BINHEX_BANNER) :].split(b":")[1].split())
    as_base64 = digits.translate(bytes.maketrans(_BINHEX_DIGITS, _BASE64_DIGITS))
    data = _expand_runs(binascii.a2b_base64(as_base64 + b"A" * (-len(digits) % 4)))
    at = data[0] + 20
    sizes = [at, *struct.unpack_from(">II", data, at - 8)]
    parts, at = [], 0
    for size in sizes:
        part = data[at : at + size]
        if struct.unpack_from(">H", data, at + size)[0] != binascii.crc_hqx(part, 0):
            raise InputError("the BinHex file fails its checksum")
        parts.append(part)
        at += size + 2
    return Forks(*parts[1:])


def _expand_runs(data: bytes) -> bytes:
    expanded = bytearray()
    done = 0
    for run in re.finditer(rb"\x90(.)", data, re.DOTALL):
        expanded += data[done : run.start()]
        expanded += expanded[-1:] * (run[1][0] - 1) if run[1][0] else b"\x90"
        done = run.end()
        if len(expanded) > len(data) + _BINHEX_GROWTH:
            raise InputError(f"the file grows by more than the limit of {_BINHEX_GROWTH >> 20} MiB")
    return bytes(expanded) + data[done:]
