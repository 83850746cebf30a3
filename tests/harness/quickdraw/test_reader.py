import csv
import struct
from collections import Counter

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Comment, Region, Verb, load_picture, read_pict
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw._bits import unpack_bits
from inkproof.harness.quickdraw.values import Point, Rect
from support.data import data_names, data_path

FRAME = "0000 0000 0000 0064 00c8"


def version_1(body):
    return bytes.fromhex(f"{FRAME} 1101 {body} ff")


def version_2(body):
    return bytes.fromhex(f"{FRAME} 0011 02ff 0c00 ffffffff {'00' * 20} {body} 00ff")


@pytest.mark.parametrize("name", data_names("pict", "*.pict"))
def test_a_real_picture_has_what_the_census_counted(name):
    with data_path("pict/CENSUS.tsv").open() as file:
        row = next(r for r in csv.DictReader(file, delimiter="\t") if f"pict/{r['file']}" == name)
    picture = load_picture(data_path(name))
    frame = picture.frame
    assert f"{frame.top},{frame.left},{frame.bottom},{frame.right}" == row["frame_t_l_b_r"]
    assert picture.version == {"2ext": "extended 2"}.get(row["version"], row["version"])
    counts = Counter(comment.kind for comment in picture.comments())
    assert " ".join(f"{kind}:{counts[kind]}" for kind in sorted(counts)) == row["comments"]
    if row["quicktime"] == "no":
        # The census counts the version, the end, and in version 2 the header and its own size.
        assert len(picture.operations) == int(row["opcodes"]) - (2 if row["version"] == "1" else 4)


@pytest.mark.parametrize("header", [b"", bytes(512), b"\x11\x01" * 256])
def test_the_512_bytes_are_optional_and_may_hold_anything(header):
    picture = read_pict(header + version_2("00a0 0096"))
    assert (picture.frame, picture.operations) == (Rect(0, 0, 200, 100), (Comment(150),))


def test_odd_data_is_padded_only_in_version_2():
    wanted = (Comment(164, b"\x07"), Comment(161))
    assert read_pict(version_1("a1 00a4 0001 07  a0 00a1")).operations == wanted
    assert read_pict(version_2("00a1 00a4 0001 07 00  00a0 00a1")).operations == wanted


def test_short_forms_use_three_separate_memories():
    body = "22 000a 0014 05 fb  28 0032 0001 01 41  23 01 01"
    body += "2b c8 02 01 42  31 0001 0002 0003 0004 58"
    assert read_pict(version_1(body)).operations == (
        op.Line(Point(20, 10), Point(25, 5)),
        op.Text(Point(1, 50), b"A"),
        op.Line(Point(25, 5), Point(26, 6)),
        op.Text(Point(201, 52), b"B"),
        op.Shape(op.Form.RECT, Verb.PAINT, Rect(2, 1, 4, 3)),
        op.Shape(op.Form.OVAL, Verb.FRAME, Rect(2, 1, 4, 3)),
    )


def test_an_origin_shift_gives_h_first():
    assert read_pict(version_1("0c 0001 0002")).operations == (op.Origin(Point(1, 2)),)


def test_packbits():
    assert unpack_bits(bytes.fromhex("fe aa 02 80 00 2a")) == bytes.fromhex("aaaaaa 80002a")
    assert unpack_bits(bytes.fromhex("80 ff 1234 00 5678"), 2) == bytes.fromhex("1234 1234 5678")


@pytest.mark.parametrize(
    ("pack_type", "rows"),
    [(1, "00010203 00040506"), (2, "010203 040506"), (4, "07 05 010402050306 ")],
)
def test_each_packing_of_32_bit_pixels(pack_type, rows):
    rect = "0000 0000 0001 0002"
    fields = f"0000 {pack_type:04x} {'00' * 12} 0010 0020 0003 0008 {'00' * 12}"
    (bits,) = read_pict(
        version_2(f"009a 000000ff 8008 {rect} {fields} {rect} {rect} 0000 {rows}")
    ).operations
    assert bits.pixmap.rgb().tolist() == [[[1, 2, 3], [4, 5, 6]]]


def test_a_region_toggles_its_edges():
    region = Region.of([(0, 0, 4, 2), (2, 2, 6, 3)])
    assert region.toggles == ((0, (0, 4)), (2, (0, 2, 4, 6)), (3, (2, 6)))
    assert list(region.rects()) == [(0, 0, 4, 2), (2, 2, 6, 3)]
    assert Region.of([(0, 0, 2, 2), (2, 0, 5, 2)]) == Region(Rect(0, 0, 5, 2))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"GIF89a" * 100, "not a QuickDraw picture"),
        (
            version_2("0031 0001")[:-2],
            r"at byte 42: the picture is cut off .* opcode \$31 from byte 40",
        ),
        (version_2("")[:-2], "at byte 40: the picture is cut off"),
        (version_1("01 0004"), "at byte 15: a region cannot be 4 bytes long"),
        (version_1("90 0002 0000 0000 0001 0040"), "64 by 1 pixels do not fit rows of 2 bytes"),
        (version_1("98 0fff 0000 0000 7fff 7ff0"), "limit of 40,000,000 pixels"),
        (version_2("00d0 ffffffff"), "4294967295 bytes needed"),
    ],
)
def test_damage_gives_the_offset_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        read_pict(data)


def test_too_many_operations_are_refused(monkeypatch):
    monkeypatch.setattr("inkproof.harness.quickdraw.reader.MAX_OPERATIONS", 10)
    assert len(read_pict(version_2("001e" * 10)).operations) == 10
    with pytest.raises(InputError, match="limit of 10 operations"):
        read_pict(version_2("001e" * 11))


def test_an_extended_picture_has_its_own_source_and_resolution():
    header = struct.pack(">hhii4h4x", -2, 0, 300 << 16, 150 << 16, 1, 2, 30, 40).hex()
    picture = read_pict(bytes.fromhex(f"{FRAME} 0011 02ff 0c00 {header} 00ff"))
    assert (picture.source, picture.resolution) == (Rect(2, 1, 40, 30), (300, 150))
