"""Writes pages as PNG several times faster than a general encoder does.

Most rows of a page are the row above again: margins, rules and magnified bits. Those are never
compressed. Ready-made blocks that say "the same again" are spliced into the stream for them.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ZLIB_HEADER = b"\x78\x01"
_NO_FILTER, _UP_FILTER = b"\0", b"\2"
_GREY, _RGB = 0, 2
_LONG_RUN = 32
_ADLER_BASE = 65521
_INCHES_A_METRE = 39.3701


def write_png(
    path: Path,
    rows: Iterable[bytes],
    size: tuple[int, int],
    dpi: tuple[float, float],
    *,
    colour: bool,
) -> None:
    """`rows` are 8-bit grey or RGB, from the top."""
    per_metre = (round(value * _INCHES_A_METRE) for value in dpi)
    chunks = (
        (b"IHDR", struct.pack(">IIBB3x", *size, 8, _RGB if colour else _GREY)),
        (b"pHYs", struct.pack(">IIB", *per_metre, 1)),
        (b"IDAT", b"".join(_deflated(rows, size[0] * (3 if colour else 1)))),
        (b"IEND", b""),
    )
    with path.open("wb") as file:
        file.write(_SIGNATURE)
        for name, data in chunks:
            checksum = zlib.crc32(data, zlib.crc32(name))
            file.writelines((struct.pack(">I4s", len(data), name), data, checksum.to_bytes(4)))


def _deflated(rows: Iterable[bytes], row_size: int) -> Iterator[bytes]:
    same_again = _UP_FILTER + bytes(row_size)
    one, many = _block(same_again), _block(same_again * _LONG_RUN)
    stream, checksum = zlib.compressobj(1, wbits=-15), zlib.adler32(b"")
    yield _ZLIB_HEADER
    for row, run in groupby(rows):
        yield stream.compress(filtered := _NO_FILTER + row)
        checksum = zlib.adler32(filtered, checksum)
        if repeats := sum(1 for _ in run) - 1:
            # A full flush leaves nothing in the stream that points back across the splice.
            yield stream.flush(zlib.Z_FULL_FLUSH)
            yield many * (repeats // _LONG_RUN) + one * (repeats % _LONG_RUN)
            checksum = _after_repeats(checksum, repeats, len(same_again))
    yield stream.flush() + checksum.to_bytes(4)


def _after_repeats(checksum: int, repeats: int, size: int) -> int:
    """Adler-32 over rows that are one byte and then zeros, without reading them."""
    total, running = checksum & 0xFFFF, checksum >> 16
    step = _UP_FILTER[0]
    running += size * (repeats * total + step * repeats * (repeats + 1) // 2)
    return running % _ADLER_BASE << 16 | (total + step * repeats) % _ADLER_BASE


def _block(data: bytes) -> bytes:
    stream = zlib.compressobj(wbits=-15)
    return stream.compress(data) + stream.flush(zlib.Z_FULL_FLUSH)
