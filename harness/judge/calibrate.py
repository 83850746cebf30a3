"""Reads paper white, ink black and how edges print from the furniture of an upright sheet."""

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge.levels import as_points, ink_between, require_contrast, softness
from inkproof.harness.judge.light import SQUARE, STEP, Light, bare_paper, follow_light, paper_levels
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import (
    BAR_PITCH,
    BAR_WIDTH,
    BLACK_PATCH,
    CODE,
    CONTENT,
    LEFT_TICKS,
    LEVEL_BARS,
    MARKS,
    RIGHT_TICKS,
    SHEET,
    TICK_PITCH,
    TITLE,
    UPRIGHT_BARS,
    WEDGE_AREA,
    WHITE_PATCH,
    fixed_furniture,
    mark_core,
)
from inkproof.harness.judge.planes import Mask, Plane, blur, window
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.surfaces import surface
from inkproof.harness.page import Pixels

_UNGUIDED_STEP = 0.02
# Bare paper on all four sides of the content, which may itself have none.
_BARE = (
    WHITE_PATCH.inset(2, 2),
    *(tick.moved(0, TICK_PITCH / 2) for tick in (*LEFT_TICKS, *RIGHT_TICKS)),
    *(Box(x, 691, x + 16, 693) for x in range(8, 520, 24)),
    *(Box(x, 59, x + 16, 61) for x in (8, *range(232, 520, 24))),
)
_SOLID = (BLACK_PATCH.inset(2, 2), *(mark_core(mark).inset(1.5, 1.5) for mark in MARKS))


def ink_plane(channel: Pixels, bare: Mask | None = None) -> tuple[Plane, float, Light]:
    """The ink across uneven light and a ribbon that fades, the paper's grain, and that light.

    `bare` is where the page should have no ink, if that is known, at one pixel a point.
    """
    margins = _surface(_BARE, _levels(channel, _BARE), degree=2)
    levels, known = paper_levels(as_points(channel), _without(()) if bare is None else bare)
    # With nothing to say where the pale greys are, only the gentlest change is taken for light.
    light = follow_light(levels, known, margins, step=_UNGUIDED_STEP if bare is None else STEP)
    bare, inked = (_without((CONTENT, TITLE)), None) if bare is None else (bare, ~bare)
    under = [light.white[int(b.centre[1] / SQUARE), int(b.centre[0] / SQUARE)] for b in _SOLID]
    contrasts = 1 - _levels(channel, _SOLID) / np.maximum(under, 1)
    require_contrast(contrasts[0], "the calibration strip")
    # A lost mark is far lighter than any fading makes one.
    printed = np.flatnonzero(contrasts > 0.5 * contrasts[0])
    contrast = _surface([_SOLID[index] for index in printed], contrasts[printed], degree=1)
    return *ink_between(channel, light.white, contrast, bare, inked), light


@cache
def _without(boxes: tuple[Box, ...]) -> Mask:
    """The sheet, at one pixel a point, without its furniture and these."""
    ink = np.zeros((int(SHEET.height), int(SHEET.width)), np.float32)
    for box in (*fixed_furniture(), CODE, WEDGE_AREA, *boxes):
        ink[window(box, 1)] = 1
    return bare_paper(ink)


def edge_spread(ink: Plane) -> tuple[float, float]:
    """The points by which each edge has grown: of the upright bars, and of the level ones."""
    upright, *level = ((p.mean() * BAR_PITCH - BAR_WIDTH) / 2 for p in _bar_profiles(ink))
    return float(upright), float(np.mean(level))


def edge_softness(ink: Plane) -> float:
    """The standard deviation, in points, of the blur that the bars' edges show."""
    sigmas = []
    for profile in _bar_profiles(ink):
        steps = np.abs(np.diff(profile))
        edges = 2 * len(profile) / (BAR_PITCH * PER_POINT)
        energy = max(float((steps**2).sum() * edges / max(steps.sum(), 1e-6) ** 2), 0.05)
        sigmas.append(softness(energy))
    return float(np.median(sigmas))


def mottle(ink: Plane) -> float:
    """How far solid ink falls short of 1 in its thinner places."""
    patch = blur(ink[window(BLACK_PATCH.inset(2, 2), PER_POINT)], PER_POINT / 2)
    return 1 - float(np.percentile(patch, 2))


def _bar_profiles(ink: Plane) -> list[Plane]:
    """The ink across each group of bars, over a whole number of pitches."""
    gap = (BAR_PITCH - BAR_WIDTH) / 2
    half = len(LEVEL_BARS) // 2
    profiles = []
    for bars, axis in ((UPRIGHT_BARS, 0), (LEVEL_BARS[:half], 1), (LEVEL_BARS[half:], 1)):
        group = Box(bars[0].left, bars[0].top, bars[-1].right, bars[-1].bottom)
        area = group.inset(2, -gap) if axis else group.inset(-gap, 2)
        profiles.append(np.median(ink[window(area, PER_POINT)], axis=axis))
    return profiles


def _levels(channel: Pixels, boxes: Sequence[Box]) -> Points:
    return np.array([cv2.mean(channel[window(box, PER_POINT)])[0] for box in boxes])


def _surface(boxes: Sequence[Box], levels: Points, degree: int) -> Plane:
    """A polynomial through the levels, for each square in which light is read."""
    axes = (np.arange(SQUARE / 2, length, SQUARE) for length in (SHEET.width, SHEET.height))
    mesh, places = np.stack(np.meshgrid(*axes), axis=-1), np.array([box.centre for box in boxes])
    return surface(places / SHEET.centre - 1, levels, degree, mesh / SHEET.centre - 1)
