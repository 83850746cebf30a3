"""Asks a PostScript job where it shows text."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge.locate import Matrix, Points, project

_REPORT = re.compile(r"inkproof-(?:line((?: -?\d+\.?\d*(?:e[-+]?\d+)?){8})|(showpage|copypage))$")
# In ems: what any font's letters stay within, beyond a line's ends, below it and above.
_OVERHANG, _DEPTH, _HEIGHT = 0.2, 0.3, 0.98
# In points. Smaller text is a grey, and larger is off any page.
_SIZES = (2, 1000)
_MOST_EMS = 500


class Line(NamedTuple):
    """A string, or several end to end. `along` and `up` are one em, and `length` is in ems."""

    start: Points
    along: Points
    up: Points
    length: float

    @property
    def size(self) -> float:
        return float(np.hypot(*self.up))

    @property
    def frame(self) -> Box:
        """Around the letters, in ems from the start with y down."""
        return Box(-_OVERHANG, -_HEIGHT, self.length + _OVERHANG, _DEPTH)

    @property
    def body(self) -> Box:
        """The part of the frame that the middle of every letter is in."""
        return Box(0, -0.5, self.length, -0.1)

    def corners(self, part: Box | None = None) -> Points:
        """Those of the frame or a part of it, in points."""
        left, top, right, bottom = part or self.frame
        ems = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        return np.asarray(self.start + ems @ np.array([self.along, -self.up]))

    def box(self, part: Box | None = None) -> Box:
        corners = self.corners(part)
        return Box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())

    def mapped(self, homography: Matrix) -> "Line":
        start, along, up = project(homography, self.start + np.array([(0, 0), *self[1:3]]))
        return Line(start, along - start, up - start, self.length)


def reporting(job: bytes) -> bytes:
    """The job, changed so that its messages tell of its text."""
    return Path(__file__).with_name("report.ps").read_bytes() + job.removeprefix(b"\x04")


def reported(messages: Iterable[str], number: int, height: float) -> list[Line]:
    """The text on one page, counted from 0, in points from the top left of paper this high."""
    lines: list[Line] = []
    for found in filter(None, map(_REPORT.search, messages)):
        if found[2]:
            if (number := number - 1) < 0:
                break
            lines = lines if found[2] == "copypage" else []
        elif line := _line(np.array(found[1].split(), np.float64).reshape(4, 2) * (1, -1), height):
            lines[-1:] = _joined(lines[-1], line) if lines else [line]
    return lines if number <= 0 else []


def _line(figures: Points, height: float) -> Line | None:
    start, end, along, up = figures
    area = abs(along[0] * up[1] - along[1] * up[0])
    if not (area > _SIZES[0] ** 2 and np.abs(figures[2:]).max() < _SIZES[1]):
        return None
    length = float((end - start) @ along / (along @ along))
    return (
        Line(start + np.array([0, height]), along, up, length) if 0 < length < _MOST_EMS else None
    )


def _joined(first: Line, second: Line) -> list[Line]:
    """Drivers send a line word by word or letter by letter, and bold as two strikes."""
    start, rise = np.linalg.solve(np.transpose(first[1:3]), second.start - first.start)
    alike = np.allclose(first[1:3], second[1:3], atol=0.01) and abs(rise) < 0.1
    if alike and -0.1 < start < first.length + 1:
        return [first._replace(length=max(first.length, float(start) + second.length))]
    return [first, second]
