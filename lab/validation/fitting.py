"""Fits an emulator's page to be judged: says what is wrong with all of it, and puts that right."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box, Paper
from inkproof.harness.judge.marks import (
    BLACK_PATCH,
    CONTENT,
    LEFT_TICKS,
    LEVEL_BARS,
    MARKS,
    RIGHT_TICKS,
    SHEET,
    UPRIGHT_BARS,
)
from inkproof.harness.page import Page, Pixels
from inkproof.harness.printers import PrinterModel, RasterModel
from inkproof.lab.validation import dots, placing
from inkproof.lab.validation.findings import Finding
from inkproof.lab.validation.placing import XY, Frame, Lie
from inkproof.lab.validation.scoring import Ruling

_MARK_NAMES = "top left", "top middle", "top right", "bottom left", "bottom middle", "bottom right"
_AROUND = SHEET.inset(-4, -4)
_BORDERS = (
    _AROUND._replace(bottom=CONTENT.top),
    _AROUND._replace(top=CONTENT.bottom),
    _AROUND._replace(right=CONTENT.left),
    _AROUND._replace(left=CONTENT.right),
)
_UPRIGHT = UPRIGHT_BARS[0]._replace(right=UPRIGHT_BARS[-1].right).inset(-2, 4)
_LEVEL = LEVEL_BARS[0]._replace(bottom=LEVEL_BARS[2].bottom).inset(4, -2)
_BARS = (_UPRIGHT, _UPRIGHT.width, len(UPRIGHT_BARS)), (_LEVEL, _LEVEL.height, 3)
_LABEL = 20
_LEAST_DPI = 200
# In points: a difference in dots that is worth a note, and a fault that no coarse page explains.
_OTHER_DOTS = 0.08
_GROSS = 1.5
_COARSE = "the emulator's page is too coarse to tell"


@dataclass
class Fitted:
    """`page` is the one to judge. The rest says which of its faults are already accounted for."""

    page: Page
    findings: list[Finding] = field(default_factory=list)
    ours: Frame | None = None
    shown: Box = _AROUND

    def excuse(self, box: Box, matches: bool) -> Ruling | None:
        """Why a probe's verdict says nothing beyond the findings, if that is so."""
        subjects = {one.subject for one in self.findings if one.fails or one.subject == "coarse"}
        if box.intersection(self.shown.inset(-4, -3)) != box:
            return "skipped", "it is cut off the emulator's page"
        if matches:
            return None
        if "scale" in subjects:
            return "skipped", "it cannot be judged until the scale is right"
        label = box._replace(bottom=box.top + _LABEL)
        if "marks" in subjects and self.ours and _has_lost(self.page.pixels, self.ours, label, 0.1):
            return "skipped", "that part of the sheet is missing, label and all"
        if "coarse" in subjects and self.ours:
            view, reach = self.ours.window(box), _GROSS * self.ours.per_point[0]
            theirs, own = self.page.pixels[view], self.ours.page.pixels[view]
            if not dots.strays(theirs, own, reach, round(reach) + 1).any():
                return "inconclusive", _COARSE
        return None


@dataclass(frozen=True)
class Fitter:
    """For the pages of a job. `dpi` is their true resolution, if the user has given it."""

    model: PrinterModel
    paper: Paper
    dpi: XY | None = None

    def fit(self, page: Page, own: Page | None, scan: Page, exact: Sequence[Box]) -> Fitted:
        """`own` is our emulator's page, and `exact` the cells whose every dot the job gives."""
        dpi = self.dpi or placing.true_dpi(page, self.paper, self.model.imageable(self.paper).width)
        page = Page(page.pixels, dpi or page.dpi)
        ours = placing.by_marks(own) if own else None
        if ours is None:
            return Fitted(page)
        bare = isinstance(self.model, RasterModel) and dots.is_bare(page)
        if bare and isinstance(self.model, RasterModel):
            radius = np.multiply(page.dpi, self.model.dot_size / 2 / POINTS_PER_INCH) - 0.5
            page = Page(dots.spread(page.pixels, tuple(radius.clip(0.5))), page.dpi)
        marked = placing.by_marks(page)
        theirs = marked or placing.by_content(page, ours)
        if theirs is None:
            return Fitted(page)
        fitted = Fitted(_laid_over(theirs, ours), self._lie(theirs, dpi, ours, scan), ours)
        fitted.shown = theirs.shown
        if isinstance(self.model, RasterModel):
            _even_dots(fitted, theirs, self.model, exact, bare=bare)
        _restore_furniture(fitted, ours)
        mended = any(one.fails or one.subject == "coarse" for one in fitted.findings)
        if marked and not (isinstance(self.model, RasterModel) or mended):
            # Resampling blurs a halftone, so a page that needs none is judged as it came.
            return Fitted(page, fitted.findings)
        return fitted

    def _lie(self, theirs: Frame, dpi: XY | None, ours: Frame, scan: Page) -> list[Finding]:
        found: list[Finding | None] = []
        if dpi:
            drawn = Lie.of(theirs, dpi)
            printed = placing.on_paper(placing.by_marks(scan), ours, self.paper)
            scale = placing.wrong_scale(drawn, printed)
            found += [scale, None if scale else placing.wrong_margins(drawn, printed)]
        else:
            text = "the scale is not checked, as the page has no likely size; give --dpi"
            found.append(Finding("scale", text))
        fine = np.multiply(theirs.per_point, POINTS_PER_INCH).round()
        least = np.minimum(self.model.dpi, _LEAST_DPI)
        if not any(one and one.fails for one in found) and (fine < least).any():
            text = (
                f"the page is too coarse for every dot to show: {fine[0]:g}x{fine[1]:g} dpi, where "
                f"the printer has {self.model.dpi[0]}x{self.model.dpi[1]}"
            )
            found.append(Finding("coarse", text))
        return [*filter(None, found)]


def _laid_over(theirs: Frame, ours: Frame) -> Page:
    """Their page with its sheet where ours is, pixel over pixel, and in colour if either is."""
    pixels, to_pixels = theirs.page.pixels, theirs.to_pixels
    size = np.array(pixels.shape[1::-1])
    zoom = np.minimum(np.divide(ours.per_point, theirs.per_point), 1)
    if zoom.min() < 0.8:
        reduced = np.maximum(size * zoom, 1).round().astype(int)
        pixels = np.asarray(cv2.resize(pixels, reduced.tolist(), interpolation=cv2.INTER_AREA))
        to_pixels = np.diag([*(reduced / size), 1]) @ to_pixels
    centres = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    mapping = np.linalg.inv(centres) @ to_pixels @ np.linalg.inv(ours.to_pixels) @ centres
    laid = cv2.warpAffine(
        pixels,
        mapping[:2],
        ours.page.pixels.shape[1::-1],
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderValue=(255, 255, 255),
    )
    if ours.page.colour and laid.ndim == 2:
        laid = cv2.cvtColor(laid, cv2.COLOR_GRAY2RGB)
    return Page(np.asarray(laid), ours.page.dpi)


def _even_dots(
    fitted: Fitted, theirs: Frame, model: RasterModel, exact: Sequence[Box], *, bare: bool
) -> None:
    """Gives their dots our size. Where they are in our dots' places, it gives them our shape too.

    The scan is then held to the same dots, however the emulator likes to draw one.
    """
    assert fitted.ours is not None
    ours, per_point = fitted.ours, fitted.ours.per_point[0]
    across, down = (_thinner_by(fitted.page, ours, *bars) for bars in _BARS)
    growth = max(across, down, key=abs)
    pixels = dots.spread(
        dots.in_our_inks(fitted.page.pixels, model), (across * per_point, down * per_point)
    )
    fitted.page = Page(pixels.copy(), fitted.page.dpi)
    said = any(one.subject == "coarse" or one.fails for one in fitted.findings)
    if (bare or abs(growth) > _OTHER_DOTS) and not said:
        how = f"{2 * abs(growth):.1f} pt {'smaller' if growth > 0 else 'larger'} than the printer's"
        text = f"dots are drawn {'as single pixels' if bare else how}, so only their places count"
        fitted.findings.append(Finding("dots", text))
    reach = 1 + per_point * (0.75 / min(theirs.per_point) + max(-across, -down, 0))
    astray = dots.strays(pixels, ours.page.pixels, reach)
    labels = [box._replace(bottom=box.top + _LABEL) for box in exact if box != CONTENT]
    for label in labels:
        if not _has_lost(pixels, ours, label):
            _copy(ours, fitted.page.pixels, label)
    drawings = (box if box == CONTENT else box._replace(top=box.top + _LABEL) for box in exact)
    parts = (box.intersection(fitted.shown) for box in (*_BORDERS, *drawings))
    for box in (part for part in parts if not part.empty):
        view = ours.window(box)
        own = dots.in_our_inks(ours.page.pixels[view], model)
        if not astray[view].any() and dots.same_inks(pixels[view], own):
            _copy(ours, fitted.page.pixels, box)


def _thinner_by(page: Page, ours: Frame, bars: Box, span: float, count: int) -> float:
    """The points by which each edge of ink falls short of ours, by some bars of the strip."""
    widths = []
    for grey in (ours.page.grey(), page.grey()):
        solid = 255 - float(np.median(grey[ours.window(BLACK_PATCH.inset(4, 4))]))
        if solid < 128:
            return 0
        widths.append((255 - grey[ours.window(bars)].mean()) / solid * span)
    return float(np.clip((widths[0] - widths[1]) / count / 2, -0.75, 0.75))


def _restore_furniture(fitted: Fitted, ours: Frame) -> None:
    """Names the marks that are missing, and lends ours, so that the rest can be judged."""
    pixels = fitted.page.pixels
    named = zip(_MARK_NAMES, MARKS, strict=True)
    lost = [name for name, mark in named if _has_lost(pixels, ours, mark, 0.7)]
    parts = [f"the {_listed(lost)} mark{'s' * (len(lost) > 1)}"] if lost else []
    sides = [
        side
        for side, ticks in (("left", LEFT_TICKS), ("right", RIGHT_TICKS))
        if sum(_has_lost(pixels, ours, tick.inset(-1, -2)) for tick in ticks) > len(ticks) / 4
    ]
    parts += [f"ticks down the {_listed(sides)}"] if sides else []
    if not parts:
        return
    cut = _AROUND.inset(5, 5).intersection(fitted.shown) != _AROUND.inset(5, 5)
    text = f"the page lacks {', and '.join(parts)}" + ": the sheet runs off its edge" * cut
    fitted.findings.append(Finding("marks", text, fails=True))
    for border in _BORDERS:
        _copy(ours, pixels, border)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _has_lost(pixels: Pixels, ours: Frame, box: Box, least: float = 0.4) -> bool:
    view = ours.window(box)
    if not pixels[view].size:
        return False
    return bool(dots.inked(pixels[view]).sum() < least * dots.inked(ours.page.pixels[view]).sum())


def _copy(ours: Frame, pixels: Pixels, box: Box) -> None:
    view = ours.window(box)
    patch = ours.page.pixels[view]
    pixels[view] = patch[..., None] if patch.ndim < pixels.ndim else patch
