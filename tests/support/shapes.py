"""Seeded shapes, each a small picture, for holding the rasteriser to QuickDraw's own pixels.

quickdraw_checksums.txt is of these very pictures: after any change here, record it again with
benchmarks/quickdraw.py.
"""

import random
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from inkproof.harness.drivers import DRIVERS, Placement, Setup, rasterise
from inkproof.harness.geometry import Paper
from inkproof.harness.quickdraw import Picture, Region, Verb
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.values import Patterns, Point, Rect

KINDS = ("line", "oval", "round-rect", "arc", "polygon", "region", "rect")
CHECKSUMS = Path(__file__).with_name("quickdraw_checksums.txt")

_SIDES = [24] * 6 + [56] * 26 + [120] * 7 + [280]
_FORMS = {
    "oval": op.Form.OVAL,
    "round-rect": op.Form.ROUND_RECT,
    "arc": op.Form.ARC,
    "rect": op.Form.RECT,
}
_VERBS = [Verb.FRAME] * 5 + [Verb.PAINT] * 2 + [Verb.ERASE, Verb.INVERT, Verb.FILL]


def shape(seed, number):
    """Its kind, and a picture of it across a ground that is half patterned and half white."""
    chance, kind = random.Random(f"{seed} {number}"), KINDS[number % len(KINDS)]
    side = chance.choice(_SIDES)
    frame = Rect(0, 0, side, side)
    # One in eight runs far outside its frame, which clips it.
    spill = chance.choice([0] * 7 + [chance.choice([side // 2, 2 * side, 600])])
    dice = _Dice(chance, -spill, side + spill)
    widest = chance.choice([1, 3, 6, 6, side // 3])
    operations = (
        op.Clip(Region(frame)),
        op.SetPattern(op.PatternRole.FILL, chance.randbytes(8)),
        op.Shape(op.Form.RECT, Verb.FILL, Rect(0, side // 2, side, side)),
        *(op.SetPattern(role, dice.pattern()) for role in op.PatternRole),
        op.PenSize(Point(dice.below(widest) + 1, dice.below(widest) + 1)),
        op.Set(op.Setting.PEN_MODE, chance.choice([8, 8 + dice.below(8)])),
        op.OvalSize(Point(dice.below(side + spill), dice.below(side + spill))),
        _drawing(kind, chance.choice(_VERBS), dice),
    )
    return kind, Picture(frame, operations, frame)


def drawn(picture):
    """The rasteriser's pixels at 72 dpi, with True for ink."""
    width, height = picture.frame.width, picture.frame.height
    paper = Paper("cut", width, height)
    model = replace(DRIVERS["imagewriter"], margins={"letter": (0, 0, 0, 0)})
    (page,) = rasterise([[Placement(picture)]], model, Setup(paper), dpi=(72, 72))
    return page.grey() < 128


def checksum(ink):
    return f"{zlib.crc32(np.packbits(ink).tobytes()):08x}"


class _Dice:
    def __init__(self, chance, least, most):
        self.chance, self._least, self._most = chance, least, most
        self.below = chance.randrange

    def point(self):
        return Point(*(self.chance.randint(self._least, self._most) for _ in "xy"))

    def rect(self):
        a, b = self.point(), self.point()
        return Rect(min(a.x, b.x), min(a.y, b.y), max(a.x, b.x) + 1, max(a.y, b.y) + 1)

    def pattern(self):
        return self.chance.choice([Patterns.BLACK, self.chance.randbytes(8)])

    def angle(self):
        return self.chance.choice([self.below(-400, 400)] * 3 + [45 * self.below(-8, 9)])


def _drawing(kind, verb, dice):
    if kind == "line":
        return op.Line(dice.point(), dice.point())
    if kind == "polygon":
        points = [dice.point() for _ in range(dice.below(3, 9))]
        return op.Polygon(verb, (*points, *points[: dice.below(2)]))
    if kind == "region":
        return op.RegionShape(verb, Region.of(dice.rect() for _ in range(dice.below(1, 7))))
    angles = (dice.angle(), dice.angle()) if kind == "arc" else (0, 360)
    return op.Shape(_FORMS[kind], verb, dice.rect(), angles)
