"""Small files that would grow into very large pictures."""

import base64
import struct

import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Region, Verb, read_pict, write_pict
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.containers import Forks, resources_of, unwrap
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import BLACK, Point, Rect
from support.pictures import picture_of

BOX = Rect(0, 0, 16, 1)
COMB = Region(BOX, ((0, tuple(range(8000))), *((y, ()) for y in range(1, 8000))))
NO_COLUMNS = PixMap(Rect(0, 0, 0, 32000), 0, b"")
MANY_COLOURS = PixMap(BOX, 2, bytes(2), palette=((0, BLACK),) * 1025)
TALL = PixMap(Rect(0, 0, 16, 513), 2, bytes(1026))
PARTS = "limit of 1,000,000 characters, points"


@pytest.mark.parametrize(
    ("operation", "count", "message"),
    [
        (op.Clip(COMB), 1, PARTS),
        (op.Text(Point(0, 0), b"x" * 250), 4001, PARTS),
        (op.Polygon(Verb.FRAME, (Point(0, 0),) * 16000), 63, PARTS),
        (op.Bits(NO_COLUMNS, BOX, BOX), 32, PARTS),
        (op.Bits(MANY_COLOURS, BOX, BOX), 1, "limit of 1,024 colours"),
        (op.SetPattern(op.PatternRole.PEN, PixelPattern(bytes(8), TALL)), 1, "512 pixels a side"),
    ],
    ids=["spans", "characters", "points", "rows", "colours", "tile"],
)
def test_what_is_inside_operations_is_limited_too(operation, count, message):
    head = write_pict(picture_of())[:-2]
    one = write_pict(picture_of(operation))[len(head) : -2]
    with pytest.raises(InputError, match=rf"at byte \d+: .*{message}"):
        read_pict(head + one * count + b"\0\xff")


def test_a_resource_map_cannot_name_the_same_bytes_over_and_over():
    data = struct.pack(">I", 1000) + bytes(1000)
    entries = b"".join(struct.pack(">hHI4x", number, 0xFFFF, 0) for number in range(50))
    listing = struct.pack(">24xHHH4sHH", 28, 0, 0, b"PICT", 49, 10) + entries
    fork = struct.pack(">4I", 16, 16 + len(data), len(data), len(listing)) + data + listing
    with pytest.raises(InputError, match="its resources overlap"):
        resources_of(Forks(fork))


def test_binhex_runs_are_limited():
    # The digits "A", "Z", "D" and "/" of base 64 are "!", "C", "$" and "r" in BinHex.
    assert base64.b64encode(b"\x01\x90\xff") == b"AZD/"
    with pytest.raises(InputError, match="limit of 8 MiB"):
        unwrap(b"(This file must be converted with BinHex 4.0)\n:" + b"!C$r" * 40_000 + b":")
