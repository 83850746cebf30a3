"""Picture comments: their numbers, and the records that they carry."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.values import from_fixed, to_fixed


class Kind(IntEnum):
    """The comments that printer drivers act on, under Apple's names."""

    TextBegin = 150
    TextEnd = 151
    StringBegin = 152
    StringEnd = 153
    TextCenter = 154
    LineLayoutOff = 155
    LineLayoutOn = 156
    ClientLineLayout = 157
    PolyBegin = 160
    PolyEnd = 161
    PolyIgnore = 163
    PolySmooth = 164
    PolyClose = 165
    DashedLine = 180
    DashedStop = 181
    SetLineWidth = 182
    PostScriptBegin = 190
    PostScriptEnd = 191
    PostScriptHandle = 192
    PostScriptFile = 193
    TextIsPostScript = 194
    ResourcePS = 195
    PSBeginNoSave = 196
    SetGrayLevel = 197
    RotateBegin = 200
    RotateEnd = 201
    RotateCenter = 202
    FormsPrinting = 210
    EndFormsPrinting = 211
    CMBeginProfile = 220
    CMEndProfile = 221
    CMEnableMatching = 222
    CMDisableMatching = 223
    CMComment = 224
    Reserved = 250
    FillColorTable = 251
    ChangeSCBs = 252


@dataclass(frozen=True, slots=True)
class Comment:
    """A comment as the picture stores it. `kind` may be any application's own number."""

    kind: int
    data: bytes = b""

    def record(self) -> "Record | None":
        """The data as a typed record, or None if this kind has none.

        Raises RecordError if the data cannot be that record.
        """
        record_type = _RECORD_TYPES.get(self.kind)
        if record_type is None:
            return None
        try:
            return record_type.unpack(self.data)
        except (struct.error, IndexError):
            problem = f"{len(self.data)} bytes are too few for its record"
        except ValueError as error:
            problem = str(error)
        raise RecordError(f"{Kind(self.kind).name} ({self.kind}): {problem}")


class RecordError(InputError):
    """A comment's data is not the record that its kind calls for."""


class Justification(IntEnum):
    NONE = 0
    LEFT = 1
    CENTRE = 2
    RIGHT = 3
    FULL = 4


class Flip(IntEnum):
    NONE = 0
    HORIZONTAL = 1
    VERTICAL = 2


def _flip(code: int) -> Flip:
    return Flip(code) if 0 <= code <= Flip.VERTICAL else Flip.NONE


@dataclass(frozen=True, slots=True)
class TextSetup:
    """TextBegin's record. The short form (6 bytes) holds only a whole angle."""

    justification: Justification = Justification.FULL
    flip: Flip = Flip.NONE
    angle: float = 0.0  # degrees clockwise
    line_spacing: int = 0
    short: bool = False

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        justification, flip, angle, spacing = struct.unpack_from(">BBhBx", data)
        short = len(data) < 10
        if not short:
            angle = from_fixed(struct.unpack_from(">i", data, 6)[0])
        return cls(Justification(min(justification, 4)), _flip(flip), angle, spacing, short)

    def pack(self) -> bytes:
        fields = self.justification, self.flip, round(self.angle), self.line_spacing
        return struct.pack(">BBhBxi", *fields, to_fixed(self.angle))[: 6 if self.short else 10]


@dataclass(frozen=True, slots=True)
class Rotation:
    """RotateBegin's record. The short form (4 bytes) holds only a whole angle."""

    flip: Flip = Flip.NONE
    angle: float = 0.0  # degrees clockwise
    short: bool = False

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        flip, angle = struct.unpack_from(">hh", data)
        short = len(data) < 8
        if not short:
            angle = from_fixed(struct.unpack_from(">i", data, 4)[0])
        return cls(_flip(flip), angle, short)

    def pack(self) -> bytes:
        data = struct.pack(">hhi", self.flip, round(self.angle), to_fixed(self.angle))
        return data[: 4 if self.short else 8]


@dataclass(frozen=True, slots=True)
class Centre:
    """The offset to the centre of rotation, in TextCenter and RotateCenter."""

    x: float
    y: float

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        y, x = struct.unpack_from(">ii", data)
        return cls(from_fixed(x), from_fixed(y))

    def pack(self) -> bytes:
        return struct.pack(">ii", to_fixed(self.y), to_fixed(self.x))


@dataclass(frozen=True, slots=True)
class ClientLayout:
    """The points added after the major glyph, and after every one, for `count` characters."""

    count: int
    major_share: float
    major_code: int
    minor_share: float
    underline_length: float = 0.0

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        count, major, code, minor, underline = struct.unpack_from(">hihii", data)
        return cls(count, from_fixed(major), code, from_fixed(minor), from_fixed(underline))

    def pack(self) -> bytes:
        major, minor = to_fixed(self.major_share), to_fixed(self.minor_share)
        underline = to_fixed(self.underline_length)
        return struct.pack(">hihii", self.count, major, self.major_code, minor, underline)


@dataclass(frozen=True, slots=True)
class Smoothing:
    frame: bool = True
    fill: bool = False
    close: bool = False

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(bool(data[0] & 1), bool(data[0] & 2), bool(data[0] & 4))

    def pack(self) -> bytes:
        return bytes([self.frame | self.fill << 1 | self.close << 2])


@dataclass(frozen=True, slots=True)
class Dashes:
    """Lengths in points, on and off by turns, entered `offset` points in."""

    lengths: tuple[int, ...]
    offset: int = 0
    centred: bool = False

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        offset, centred, count = struct.unpack_from(">bbB", data)
        return cls(struct.unpack_from(f"{count}B", data, 3), offset, bool(centred))

    def pack(self) -> bytes:
        count = len(self.lengths)
        return struct.pack(f">bbB{count}B", self.offset, self.centred, count, *self.lengths)


@dataclass(frozen=True, slots=True)
class LineWidth:
    numerator: int
    denominator: int

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        numerator, denominator = struct.unpack_from(">hh", data)
        if numerator < 0 or denominator <= 0:
            raise ValueError(f"{numerator}/{denominator} is not a width")
        return cls(numerator, denominator)

    def pack(self) -> bytes:
        return struct.pack(">hh", self.numerator, self.denominator)


@dataclass(frozen=True, slots=True)
class FileName:
    """PostScriptFile's name. A Macintosh puts its length first, and a IIgs does not."""

    name: str
    counted: bool = True

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        # The "/" that starts a long IIgs path could pass for a length, but not for the right one.
        plain_text = all(32 <= code < 127 for code in data)
        counted = data[0] == len(data) - 1 if plain_text else data[0] < len(data)
        return cls((data[1 : 1 + data[0]] if counted else data).decode("mac_roman"), counted)

    def pack(self) -> bytes:
        codes = self.name.encode("mac_roman")
        return struct.pack("B", len(codes)) + codes if self.counted else codes


@dataclass(frozen=True, slots=True)
class ResourceName:
    """ResourcePS's record. `index` counts from 1 in a `STR#`, and is 0 for a `STR `."""

    type: bytes
    id: int
    index: int = 0

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(*struct.unpack_from(">4shh", data))

    def pack(self) -> bytes:
        return struct.pack(">4shh", self.type, self.id, self.index)


@dataclass(frozen=True, slots=True)
class GreyLevel:
    lightness: float

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(from_fixed(struct.unpack_from(">i", data)[0]))

    def pack(self) -> bytes:
        return struct.pack(">i", to_fixed(self.lightness))


class ProfileStep(IntEnum):
    FIRST = 0
    FURTHER = 1
    END = 2
    IDENTIFIER = 3


@dataclass(frozen=True, slots=True)
class ProfilePiece:
    """One piece of an ICC profile, in CMComment."""

    step: ProfileStep
    data: bytes = b""

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(ProfileStep(struct.unpack_from(">I", data)[0]), data[4:])

    def pack(self) -> bytes:
        return struct.pack(">I", self.step) + self.data


_IIGS_PREFIX = struct.pack("<HH", 0, 0xA55A)


def _iigs_words(data: bytes, count: int) -> tuple[int, ...]:
    """The words of a IIgs record, between its version and signature and its reserved end."""
    prefix, *words, reserved = struct.unpack_from(f"<4s{count}HI", data)
    if prefix != _IIGS_PREFIX or reserved:
        raise ValueError("the record needs version 0, the signature $A55A and a reserved 0")
    return tuple(words)


def _iigs_record(*words: int) -> bytes:
    return _IIGS_PREFIX + struct.pack(f"<{len(words)}HI", *words, 0)


@dataclass(frozen=True, slots=True)
class ColourTable:
    """FillColorTable's record: sixteen $0RGB colours for one of a IIgs's sixteen tables."""

    number: int
    colours: tuple[int, ...]

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        number, *colours = _iigs_words(data, 17)
        if number > 15:
            raise ValueError(f"there is no colour table {number}")
        return cls(number, tuple(colours))

    def pack(self) -> bytes:
        return _iigs_record(self.number, *self.colours)


@dataclass(frozen=True, slots=True)
class ScanLines:
    """ChangeSCBs's record. `control` holds a table's number, and bit 7 for 640 mode."""

    first: int
    last: int
    control: int

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        return cls(*_iigs_words(data, 3))

    def pack(self) -> bytes:
        return _iigs_record(self.first, self.last, self.control)


Record = (
    TextSetup
    | Rotation
    | Centre
    | ClientLayout
    | Smoothing
    | Dashes
    | LineWidth
    | FileName
    | ResourceName
    | GreyLevel
    | ProfilePiece
    | ColourTable
    | ScanLines
)

_RECORD_TYPES: dict[int, type[Record]] = {
    Kind.TextBegin: TextSetup,
    Kind.TextCenter: Centre,
    Kind.ClientLineLayout: ClientLayout,
    Kind.PolySmooth: Smoothing,
    Kind.DashedLine: Dashes,
    Kind.SetLineWidth: LineWidth,
    Kind.PostScriptFile: FileName,
    Kind.ResourcePS: ResourceName,
    Kind.SetGrayLevel: GreyLevel,
    Kind.RotateBegin: Rotation,
    Kind.RotateCenter: Centre,
    Kind.CMComment: ProfilePiece,
    Kind.FillColorTable: ColourTable,
    Kind.ChangeSCBs: ScanLines,
}
