"""Writes StyleWriter jobs: all that the host sends, apart from its questions."""

from collections.abc import Iterable, Iterator

import numpy as np

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.halftone import Separation
from inkproof.harness.printers.ink import Ink
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.machine import PLANES
from inkproof.harness.printers.stylewriter.models import StyleWriterModel
from inkproof.harness.printers.stylewriter.rows import Rows, pack_rows


def encode(pages: Iterable[Separation], model: StyleWriterModel, paper: Paper) -> bytes:
    job = bytearray(model.job_start)
    for page in pages:
        colour = len(page) > 1
        job += model.colour_page_start if colour else model.black_page_start
        rows = _rows(page, PLANES if colour else (Ink.BLACK,))
        kind, right = commands.COLOUR_BAND if colour else commands.BLACK_BAND, rows.shape[2] * 8 - 1
        for top, band in _bands(rows, model):
            job += commands.RECTANGLE.pack(kind, 0, top, right, top + len(band) - 1)
            job += commands.block(b"".join(band))
        job += commands.END_PAGE
    return bytes(job + model.job_end)


def _rows(page: Separation, inks: tuple[Ink, ...]) -> Rows:
    """Bytes by row and plane, down to the last ink. A blank page keeps a row, to load its sheet."""
    height, width = page[Ink.BLACK].shape
    rows = np.zeros((height, len(inks), width // 8), np.uint8)
    for plane, ink in enumerate(inks):
        if ink in page:
            rows[:, plane] = np.packbits(page[ink], axis=1)
    return rows[: np.flatnonzero(rows.any(axis=(1, 2))).max(initial=0) + 1]


def _bands(rows: Rows, model: StyleWriterModel) -> Iterator[tuple[int, list[bytes]]]:
    """Each band's top and coded rows. The sources agree only on bands of a single block."""
    height, planes, width = rows.shape
    changes = rows.copy()
    if model.differences:
        changes[1:] ^= rows[:-1]
    coded = pack_rows(changes.reshape(-1, width))
    top = 0
    while top < height:
        band = [b"".join(pack_rows(rows[top]))]
        size = len(band[0])
        for row in range(top + 1, min(height, top + model.band_rows)):
            following = b"".join(coded[row * planes : (row + 1) * planes])
            size += len(following)
            if size > model.block_size:
                break
            band.append(following)
        yield top, band
        top += len(band)
