"""Pixel data as a PICT file stores it: headers, colour tables and PackBits rows."""

import re
import struct
from dataclasses import replace

from inkproof.harness.quickdraw._cursor import Cursor
from inkproof.harness.quickdraw.limits import MAX_COLOURS, MAX_IMAGE_PIXELS, MAX_TILE_SIDE
from inkproof.harness.quickdraw.pixmap import Palette, PixMap
from inkproof.harness.quickdraw.values import BLACK, WHITE, Rect, from_fixed, to_fixed

_PIXMAP_FLAG = 0x8000
_BY_POSITION = 0x8000
_PIXMAP_FIELDS = ">2xH4xiiHHHH12x"
_UNPACKED, _UNPADDED, _WORD_RUNS, _PLANES = 1, 2, 3, 4
_SHORTEST_PACKED_ROW = 8
_LONGEST_BYTE_COUNTED_ROW = 250
_RUN = {unit: re.compile(rb"(.{%d})\1{2,127}" % unit, re.DOTALL) for unit in (1, 2)}


def unpack_bits(packed: bytes, unit: int = 1) -> bytes:
    parts = []
    at, end = 0, len(packed)
    while at < end:
        flag = packed[at]
        at += 1
        if flag < 128:
            stop = at + (flag + 1) * unit
            parts.append(packed[at:stop])
            at = stop
        elif flag > 128:
            parts.append(packed[at : at + unit] * (257 - flag))
            at += unit
    return b"".join(parts)


def pack_bits(row: bytes, unit: int = 1) -> bytes:
    packed = bytearray()

    def copy(literal: bytes) -> None:
        for start in range(0, len(literal), 128 * unit):
            piece = literal[start : start + 128 * unit]
            packed.append(len(piece) // unit - 1)
            packed.extend(piece)

    done = 0
    for run in _RUN[unit].finditer(row):
        if run.start() % unit == 0:
            copy(row[done : run.start()])
            packed.append(257 - len(run[0]) // unit)
            packed.extend(run[1])
            done = run.end()
    copy(row[done:])
    return bytes(packed)


class PixelReader:
    """Reads the images of one picture, and holds them together to the limit on pixels."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._pixels = 0

    def header(self, *, direct: bool, tile: bool = False) -> tuple[PixMap, int]:
        """A map with no data yet, and its pack type. A `tile` of any depth has a colour table."""
        cursor = self._cursor
        flagged = cursor.unsigned(2)
        pixmap, pack_type = PixMap(cursor.rect(), flagged & 0x3FFF, b""), 0
        if direct or tile or flagged & _PIXMAP_FLAG:
            pack_type, across, down, _, depth, planes, _ = cursor.unpack(_PIXMAP_FIELDS)
            if depth not in (1, 2, 4, 8, 16, 32) or not (tile or direct == (depth > 8)):
                raise cursor.error(f"these pixels cannot be {depth} bits deep")
            if depth == 32 and planes not in (3, 4):
                raise cursor.error(f"32-bit pixels cannot have {planes} components")
            palette = None if direct else self._palette()
            pixmap = replace(
                pixmap,
                depth=depth,
                palette=None if depth > 8 else palette,
                planes=planes if depth == 32 else 1,
                resolution=(from_fixed(across), from_fixed(down)),
            )
        if tile and max(pixmap.bounds.width, pixmap.bounds.height) > MAX_TILE_SIDE:
            raise cursor.error(f"a pattern passes the limit of {MAX_TILE_SIDE} pixels a side")
        self._check_size(pixmap)
        return pixmap, pack_type

    def rows(self, header: PixMap, pack_type: int, *, packed: bool) -> PixMap:
        width, height = header.bounds.width, header.bounds.height
        if header.depth < 16:
            pack_type = 0
        raw = not packed or header.row_bytes < _SHORTEST_PACKED_ROW or pack_type == _UNPACKED
        if header.depth == 32 and (raw or pack_type == _UNPADDED):
            step, size = (4, header.row_bytes) if raw else (3, header.row_bytes * 3 // 4)
            kept = range(step)[-header.planes :]
            rows = (self._cursor.take(size)[: width * step] for _ in range(height))
            planar = b"".join(row[plane::step] for row in rows for plane in kept)
            return replace(header, data=planar, planes=len(kept))
        if raw:
            return replace(header, data=self._cursor.take(header.row_bytes * height))
        return replace(header, data=b"".join(self._packed_row(header) for _ in range(height)))

    def _packed_row(self, header: PixMap) -> bytes:
        packed = self._cursor.counted(_count_size(header))
        row = unpack_bits(packed, 2 if header.depth == 16 else 1)
        size = _stored_row_size(header)
        if len(row) < min(size, (header.bounds.width * header.depth + 7) // 8):
            raise self._cursor.error(f"a row of pixels unpacks to {len(row)} bytes, not {size}")
        return row[:size].ljust(size, b"\0")

    def _palette(self) -> Palette:
        flags, last = self._cursor.unpack(">4xHh")
        if last >= MAX_COLOURS:
            raise self._cursor.error(f"a colour table passes the limit of {MAX_COLOURS:,} colours")
        self._cursor.count_parts(max(last + 1, 0))
        entries = [(self._cursor.unsigned(2), self._cursor.colour()) for _ in range(last + 1)]
        if flags & _BY_POSITION:
            return tuple(enumerate(colour for _, colour in entries))
        return tuple(entries)

    def _check_size(self, pixmap: PixMap) -> None:
        width, height = pixmap.bounds.width, pixmap.bounds.height
        if width < 0 or height < 0 or width * pixmap.depth > 8 * pixmap.row_bytes:
            raise self._cursor.error(
                f"{width} by {height} pixels do not fit rows of {pixmap.row_bytes} bytes"
            )
        self._cursor.count_parts(height)
        self._pixels += max(8 * pixmap.row_bytes // pixmap.depth, 1) * height
        if self._pixels > MAX_IMAGE_PIXELS:
            raise self._cursor.error(f"the images pass the limit of {MAX_IMAGE_PIXELS:,} pixels")


def pack_rect(rect: Rect) -> bytes:
    return struct.pack(">hhhh", rect.top, rect.left, rect.bottom, rect.right)


def is_packed(pixmap: PixMap) -> bool:
    return pixmap.row_bytes >= _SHORTEST_PACKED_ROW


def pack_header(pixmap: PixMap, *, tile: bool = False) -> bytes:
    if tile and pixmap.palette is None:
        # QuickDraw reads a pattern as a PixMap and a colour table, whatever its depth.
        pixmap = replace(pixmap, palette=((0, WHITE), (1, BLACK)))
    if pixmap.row_bytes > 0x3FFF:
        raise ValueError(f"an image {pixmap.bounds.width} pixels wide is too wide")
    if pixmap.depth == 1 and pixmap.palette is None:
        return struct.pack(">H", pixmap.row_bytes) + pack_rect(pixmap.bounds)
    pack_type, pixel_type, components, component_size = {
        16: (_WORD_RUNS, 16, 3, 5),
        32: (_PLANES, 16, pixmap.planes, 8),
    }.get(pixmap.depth, (0, 0, 1, pixmap.depth))
    across, down = map(to_fixed, pixmap.resolution)
    fields = pack_type, across, down, pixel_type, pixmap.depth, components, component_size
    header = struct.pack(">H", pixmap.row_bytes | _PIXMAP_FLAG) + pack_rect(pixmap.bounds)
    header += struct.pack(_PIXMAP_FIELDS, *fields)
    if pixmap.palette is not None:
        header += struct.pack(">4xHh", 0, len(pixmap.palette) - 1)
        header += b"".join(struct.pack(">4H", index, *colour) for index, colour in pixmap.palette)
    return header


def pack_rows(pixmap: PixMap) -> bytes:
    size = _stored_row_size(pixmap)
    rows = [pixmap.data[y * size : (y + 1) * size] for y in range(pixmap.bounds.height)]
    if not is_packed(pixmap):
        # Such a 32-bit row is one pixel, whose planes are already in the raw order.
        return b"".join(row.rjust(pixmap.row_bytes, b"\0") for row in rows)
    packed = (pack_bits(row, 2 if pixmap.depth == 16 else 1) for row in rows)
    return b"".join(len(row).to_bytes(_count_size(pixmap)) + row for row in packed)


def _stored_row_size(pixmap: PixMap) -> int:
    return pixmap.planes * pixmap.bounds.width if pixmap.depth == 32 else pixmap.row_bytes


def _count_size(pixmap: PixMap) -> int:
    return 2 if pixmap.row_bytes > _LONGEST_BYTE_COUNTED_ROW else 1
