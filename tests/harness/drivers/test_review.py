import pytest

from inkproof.harness.drivers.review import review
from inkproof.harness.quickdraw import Canvas, Comment, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.values import Point
from support.pictures import picture_of

BEGIN, END = Comment(190), Comment(191)
LINE = op.Line(Point(0, 0), Point(1, 1))


@pytest.mark.parametrize(
    ("operations", "problems"),
    [
        ([Comment(196), END, BEGIN, Comment(192, b"1 pop"), Comment(192, b"\r"), END], []),
        ([BEGIN], [(0, "PostScriptBegin has no PostScriptEnd after it")]),
        ([Comment(151)], [(0, "TextEnd has no TextBegin before it")]),
        ([BEGIN, BEGIN, END, END], [(1, "PostScriptBegin is nested in PostScriptBegin")]),
        (
            [Comment(192, b"\r")],
            [(0, "PostScriptHandle is outside PostScriptBegin and PostScriptEnd")],
        ),
        (
            [BEGIN, Comment(192, b"1"), END],
            [(1, "embedded PostScript does not end with a carriage return")],
        ),
        ([BEGIN, Comment(192, b"{showpage}\r"), END], [(1, "embedded PostScript uses showpage")]),
        (
            [BEGIN, Comment(192, b"init"), Comment(192, b"graphics\r"), END],
            [(1, "embedded PostScript uses initgraphics")],
        ),
        ([BEGIN, Comment(192, b"/showpage{}def (showpage) % showpage\r"), END], []),
        (
            [op.Polygon(Verb.FILL, (Point(0, 0),) * 1501)],
            [(0, "a path of 1,501 points passes Level 1's limit of 1,500")],
        ),
        (
            [Comment(160), Comment(164, b"\1"), *[LINE] * 500, Comment(161)],
            [(502, "a path of 1,501 points passes Level 1's limit of 1,500")],
        ),
        (
            [Comment(182, b"\1\0\1\1")],
            [(0, "SetLineWidth has a term over 255, which Laser Prep cannot hold")],
        ),
    ],
)
def test_findings(operations, problems):
    assert review(picture_of(*operations)) == problems


def test_the_canvas_breaks_no_rule():
    canvas = Canvas(100, 100)
    canvas.smooth_polygon([(0, 0), (9, 0), (9, 9)], fill=True, close=True)
    with (
        canvas.rotated(10, (0, 0)),
        canvas.dashed(2),
        canvas.text_block(5),
        canvas.postscript("0 pop"),
    ):
        pass
    assert review(canvas.picture) == []


@pytest.mark.parametrize(
    ("code", "found"),
    [
        (b"(a (b) showpage ) pop", 0),
        (b"(100%) pop showpage", 1),
        (b"% (\rshowpage", 1),
        (rb"(\\) showpage", 1),
        (b"(" + rb"\(" * 200_000 + b" showpage", 0),
    ],
    ids=["nested", "per cent", "remark", "backslash", "endless"],
)
def test_strings_and_remarks_are_told_from_code(code, found):
    canvas = Canvas(9, 9)
    with canvas.postscript(code):
        pass
    assert len(review(canvas.picture)) == found
