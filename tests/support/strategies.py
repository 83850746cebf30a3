"""Hypothesis strategies for pictures."""

from hypothesis import strategies as st

from inkproof.harness.quickdraw import Colour, Comment, Kind, Picture, Region, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import Point, Rect

coordinates = st.integers(-20, 120) | st.integers(-32768, 32766)
points = st.builds(Point, coordinates, coordinates)
rects = st.builds(Rect, coordinates, coordinates, coordinates, coordinates)
regions = st.builds(Region.of, st.lists(rects, max_size=4))
colours = st.builds(Colour, *[st.integers(0, 65535)] * 3)
patterns = st.binary(min_size=8, max_size=8)
verbs = st.sampled_from(Verb)


@st.composite
def pixmaps(draw, depths=(1, 2, 4, 8, 16, 32), bitmaps=True):
    depth = draw(st.sampled_from(depths))
    width, height = draw(st.integers(1, 9) | st.sampled_from([130, 300])), draw(st.integers(1, 3))
    row_bytes = (width * depth + 15) // 16 * 2
    planes = draw(st.sampled_from([3, 4])) if depth == 32 else 1
    size = height * (planes * width if depth == 32 else row_bytes)
    runs = draw(
        st.lists(
            st.tuples(st.binary(min_size=1, max_size=3), st.integers(1, 200)),
            min_size=1,
            max_size=4,
        )
    )
    data = (b"".join(unit * count for unit, count in runs) * size)[:size]
    palette = None
    if depth <= 8 and not (depth == 1 and bitmaps and draw(st.booleans())):
        palette = tuple(enumerate(draw(st.lists(colours, min_size=1, max_size=3))))
    return PixMap(Rect(0, 0, width, height), row_bytes, data, depth, palette, planes)


@st.composite
def bits(draw):
    pixmap = draw(pixmaps())
    source = draw(st.just(pixmap.bounds) | rects)
    return op.Bits(pixmap, source, draw(rects), draw(st.integers(0, 70)), draw(st.none() | regions))


tiles = pixmaps(depths=(1, 2, 4, 8), bitmaps=False)
operations = st.one_of(
    st.builds(op.Set, st.sampled_from(op.Setting), st.integers(0, 127)),
    st.builds(
        op.SetPattern,
        st.sampled_from(op.PatternRole),
        patterns | st.builds(PixelPattern, patterns, colours | tiles),
    ),
    st.builds(op.SetColour, st.sampled_from(op.ColourRole), colours),
    st.builds(op.PenSize, points),
    st.builds(op.OvalSize, points),
    st.builds(op.TextRatio, points, points),
    st.builds(op.FontName, st.integers(0, 30), st.sampled_from(["Times", "Symbol", "Café", ""])),
    st.builds(op.Origin, points),
    st.builds(op.Clip, regions),
    st.builds(op.Line, points, points),
    st.builds(op.Text, points, st.binary(max_size=12)),
    st.builds(
        op.Shape, st.sampled_from([op.Form.RECT, op.Form.ROUND_RECT, op.Form.OVAL]), verbs, rects
    ),
    st.builds(op.Shape, st.just(op.Form.ARC), verbs, rects, st.tuples(coordinates, coordinates)),
    st.builds(op.Polygon, verbs, st.lists(points, max_size=6).map(tuple)),
    st.builds(op.RegionShape, verbs, regions),
    bits(),
    st.builds(
        op.QuickTime,
        st.binary(max_size=9),
        st.lists(st.builds(op.Line, points, points), max_size=2).map(tuple),
    ),
    st.builds(op.Other, st.sampled_from([0x24, 0x2E, 0xD0, 0x8201]), st.binary(max_size=5)),
    st.builds(Comment, st.integers(0, 65535), st.binary(max_size=5)),
    st.builds(Comment, st.sampled_from([int(kind) for kind in Kind]), st.binary(max_size=18)),
)


def pictures(parts=operations):
    frame = st.just(Rect(0, 0, 100, 100))
    return st.builds(Picture, frame, st.lists(parts, max_size=25).map(tuple), frame)
