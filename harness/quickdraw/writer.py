"""Writes extended version 2 PICT files."""

import struct
from collections.abc import Iterable

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import _opcodes
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw._bits import is_packed, pack_header, pack_rect, pack_rows
from inkproof.harness.quickdraw._cursor import REGION_END
from inkproof.harness.quickdraw.comments import Comment
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Point, Rect, to_fixed


def write_pict(picture: Picture) -> bytes:
    """The bytes of a PICT file. Without the first 512 they are a PICT resource."""
    try:
        body = pack_rect(picture.frame) + b"\0\x11\x02\xff"
        body += struct.pack(">Hh2xii", _opcodes.HEADER, -2, *map(to_fixed, picture.resolution))
        body += pack_rect(picture.source) + bytes(4) + _pack_all(picture.operations)
    except (struct.error, OverflowError, ValueError) as error:
        raise InputError(f"the picture does not fit the PICT format: {error}") from None
    body += _opcodes.END.to_bytes(2)
    return bytes(512) + ((len(body) + 2) & 0xFFFF).to_bytes(2) + body


def _pack_all(operations: Iterable[op.Operation]) -> bytes:
    parts = []
    for operation in operations:
        opcode, data = _pack_state(operation) or _pack_drawing(operation)
        parts.append(opcode.to_bytes(2) + data + bytes(len(data) % 2))
    return b"".join(parts)


def _pack_state(operation: op.Operation) -> tuple[int, bytes] | None:
    match operation:
        case op.Set(setting, value):
            return setting, struct.pack(_opcodes.SETTING_LAYOUTS[setting], value)
        case op.SetPattern(role, PixelPattern() as pattern):
            return _opcodes.PIXEL_PATTERN_OPCODES[role], _pixel_pattern(pattern)
        case op.SetPattern(role, bytes(rows)):
            return role, struct.pack("8s", rows)
        case op.SetColour(role, colour):
            return role, struct.pack(">HHH", *colour)
        case op.Clip(region):
            return 0x01, _region(region)
        case op.PenSize(size):
            return 0x07, _points(size)
        case op.OvalSize(size):
            return 0x0B, _points(size)
        case op.Origin(shift):
            return 0x0C, struct.pack(">hh", *shift)
        case op.TextRatio(numerator, denominator):
            return 0x10, _points(numerator, denominator)
        case op.FontName(number, name):
            return 0x2C, _counted(number.to_bytes(2) + _counted(name.encode("mac_roman"), 1), 2)
        case Comment(kind, data):
            return (
                (0xA1, kind.to_bytes(2) + _counted(data, 2)) if data else (0xA0, kind.to_bytes(2))
            )
        case op.Other(opcode, data):
            count_size = _opcodes.count_size(opcode)
            return opcode, _counted(data, count_size) if count_size else data
    return None


def _pack_drawing(operation: op.Operation) -> tuple[int, bytes]:
    match operation:
        case op.Line(start, end):
            return 0x20, _points(start, end)
        case op.Text(at, codes):
            return 0x28, _points(at) + _counted(codes, 1)
        case op.Shape(form, verb, rect, angles):
            tail = struct.pack(">hh", *angles) if form is op.Form.ARC else b""
            return form + verb, pack_rect(rect) + tail
        case op.Polygon(verb, points):
            xs, ys = zip(*points or [(0, 0)], strict=True)
            return 0x70 + verb, _bounded(Rect(min(xs), min(ys), max(xs), max(ys)), _points(*points))
        case op.RegionShape(verb, region):
            return 0x80 + verb, _region(region)
        case op.Bits():
            return _bits(operation)
        case op.QuickTime(data, fallback):
            notice = _pack_all(fallback)
            if not (len(fallback) == 1 and 0x98 <= notice[1] <= 0x9B):
                notice = struct.pack(">HHH", 0x07, _opcodes.FALLBACK_MARK, len(notice)) + notice
            return _opcodes.QUICKTIME, _counted(data, 4) + bytes(len(data) % 2) + notice
    raise TypeError(f"{operation!r} is not an operation")


def _bits(bits: op.Bits) -> tuple[int, bytes]:
    if bits.pixmap.depth > 8:
        opcode, data = 0x9A, b"\0\0\0\xff"
    else:
        opcode, data = 0x98 if is_packed(bits.pixmap) else 0x90, b""
    data += pack_header(bits.pixmap) + pack_rect(bits.source) + pack_rect(bits.destination)
    data += bits.mode.to_bytes(2)
    if bits.mask is not None:
        opcode, data = opcode + 1, data + _region(bits.mask)
    return opcode, data + pack_rows(bits.pixmap)


def _pixel_pattern(pattern: PixelPattern) -> bytes:
    if isinstance(pattern.content, PixMap):
        tile = pack_header(pattern.content, tile=True) + pack_rows(pattern.content)
        return struct.pack(">H8s", 1, pattern.fallback) + tile
    return struct.pack(">H8sHHH", 2, pattern.fallback, *pattern.content)


def _region(region: Region) -> bytes:
    words = [word for y, xs in region.toggles for word in (y, *xs, REGION_END)]
    words += [REGION_END] if words else []
    return _bounded(region.bounds, struct.pack(f">{len(words)}h", *words))


def _bounded(bounds: Rect, body: bytes) -> bytes:
    return struct.pack(">H", 10 + len(body)) + pack_rect(bounds) + body


def _points(*points: Point) -> bytes:
    return b"".join(struct.pack(">hh", point.y, point.x) for point in points)


def _counted(data: bytes, size: int) -> bytes:
    return len(data).to_bytes(size) + data
