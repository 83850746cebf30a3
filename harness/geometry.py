"""Areas and paper sizes, in points of 1/72 inch with y running down."""

from typing import NamedTuple

from inkproof.harness.errors import InputError

POINTS_PER_INCH = 72
MOST_PAGE_PIXELS = 150_000_000  # Letter at 1200 dpi has 135 million


class Box(NamedTuple):
    """An upright rectangle."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def empty(self) -> bool:
        return self.right <= self.left or self.bottom <= self.top

    def moved(self, dx: float, dy: float) -> "Box":
        return Box(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)

    def inset(self, dx: float, dy: float) -> "Box":
        return Box(self.left + dx, self.top + dy, self.right - dx, self.bottom - dy)

    def intersection(self, other: "Box") -> "Box":
        return Box(
            max(self.left, other.left),
            max(self.top, other.top),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )


class Paper(NamedTuple):
    """A size of paper, upright."""

    name: str
    width: float
    height: float


LETTER = Paper("letter", 612, 792)
A4 = Paper("a4", 595, 842)
LEGAL = Paper("legal", 612, 1008)
PAPERS = {paper.name: paper for paper in (LETTER, A4, LEGAL)}


def page_size(
    paper: Paper, dpi: tuple[float, float], most: int = MOST_PAGE_PIXELS
) -> tuple[int, int]:
    """The paper in pixels, across and down. Raises InputError if that is too many to draw."""
    across, down = paper.width * dpi[0] / POINTS_PER_INCH, paper.height * dpi[1] / POINTS_PER_INCH
    if not (min(dpi) >= 1 and across * down <= most):
        raise InputError(
            f"a page needs at least 1 dpi and at most {most:,} pixels, "
            f"so it cannot be drawn at {dpi[0]:g}x{dpi[1]:g} dpi"
        )
    return round(across), round(down)


def paper_named(name: str) -> Paper:
    try:
        return PAPERS[name.lower()]
    except KeyError:
        raise InputError(f"unknown paper {name!r}; choose from {', '.join(PAPERS)}") from None
