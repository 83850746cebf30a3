"""Regions: any set of pixels, held as the rows at which the outline changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from inkproof.harness.quickdraw.values import Rect

Toggles = tuple[tuple[int, tuple[int, ...]], ...]


@dataclass(frozen=True, slots=True)
class Region:
    """`toggles` pairs a row with the columns at which an edge starts or stops there.

    With no toggles the region is its bounds.
    """

    bounds: Rect
    toggles: Toggles = ()

    @classmethod
    def of(cls, rects: Iterable[tuple[int, int, int, int]]) -> "Region":
        """The union of rectangles."""
        parts = [part for part in (Rect(*rect) for rect in rects) if not part.empty]
        if not parts:
            return cls(Rect(0, 0, 0, 0))
        lefts, tops, rights, bottoms = zip(*parts, strict=True)
        toggles = []
        above: set[int] = set()
        for y in sorted({*tops, *bottoms}):
            edges = _edges([(p.left, p.right) for p in parts if p.top <= y < p.bottom])
            if edges != above:
                toggles.append((y, tuple(sorted(edges ^ above))))
            above = edges
        bounds = Rect(min(lefts), min(tops), max(rights), max(bottoms))
        rectangular = len(toggles) == 2 and len(toggles[0][1]) == 2
        return cls(bounds, () if rectangular else tuple(toggles))

    def rects(self) -> Iterator[Rect]:
        """The region as rectangles that do not overlap."""
        if not self.toggles:
            if not self.bounds.empty:
                yield self.bounds
            return
        edges: set[int] = set()
        for (top, columns), (bottom, _) in zip(self.toggles, self.toggles[1:], strict=False):
            edges ^= set(columns)
            ordered = sorted(edges)
            for left, right in zip(ordered[::2], ordered[1::2], strict=False):
                yield Rect(left, top, right, bottom)

    def moved(self, dx: int, dy: int) -> "Region":
        toggles = tuple((y + dy, tuple(x + dx for x in xs)) for y, xs in self.toggles)
        return Region(self.bounds.moved(dx, dy), toggles)


def _edges(spans: list[tuple[int, int]]) -> set[int]:
    edges: list[int] = []
    for left, right in sorted(spans):
        if edges and left <= edges[-1]:
            edges[-1] = max(edges[-1], right)
        else:
            edges += [left, right]
    return set(edges)
