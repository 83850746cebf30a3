"""Judges the scan of any page against its original."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import Alignment, UnreadableError, align
from inkproof.harness.judge.compare import Difference, Kind, compare, compare_each
from inkproof.harness.judge.doubts import NO_WEDGE, WEIGHT, doubt, spoilt, tone_curve_explains
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.locate import Matrix, project
from inkproof.harness.judge.marks import TITLE
from inkproof.harness.judge.notes import notes_on
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.judge.register import Registration, place, register
from inkproof.harness.judge.unmarked import Sought, align_unmarked, prepare
from inkproof.harness.page import Page

Verdict = Literal["match", "differs", "inconclusive"]
AlignedBy = Literal["marks", "content"]

_THINNED = (Kind.NARROWER, Kind.LIGHTER)
_TONES = (Kind.DARKER, Kind.LIGHTER)
_CRUMB = 3  # points


@dataclass(frozen=True, eq=False)
class Comparison:
    """`regions` are in points from the original's top left corner.

    `reason` says what the scan could not show, and what to do about it. `notes` tell what
    was put down to the printer, the paper or the scanner.
    """

    verdict: Verdict
    reason: str | None = None
    regions: list[Difference] = field(default_factory=list)
    aligned_by: AlignedBy | None = None
    alignment: Alignment | None = None
    notes: list[str] = field(default_factory=list)
    _differences: list[Difference] = field(default_factory=list, repr=False)

    def picture(self) -> Page | None:
        """The two pages in one, with each difference framed, if they could be aligned."""
        return difference_image(self.alignment, self._differences) if self.alignment else None


def prepared(original: Page) -> Registration | Sought:
    """The part of comparing that needs no scan."""
    try:
        return register(place(original, fills=True))
    except UnreadableError:
        return prepare(original)


def compare_pages(
    original: Page,
    scan: Page,
    lettering: Sequence[Line] = (),
    ready: Registration | Sought | None = None,
) -> Comparison:
    """Goes by the marks if the original is one of our sheets, and otherwise by the content.

    `lettering` is the original's text that is left to a printer's own fonts, and `ready` is the
    original as `prepared` gave it.
    """
    placed = ready or prepared(original)
    if isinstance(placed, Sought):
        return _by_content(original, scan, lettering, placed)
    try:
        alignment = align(placed, scan, [one.mapped(placed.from_paper) for one in lettering])
    except UnreadableError:
        return _by_content(original, scan, lettering, prepare(original))
    found = [one for part in compare_each(alignment, [TITLE, alignment.content]) for one in part]
    comparison = _weighed(alignment, found, "marks")
    regions = [replace(one, box=_mapped(one.box, placed.to_paper)) for one in comparison.regions]
    return replace(comparison, regions=regions)


def _by_content(
    original: Page, scan: Page, lettering: Sequence[Line], sought: Sought
) -> Comparison:
    try:
        alignment = align_unmarked(original, scan, lettering, sought)
    except UnreadableError as error:
        return _mirrored(original, scan) or Comparison("inconclusive", str(error))
    return _weighed(alignment, compare(alignment), "content")


def _weighed(alignment: Alignment, found: list[Difference], aligned_by: AlignedBy) -> Comparison:
    found = [one for one in found if not alignment.scanned.shaded(one.box)]
    reason = doubt(alignment)
    if alignment.thresholded and any(one.kind in _THINNED for one in found):
        # A threshold thins strokes, and one that adapts to the light hollows broad ones.
        found, reason = [one for one in found if one.kind not in _THINNED], reason or WEIGHT
    if alignment.thresholded or not alignment.flat:
        # A threshold, or a lens out of focus, leaves crumbs along the edges of letters.
        found = [one for one in found if one.kind is not Kind.WIDER or _size(one.box) > _CRUMB]
    verdict = _verdict(alignment, found, reason)
    if only_tone_curve(alignment, alignment.content, found):
        verdict, reason = "inconclusive", reason or NO_WEDGE
    return Comparison(verdict, reason, found, aligned_by, alignment, notes_on(alignment), found)


def only_tone_curve(alignment: Alignment, box: Box, found: Sequence[Difference]) -> bool:
    """Whether all that was found in a box are greys that a sound printer could print so."""
    return all(one.kind in _TONES for one in found) and tone_curve_explains(alignment, box, found)


def _size(box: Box) -> float:
    return max(box.width, box.height)


def _mirrored(original: Page, scan: Page) -> Comparison | None:
    try:
        alignment = align_unmarked(original, Page(scan.pixels[:, ::-1].copy(), scan.dpi))
    except UnreadableError:
        return None
    whole = [Difference(alignment.content, Kind.CHANGED)]
    return Comparison("differs", "the whole page is a mirror image", whole, "content")


def _verdict(alignment: Alignment, found: list[Difference], reason: str | None) -> Verdict:
    if found and not spoilt(alignment):
        return "differs"
    return "inconclusive" if reason else "match"


def _mapped(box: Box, to_points: Matrix) -> Box:
    corners = project(to_points, np.array([box[:2], box[2:]], np.float64))
    return Box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
