"""Printers that put a driver's dots on the paper pass by pass, and never quite in place."""

from typing import NamedTuple
from unittest import mock

import cv2
import numpy as np

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate
from inkproof.harness.printers.halftone import halftone
from inkproof.harness.printers.imagewriter.passes import plan_passes
from inkproof.harness.printers.ink import Ink, Patch, Press
from support.paper.ink import BLACK, POINTS_A_MM, Layer, Print, blotches, soaked

_MOST_APART = 0.2 * POINTS_A_MM
_MOST_FEED_ERROR = 0.06 * POINTS_A_MM
_INKS = {"yellow": (248, 226, 40), "magenta": (225, 45, 135), "cyan": (15, 150, 220)}


class Head(NamedTuple):
    """`zoom` is the pixels to a dot's pitch, across and down. `dot` is its size in points."""

    zoom: tuple[int, int]
    dot: tuple[float, float]
    wires: int | None


_HEADS = {
    (160, 144): Head((4, 4), (0.85, 1.1), 8),
    (320, 216): Head((2, 3), (0.55, 0.75), 24),
    (360, 360): Head((2, 2), (0.26, 0.36), None),
}


def head_print(page, model, rng):
    """`page` is what the driver drew, at the printer's resolution on Letter paper."""
    planes, (left, top) = halftone(page, model, LETTER), model.dot_area(LETTER)[:2]
    across, down = np.divide(1, model.dpi)

    def patch(ink, rows):
        pitch = across, down * (rows.step or 1)
        return Patch(ink, left * across, (top + rows.start) * down, pitch, planes[ink][rows])

    rows = _passes([*planes.values()], _HEADS[model.dpi], rng)
    return _struck([[patch(ink, one) for ink in planes] for one in rows], model, rng)


def job_print(job, model, rng):
    """A job's first page. Our emulator reads the commands and places the dots, but draws none."""
    sheets = []
    with mock.patch.object(Press, "draw", lambda _, patches: sheets.append(patches)):
        emulate(job, model, LETTER)
    head, passes = _HEADS[model.dpi], {}
    for whole in sheets[0]:
        for rows in [slice(0, None)] if head.wires else _passes([whole.dots], head, rng):
            one = whole._replace(y=whole.y + rows.start * whole.pitch[1], dots=whole.dots[rows])
            passes.setdefault(one.y, []).append(one)
            if one.restrike:
                passes[one.y].append(one._replace(x=one.x + one.restrike))
    return _struck([*passes.values()], model, rng)


def _struck(passes, model, rng):
    """Each pass is a list of patches."""
    head = _HEADS[model.dpi]
    grid = np.multiply(model.dpi, head.zoom) / 72
    apart, feed = (most * rng.uniform(0.3, 1) for most in (_MOST_APART, _MOST_FEED_ERROR))
    two_way = rng.random() < 0.5
    sides = np.arange(len(passes)) % 2 if two_way else rng.random(len(passes))
    # Each feed is out by up to the whole error, one way or the other.
    slips = np.column_stack([(sides - 0.5) * apart, rng.uniform(-0.5, 0.5, len(passes)) * feed])
    size = rng.uniform(*head.dot)
    density = _ribbon(rng) if head.wires else _ink_jet(rng)
    layers = []
    for ink in sorted({one.ink for own in passes for one in own}, key=[*Ink].index):
        cover = np.zeros(np.rint(grid[::-1] * (792, 612)).astype(int), np.uint8)
        for own, slip in zip(passes, slips, strict=True):
            for one in (one for one in own if one.ink == ink):
                origin = np.multiply((one.x, one.y), 72) + slip
                _strike(cover, one.dots, 72 * grid * one.pitch, origin * grid, size * grid)
        colour = np.clip(_INKS[ink] + rng.integers(-12, 13, 3), 0, 255) if ink in _INKS else BLACK
        layers.append(Layer(colour, soaked(cover, grid[0], 0, rng), density))
    way = "two-way" if two_way else "stray"
    return Print(layers, f"dots {size:.2f}, {way} passes {apart:.2f} apart, feed {feed:.2f}")


def _passes(planes, head, rng):
    if head.wires:
        return plan_passes(planes, head.wires)
    # An ink jet feeds past blank rows, and then prints as many as it has nozzles.
    nozzles, passes = int(rng.choice((24, 48, 64))), []
    for row in np.flatnonzero(np.any([plane.any(axis=1) for plane in planes], axis=0)):
        if not passes or row >= passes[-1].stop:
            passes.append(slice(row, row + nozzles))
    return passes


def _strike(cover, dots, pitch, origin, size):
    """`origin` is where the first dot would land. All lengths are in pixels."""
    if not dots.any():
        return
    places, rim = np.argwhere(dots)[:, ::-1] * pitch, 8
    first = places.min(axis=0)
    columns, rows = np.rint(places - first).astype(int).T + rim
    centres = np.zeros((rows.max() + rim + 1, columns.max() + rim + 1), np.uint8)
    centres[rows, columns] = 1
    place = origin + first
    whole = np.rint(place).astype(int)
    # A kernel is applied back to front, so the dot moves the other way in it.
    reach = int(size.max() / 2 + 1)
    x, y = (
        ((np.arange(8 * (2 * reach + 1)) + 0.5) / 8 - reach - 0.5 + part) / (length / 2)
        for part, length in zip(place - whole, size, strict=True)
    )
    dot = cv2.resize(
        (np.hypot(x, y[:, None]) <= 1).astype(np.float32),
        (2 * reach + 1,) * 2,
        interpolation=cv2.INTER_AREA,
    )
    strip = cv2.filter2D(centres, -1, 255 * dot)
    left, top = whole - rim
    target = cover[top : top + len(strip), left : left + strip.shape[1]]
    target[:] = cv2.add(target, strip[: len(target), : target.shape[1]])


def _ribbon(rng):
    """The cloth's weave, patches with less ink, and a ribbon that tires down the page."""
    shape = 2 * 792, 2 * 612
    y, x = (np.arange(side, dtype=np.float32) / 2 for side in shape)
    threads = rng.uniform(1.1, 2.2)
    weave = np.sin(2 * np.pi * x / threads) * np.sin(2 * np.pi * y / threads)[:, None]
    patches = blotches(shape, 2, rng) + blotches(shape, 7, rng) + blotches(shape, 60, rng) / 2
    tired = (rng.uniform(0.86, 0.95) - rng.uniform(0, 0.04) * y / 792)[:, None]
    return tired + rng.uniform(0.02, 0.07) * weave + rng.uniform(0.008, 0.022) * patches


def _ink_jet(rng):
    shape = 792, 612
    patches = blotches(shape, 1, rng) + blotches(shape, 4, rng)
    return rng.uniform(0.88, 0.95) + rng.uniform(0.006, 0.018) * patches
