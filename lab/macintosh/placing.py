"""A picture as a Macintosh hands it to its driver.

An application places a picture with DrawPicture, which moves and scales QuickDraw's operations
and leaves the comments as they are. A model's placement moves the whole, PostScript and all.
"""

from dataclasses import replace

from inkproof.harness.drivers import Placement
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.values import Point, Rect

_DEFAULT_PEN = op.PenSize(Point(1, 1))


def destination_of(placed: Placement) -> Rect:
    frame, left, top = placed.picture.frame, round(placed.x), round(placed.y)
    width, height = (max(round(side * placed.scale), 1) for side in (frame.width, frame.height))
    return Rect(left, top, left + width, top + height)


def as_drawn(placed: Placement) -> Placement:
    """The placement under which a model gets what DrawPicture would give Apple's driver."""
    picture, to = placed.picture, destination_of(placed)
    source, operations = picture.source, picture.operations
    if (to.width, to.height) != (source.width, source.height):
        scale = to.width / source.width, to.height / source.height
        operations = tuple(
            op.PenSize(Point(*map(_whole, one.size, scale))) if isinstance(one, op.PenSize) else one
            for one in (_DEFAULT_PEN, *operations)
        )
    moved = replace(picture, frame=to, operations=operations)
    return Placement(moved, to.left, to.top, limit=placed.limit)


def _whole(size: int, scale: float) -> int:
    """The size that scales most nearly to DrawPicture's, which is whole points and at least one."""
    return max(round(max(int(size * scale + 0.5), 1) / scale), 1) if size > 0 else size
