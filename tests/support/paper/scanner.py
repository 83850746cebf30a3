"""An ordinary scanner, with the grain of real paper."""

from functools import cache

import cv2
import numpy as np

from inkproof.harness.scan.files import load_scans
from support.data import data_path
from support.paper.ink import blotches

# Blank parts of real scans and photographs: left, top, right and bottom, as parts of the picture.
_BLANKS = (
    ("paper/zesje-checkboxes-scan.jpg", (0.62, 0.13, 0.95, 0.34)),
    ("paper/zesje-checkboxes-scan.jpg", (0.08, 0.76, 0.92, 0.805)),
    ("imagewriter/iwiitool-print1.jpg", (0.3, 0.09, 0.9, 0.15)),
    ("imagewriter/iwiitool-print2.jpg", (0.3, 0.2, 0.9, 0.31)),
)
# Points of glass on each side of the paper.
_GLASS = 9


def scanned(printed, rng, dpi=300):
    """A JPEG file, and what the seed picked. It is in colour if the print is."""
    size = round(8.5 * dpi), 11 * dpi
    inks = [_absorbed(layer, size) for layer in printed.layers]
    ground = _ground(size, rng)
    _drop_dust(ground, dpi / 72, rng)
    columns, rows = _feed(size, dpi / 72, rng)
    gamma, blur, uneven = rng.uniform(1.1, 2), rng.uniform(0.08, 0.2), rng.uniform(0.02, 0.04)
    white, sharpening = rng.uniform(228, 258), rng.choice((0, 0, 0.3, 0.6))
    lamp = cv2.resize(_light(uneven, rng) * white, size)
    lamp *= ground
    colour = len(inks) > 1
    channels = []
    for channel in range(3 if colour else 1):
        light = np.ones(size[::-1], np.float32)
        for layer, absorbed in zip(printed.layers, inks, strict=True):
            light *= 1 - absorbed * _strength(layer, channel, gamma)
        light = cv2.GaussianBlur(light, (0, 0), blur * dpi / 72)
        tint = 1 - 0.015 * channel * colour
        levels = cv2.multiply(cv2.pow(light, 1 / gamma), lamp, scale=tint, dtype=cv2.CV_8U)
        levels = cv2.remap(levels, columns, rows, cv2.INTER_CUBIC, borderValue=245)
        channels.append(_sensed(levels, sharpening, dpi, rng))
    turns = int(rng.choice((0, 0, 2, 1)))
    pixels = np.ascontiguousarray(np.rot90(cv2.merge(channels[::-1]), turns))
    quality = int(rng.integers(75, 96))
    file = bytearray(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1])
    file[13:18] = b"\1" + dpi.to_bytes(2) * 2  # the JFIF header's unit and densities
    about = f"{dpi} dpi, gamma {gamma:.1f}, blur {blur:.2f}, sharpening {sharpening:g}"
    return bytes(file), f"{about}, white {white:.0f}, light {uneven:.1%}"


def _absorbed(layer, size):
    cover = cv2.resize(layer.cover, size, interpolation=cv2.INTER_AREA)
    density = cv2.resize(np.clip(layer.density, 0, 1).astype(np.float32), size)
    return cv2.multiply(cover, density, scale=1 / 255, dtype=cv2.CV_32F)


def _strength(layer, channel, gamma):
    """The part of one primary's light that the ink takes."""
    return np.float32(1 - (layer.colour[channel] / 255) ** gamma)


@cache
def _blank(number):
    """The paper's grain, as a part of its level, without the light in which it lay."""
    name, edges = _BLANKS[number]
    grey = load_scans(data_path(name))[0].grey()
    left, top, right, bottom = np.multiply(edges, grey.shape[::-1] * 2).astype(int)
    patch = grey[top:bottom, left:right].astype(np.float32)
    return patch / cv2.blur(patch, (151, 151))


def _ground(size, rng):
    patch = _blank(int(rng.integers(len(_BLANKS))))
    patch = patch[rng.integers(40) :, rng.integers(200) :]
    patch = cv2.resize(patch, None, fx=size[0] / 2550, fy=size[0] / 2550)
    down, across = np.subtract(size[::-1], patch.shape).clip(0)
    return cv2.copyMakeBorder(patch, 0, down, 0, across, cv2.BORDER_REFLECT)[: size[1], : size[0]]


def _drop_dust(ground, per_point, rng):
    for _ in range(rng.integers(5, 40)):
        centre = [int(rng.integers(side)) for side in ground.shape[::-1]]
        radius = round(per_point * (0.1 + 0.5 * rng.random() ** 3))
        cv2.circle(ground, centre, radius, rng.uniform(0.2, 0.8), -1)


def _light(uneven, rng):
    """A lamp that is brighter in places along its length, on paper that does not lie quite flat."""
    shape = 99, 77
    light = blotches(shape, rng.uniform(10, 30), rng) + blotches(shape, 8, rng)[:1] * 0.7
    return 1 - uneven * (light - light.min()) / np.ptp(light)


def _feed(size, per_point, rng):
    """For each pixel of the scan, the column and the row of the paper that it shows."""
    glass = round(_GLASS * per_point)
    x, y = (np.arange(-glass, side + glass, dtype=np.float32) - side / 2 for side in size)

    def wander(along, most, length):
        wave = blotches((len(along), 1), length * per_point, rng)[:, 0]
        return wave * np.float32(rng.uniform(0, most) * per_point / np.abs(wave).max())

    turn = float(np.radians(rng.uniform(-1, 1)))
    wide, tall = rng.uniform(0.994, 1.006, 2).tolist()
    columns = (x * wide + wander(x, 0.25, 300) + size[0] / 2) + (y * turn + wander(y, 0.25, 200))[
        :, None
    ]
    rows = (size[1] / 2 - x * turn) + (y * tall + wander(y, 0.5, 110))[:, None]
    return columns, rows


def _sensed(levels, sharpening, dpi, rng):
    if sharpening:
        soft = cv2.GaussianBlur(levels, (0, 0), dpi / 220)
        levels = cv2.addWeighted(levels, 1 + sharpening, soft, -sharpening, 0)
    noise = rng.normal(0, rng.uniform(0.7, 2.5), (487, 487)).round().astype(np.int8)
    down, across = np.subtract(levels.shape, noise.shape)
    noise = cv2.copyMakeBorder(noise, 0, down, 0, across, cv2.BORDER_WRAP)
    return cv2.add(levels, noise, dtype=cv2.CV_8U)
