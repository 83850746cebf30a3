"""A picture: a frame and the operations that draw in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from inkproof.harness.quickdraw.comments import Comment
from inkproof.harness.quickdraw.operations import Operation
from inkproof.harness.quickdraw.values import Rect


@dataclass(frozen=True, slots=True)
class Picture:
    """`frame` is the picture's place at 72 dpi. The operations draw in `source`.

    The two differ only in an extended version 2 picture with a `resolution` of its own.
    """

    frame: Rect
    operations: tuple[Operation, ...] = field(repr=False)
    source: Rect
    resolution: tuple[float, float] = (72.0, 72.0)
    version: str = field(default="extended 2", compare=False)

    def comments(self) -> Iterator[Comment]:
        return (operation for operation in self.operations if isinstance(operation, Comment))
