"""Reads PICT versions 1, 2 and extended 2."""

from collections.abc import Callable

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import _opcodes
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw._bits import PixelReader
from inkproof.harness.quickdraw._cursor import Cursor
from inkproof.harness.quickdraw.comments import Comment
from inkproof.harness.quickdraw.limits import MAX_OPERATIONS
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixelPattern
from inkproof.harness.quickdraw.values import Point, Rect, Verb, from_fixed

_FILE_HEADER = 512
_MOST_LEADING_NOPS = 64
_PIXEL_PATTERN_ROLES = {code: role for role, code in _opcodes.PIXEL_PATTERN_OPCODES.items()}


def find_picture(data: bytes) -> tuple[int, int, int] | None:
    """The offsets of a picture's start and of its first opcode, and its version."""
    for start in (_FILE_HEADER, 0):
        after_frame = data[start + 10 : start + 14 + _MOST_LEADING_NOPS]
        marked = after_frame.lstrip(b"\0")
        at = start + 10 + len(after_frame) - len(marked)
        # A picture with no header might hold the mark 512 bytes on by chance, but hardly a frame.
        if marked.startswith(b"\x11\x02\xff") and at > start + 10 and (at - start) % 2:
            return start, at + 3, 2
        if marked.startswith(b"\x11\x01") and not Cursor(data, start + 2).rect().empty:
            return start, at + 2, 1
    return None


def read_pict(data: bytes) -> Picture:
    """Reads a picture, with or without the 512 bytes that a PICT file puts before it."""
    found = find_picture(data)
    if found is None:
        raise InputError("this is not a QuickDraw picture: no version mark at byte 10 or 522")
    start, first, version = found
    frame = Cursor(data, start + 2).rect()
    cursor = Cursor(data, first)
    source, resolution, name = frame, (72.0, 72.0), str(version)
    if version == 2 and data[first : first + 2] == _opcodes.HEADER.to_bytes(2):
        kind, across, down = cursor.unpack(">2xh2xii")
        rect, _ = cursor.rect(), cursor.take(4)
        if kind == -2:
            source, name = rect, "extended 2"
            resolution = from_fixed(across), from_fixed(down)
    operations = _Reader(cursor, opcode_size=version).operations()
    return Picture(frame, operations, source, resolution, name)


class _Reader:
    def __init__(self, cursor: Cursor, opcode_size: int) -> None:
        self._cursor = cursor
        self._opcode_size = opcode_size
        self._pixels = PixelReader(cursor)
        self._count = 0
        self._last_rect = Rect(0, 0, 0, 0)
        self._line_end = Point(0, 0)
        self._text_origin = Point(0, 0)
        self._readers = self._reader_table()

    def operations(self) -> tuple[op.Operation, ...]:
        operations = []
        while (operation := self._next()) is not None:
            if isinstance(operation, op.QuickTime):
                operation = op.QuickTime(operation.data, self._fallback())
            operations.append(operation)
        return tuple(operations)

    def _next(self) -> op.Operation | None:
        cursor = self._cursor
        cursor.subject = "the place of the next opcode"
        opcode = cursor.unsigned(self._opcode_size)
        if opcode == _opcodes.END:
            return None
        cursor.subject = f"opcode ${opcode:02X} from byte {cursor.offset - self._opcode_size}"
        self._count += 1
        if self._count > MAX_OPERATIONS:
            raise cursor.error(f"the picture passes the limit of {MAX_OPERATIONS:,} operations")
        operation = self._readers.get(opcode, self._other)(opcode)
        if self._opcode_size == 2:
            cursor.offset += cursor.offset % 2
        return operation

    def _fallback(self) -> tuple[op.Operation, ...]:
        """The notice after a QuickTime image: one bitmap, or a marked run of bytes."""
        cursor = self._cursor
        ahead = cursor.data[cursor.offset : cursor.offset + 4]
        if ahead == b"\0\x07" + _opcodes.FALLBACK_MARK.to_bytes(2):
            cursor.take(4)
            size = cursor.unsigned(2)
        else:
            size = 1 if 0x98 <= int.from_bytes(ahead[:2]) <= 0x9B else 0
        end = cursor.offset + size
        notice = []
        while cursor.offset < end:
            before = cursor.offset
            operation = self._next()
            if operation is None or isinstance(operation, op.QuickTime):
                cursor.offset = before
                break
            notice.append(operation)
        return tuple(notice)

    def _reader_table(self) -> dict[int, Callable[[int], op.Operation]]:
        cursor = self._cursor
        table: dict[int, Callable[[int], op.Operation]] = {
            0x01: lambda _: op.Clip(cursor.region()),
            0x07: lambda _: op.PenSize(cursor.point()),
            0x0B: lambda _: op.OvalSize(cursor.point()),
            0x0C: lambda _: op.Origin(Point(*cursor.unpack(">hh"))),
            0x10: lambda _: op.TextRatio(cursor.point(), cursor.point()),
            0x2C: self._font_name,
            0xA0: lambda _: Comment(cursor.unsigned(2)),
            0xA1: lambda _: Comment(cursor.unsigned(2), cursor.counted(2)),
            _opcodes.QUICKTIME: lambda _: op.QuickTime(cursor.counted(4)),
        }
        shapes = [form + same + verb for form in op.Form for same in (0, 8) for verb in Verb]
        table |= dict.fromkeys(shapes, self._shape)
        table |= dict.fromkeys(map(int, op.Setting), self._setting)
        table |= dict.fromkeys(map(int, op.PatternRole), self._pattern)
        table |= dict.fromkeys(map(int, op.ColourRole), self._colour)
        table |= dict.fromkeys(_PIXEL_PATTERN_ROLES, self._pixel_pattern)
        table |= dict.fromkeys(range(0x20, 0x24), self._line)
        table |= dict.fromkeys(range(0x28, 0x2C), self._text)
        table |= dict.fromkeys([*range(0x70, 0x78), *range(0x80, 0x88)], self._outline)
        table |= dict.fromkeys([0x90, 0x91, *range(0x98, 0x9C)], self._bits)
        return table

    def _other(self, opcode: int) -> op.Other:
        if size := _opcodes.count_size(opcode):
            return op.Other(opcode, self._cursor.counted(size))
        return op.Other(opcode, self._cursor.take(_opcodes.fixed_size(opcode)))

    def _setting(self, opcode: int) -> op.Set:
        setting = op.Setting(opcode)
        return op.Set(setting, self._cursor.unpack(_opcodes.SETTING_LAYOUTS[setting])[0])

    def _pattern(self, opcode: int) -> op.SetPattern:
        return op.SetPattern(op.PatternRole(opcode), self._cursor.take(8))

    def _colour(self, opcode: int) -> op.SetColour:
        return op.SetColour(op.ColourRole(opcode), self._cursor.colour())

    def _pixel_pattern(self, opcode: int) -> op.SetPattern:
        role = _PIXEL_PATTERN_ROLES[opcode]
        kind, fallback = self._cursor.unpack(">H8s")
        if kind == 2:
            return op.SetPattern(role, PixelPattern(fallback, self._cursor.colour()))
        if kind != 1:
            raise self._cursor.error(f"there is no pixel pattern of type {kind}")
        tile = self._pixels.rows(*self._pixels.header(direct=False, tile=True), packed=True)
        return op.SetPattern(role, PixelPattern(fallback, tile))

    def _font_name(self, opcode: int) -> op.Operation:
        data = self._cursor.counted(2)
        if len(data) < 3:
            return op.Other(opcode, data)
        return op.FontName(int.from_bytes(data[:2]), data[3 : 3 + data[2]].decode("mac_roman"))

    def _line(self, opcode: int) -> op.Line:
        start = self._line_end if opcode & 1 else self._cursor.point()
        if opcode & 2:
            self._line_end = _wrapped(start.moved(*self._cursor.unpack(">bb")))
        else:
            self._line_end = self._cursor.point()
        return op.Line(start, self._line_end)

    def _text(self, opcode: int) -> op.Text:
        if opcode & 3:
            dx = self._cursor.unsigned(1) if opcode & 1 else 0
            dy = self._cursor.unsigned(1) if opcode & 2 else 0
            self._text_origin = _wrapped(self._text_origin.moved(dx, dy))
        else:
            self._text_origin = self._cursor.point()
        codes = self._cursor.counted(1)
        self._cursor.count_parts(len(codes))
        return op.Text(self._text_origin, codes)

    def _shape(self, opcode: int) -> op.Shape:
        form, verb = op.Form(opcode & 0xF0), Verb(opcode & 7)
        if not opcode & 8:
            self._last_rect = self._cursor.rect()
        if form is op.Form.ARC:
            return op.Shape(form, verb, self._last_rect, self._cursor.unpack(">hh"))
        return op.Shape(form, verb, self._last_rect)

    def _outline(self, opcode: int) -> op.Operation:
        cursor = self._cursor
        if opcode & 7 > Verb.FILL:
            start = cursor.offset
            cursor.bounded_words("shape")
            return op.Other(opcode, cursor.data[start : cursor.offset])
        if opcode >= 0x80:
            return op.RegionShape(Verb(opcode & 7), cursor.region())
        _, words = cursor.bounded_words("polygon")
        return op.Polygon(Verb(opcode & 7), tuple(map(Point, words[1::2], words[::2])))

    def _bits(self, opcode: int) -> op.Bits:
        cursor = self._cursor
        direct = opcode >= 0x9A
        cursor.take(4 if direct else 0)
        header, pack_type = self._pixels.header(direct=direct)
        source, destination, mode = cursor.rect(), cursor.rect(), cursor.unsigned(2)
        mask = cursor.region() if opcode & 1 else None
        pixmap = self._pixels.rows(header, pack_type, packed=opcode >= 0x98)
        return op.Bits(pixmap, source, destination, mode, mask)


def _wrapped(point: Point) -> Point:
    """QuickDraw adds coordinates in 16 bits."""
    return Point((point.x + 0x8000) % 0x10000 - 0x8000, (point.y + 0x8000) % 0x10000 - 0x8000)
