import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, Comment, Flip, Justification, Kind
from inkproof.harness.quickdraw import comments as c
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.values import Point, Rect

RECORDS = [
    (150, "04 01 005a 02 00", c.TextSetup(Justification.FULL, Flip.HORIZONTAL, 90, 2, short=True)),
    (150, "02 00 ffe2 00 00 ffe1c000", c.TextSetup(Justification.CENTRE, angle=-30.25)),
    (154, "fffa0000 00428000", c.Centre(x=66.5, y=-6)),
    (157, "0028 0000c000 0020 00004000 00000000", c.ClientLayout(40, 0.75, 32, 0.25)),
    (164, "05", c.Smoothing(frame=True, fill=False, close=True)),
    (180, "04 00 02 04 06", c.Dashes((4, 6), offset=4)),
    (182, "0001 0004", c.LineWidth(1, 4)),
    (193, "03 418e42", c.FileName("AéB")),
    (193, "2f6469736b2f61", c.FileName("/disk/a", counted=False)),
    (195, "53545223 00c8 0002", c.ResourceName(b"STR#", 200, 2)),
    (197, "00008000", c.GreyLevel(0.5)),
    (200, "0002 0156", c.Rotation(Flip.VERTICAL, 342, short=True)),
    (200, "0000 001e 001e4000", c.Rotation(angle=30.25)),
    (224, "00000001 abcd", c.ProfilePiece(c.ProfileStep.FURTHER, b"\xab\xcd")),
    (251, "0000 5aa5 0300" + "0f0a" * 16 + "00000000", c.ColourTable(3, (0xA0F,) * 16)),
    (252, "0000 5aa5 0a00 2c01 8100 00000000", c.ScanLines(10, 300, 0x81)),
]


@pytest.mark.parametrize(("kind", "data", "record"), RECORDS)
def test_records_both_ways(kind, data, record):
    assert Comment(kind, bytes.fromhex(data)).record() == record
    assert record.pack() == bytes.fromhex(data)


def test_a_real_12_byte_text_record_has_junk_and_spare_bytes():
    record = Comment(150, bytes.fromhex("02 00 005A 02 09 005A0000 0000")).record()
    assert record == c.TextSetup(Justification.CENTRE, Flip.NONE, 90, 2)


def test_justification_above_4_is_full():
    assert Comment(150, bytes([6, 0, 0, 0, 0, 0])).record().justification is Justification.FULL


@pytest.mark.parametrize(
    ("kind", "data", "message"),
    [
        (180, "04 00 02", "DashedLine .*3 bytes are too few"),
        (182, "0001 0000", "1/0 is not a width"),
        (252, "0000 a55a 0000 0000 0000 00000000", r"signature \$A55A"),
    ],
)
def test_a_bad_record_is_named(kind, data, message):
    with pytest.raises(c.RecordError, match=message):
        Comment(kind, bytes.fromhex(data)).record()


def test_context_managers_close_their_pairs_in_order():
    canvas = Canvas(100, 100)
    with canvas.rotated(30, (5, 5)), canvas.dashed(4, 2), canvas.postscript("x"):
        pass
    with canvas.layout_off(), canvas.text_block(90), canvas.string():
        pass
    kinds = [comment.kind for comment in canvas.picture.comments()]
    assert kinds == [202, 200, 180, 190, 192, 191, 181, 201, 155, 150, 154, 152, 153, 151, 156]


def test_long_postscript_is_split_and_ends_with_a_return():
    canvas = Canvas(10, 10)
    canvas.send_postscript("x" * 70_000)
    pieces = [comment.data for comment in canvas.picture.comments()]
    assert b"".join(pieces) == b"x" * 70_000 + b"\r"
    assert max(map(len, pieces)) < 32768


def test_a_copied_picture_moves_with_its_clip():
    inner = Canvas(10, 10)
    inner.line((0, 0), (5, 5))
    outer = Canvas(100, 100)
    with outer.at(20, 0):
        outer.draw_picture(inner.picture, (1, 2))
    operations = outer.picture.operations
    assert op.Line(Point(21, 2), Point(26, 7)) in operations
    clips = [item.region.bounds for item in operations if isinstance(item, op.Clip)]
    assert clips[1:] == [Rect(21, 2, 31, 12), Rect(0, 0, 100, 100)]


def test_the_canvas_names_what_it_cannot_record():
    canvas = Canvas(10, 10)
    with pytest.raises(InputError, match="Mac OS Roman has no '字'"):
        canvas.text((0, 0), "字")
    with pytest.raises(InputError, match="does not fit its record"):
        canvas.comment(Kind.DashedLine, c.Dashes((300,)))


def test_a_long_iigs_path_is_not_taken_for_a_counted_string():
    path = "/HARD.DISK/DOCUMENTS/LETTERS/POSTSCRIPT/LETTERHEAD.PS"
    assert Comment(Kind.PostScriptFile, path.encode()).record().name == path
    assert Comment(Kind.PostScriptFile, b"/" + b"n" * 47).record().name == "n" * 47
