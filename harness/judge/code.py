"""Reads the code that names a sheet."""

import cv2
import numpy as np
import zxingcpp

from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.marks import CODE, CODE_COLUMNS, CODE_MODULE, CODE_PATTERN, CODE_ROWS
from inkproof.harness.judge.register import PER_POINT, Registration, place, sample
from inkproof.harness.page import Page, Pixels

_SEARCH_SIZE = 1600


def named(scan: Page) -> tuple[str | None, Page | Registration]:
    """The code, and the scan with its marks found, if they can be, to save a second search."""
    try:
        placed = place(scan)
    except UnreadableError:
        return _searched(scan.grey()), scan
    return _decode(_modules(placed), pure=True) or _searched(placed.grey), placed


def read_code(scan: Page) -> str | None:
    """The code of the sheet in a scan, or None for a blank, a stranger or a ruined code."""
    return named(scan)[0]


def _searched(grey: Pixels) -> str | None:
    """A sheet too torn to judge is still worth naming, so that it can be asked for again."""
    return _decode(_reduced(grey), pure=False)


def _modules(placed: Registration) -> Pixels:
    """The symbol drawn afresh from the middle of each module, where fat dots do not reach."""
    side = CODE_MODULE * PER_POINT
    middle = slice(side // 4, -side // 4)
    patch = sample(placed.grey, placed.to_pixels, CODE)
    levels = patch.reshape(CODE_ROWS, side, CODE_COLUMNS, side)[:, middle, :, middle].mean((1, 3))
    light = levels > np.percentile(levels, (20, 80)).mean()
    # The border is the same in every symbol and has no error correction, so it is not read.
    light[0], light[:, -1] = np.arange(CODE_COLUMNS) % 2 == 1, np.arange(CODE_ROWS) % 2 == 0
    light[-1] = light[:, 0] = False
    framed = np.pad(light, 2, constant_values=True).astype(np.uint8) * np.uint8(255)
    return framed.repeat(4, axis=0).repeat(4, axis=1)


def _reduced(grey: Pixels) -> Pixels:
    zoom = min(1.0, _SEARCH_SIZE / max(grey.shape))
    size = max(1, round(grey.shape[1] * zoom)), max(1, round(grey.shape[0] * zoom))
    return np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_AREA))


def _decode(grey: Pixels, *, pure: bool) -> str | None:
    formats = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.DataMatrix)
    for symbol in zxingcpp.read_barcodes(grey, formats, is_pure=pure, try_invert=False):
        if CODE_PATTERN.fullmatch(symbol.text):
            return str(symbol.text)
    return None
