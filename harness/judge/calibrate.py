"""Reads paper white, ink black and how edges print from the furniture of an upright sheet."""

from collections.abc import Sequence

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge.levels import FAINTEST_KEPT, require_contrast, softness, without_grain
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import (
    BAR_PITCH,
    BAR_WIDTH,
    BLACK_PATCH,
    LEFT_TICKS,
    LEVEL_BARS,
    MARKS,
    RIGHT_TICKS,
    SHEET,
    TICK_PITCH,
    UPRIGHT_BARS,
    WHITE_PATCH,
    mark_core,
)
from inkproof.harness.judge.planes import Plane, blur, mean_over, stretch, window
from inkproof.harness.judge.register import MESH, PER_POINT
from inkproof.harness.judge.surfaces import surface
from inkproof.harness.page import Pixels

# Bare paper on all four sides of the content, which may itself have none.
_BARE = (
    WHITE_PATCH.inset(2, 2),
    *(tick.moved(0, TICK_PITCH / 2) for tick in (*LEFT_TICKS, *RIGHT_TICKS)),
    *(Box(x, y, x + 16, y + 2) for x in range(8, 520, 24) for y in (59, 691)),
)
_SOLID = (BLACK_PATCH.inset(2, 2), *(mark_core(mark).inset(1.5, 1.5) for mark in MARKS))


def ink_plane(channel: Pixels) -> Plane:
    """0 on paper and 1 on solid ink, across uneven light and a ribbon that fades down the page."""
    paper = _surface(_BARE, _levels(channel, _BARE), degree=2)
    under_solids = [paper[int(box.centre[1] / MESH), int(box.centre[0] / MESH)] for box in _SOLID]
    contrasts = 1 - _levels(channel, _SOLID) / np.maximum(under_solids, 1)
    require_contrast(contrasts[0], "the calibration strip")
    # A lost mark is far lighter than any fading makes one.
    printed = np.flatnonzero(contrasts > 0.5 * contrasts[0])
    contrast = _surface([_SOLID[index] for index in printed], contrasts[printed], degree=1)
    ink = stretch(paper, channel.shape)
    ink -= channel
    ink /= stretch(np.maximum(paper * contrast, 1), channel.shape)
    nearby = mean_over(ink, PER_POINT + 1)
    grain = float(nearby[window(WHITE_PATCH.inset(2, 2), PER_POINT)].std())
    return without_grain(ink, nearby, min(0.005 + 3 * grain, FAINTEST_KEPT))


def edge_spread(ink: Plane) -> float:
    """The points by which each edge of the strip's bars has grown."""
    widths = [profile.mean() * BAR_PITCH for profile in _bar_profiles(ink)]
    # As many level bars as upright, in two groups.
    return float(np.average(widths, weights=(2, 1, 1)) - BAR_WIDTH) / 2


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
    """A polynomial through the levels, on the mesh."""
    axes = (np.arange(MESH / 2, length, MESH) for length in (SHEET.width, SHEET.height))
    mesh, places = np.stack(np.meshgrid(*axes), axis=-1), np.array([box.centre for box in boxes])
    return surface(places / SHEET.centre - 1, levels, degree, mesh / SHEET.centre - 1)
