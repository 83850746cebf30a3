"""A page that leaves some of its rows to other hands' bands."""

from collections.abc import Iterator, Sequence

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.printers.family import Piece
from inkproof.harness.printers.ink import Dots
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.models import DPI, StyleWriterModel
from inkproof.harness.printers.stylewriter.rows import Rows, pack_rows_plainly


def encode_around(
    dots: Dots, pieces: Sequence[Piece], model: StyleWriterModel, paper: Paper
) -> bytes:
    """The page uses few codes, and parts its bands at white rows, so that little can spoil it."""
    colour = any(piece.code.startswith(commands.COLOUR_BAND) for piece in pieces)
    rows, first = np.packbits(dots, axis=1), model.dot_area(paper)[1]
    job, top = [model.job_start, model.colour_page_start if colour else model.black_page_start], 0
    for piece in sorted(pieces):
        start, end = (round(edge * DPI / POINTS_PER_INCH) - first for edge in piece[:2])
        if start < top or rows[start:end].any():
            raise ValueError(f"the rows from {piece.top:g} pt are not free")
        job += *_bands(rows[:start], top, model, colour=colour), piece.code
        top = end
    last = int(np.flatnonzero(rows.any(axis=1)).max(initial=0))
    job += _bands(rows[: last + 2], top, model, colour=colour)
    return b"".join([*job, commands.END_PAGE, model.job_end])


def _bands(rows: Rows, top: int, model: StyleWriterModel, *, colour: bool) -> Iterator[bytes]:
    kind = commands.COLOUR_BAND if colour else commands.BLACK_BAND
    no_colours = pack_rows_plainly(np.zeros_like(rows[:1]))[0] * 3 * colour
    while top < len(rows):
        some = rows[top : top + model.band_rows]
        changes = some.copy()
        if model.differences:
            changes[1:] ^= some[:-1]
        coded = [no_colours + row for row in pack_rows_plainly(changes)]
        count = int(np.searchsorted(np.cumsum([*map(len, coded)]), model.block_size, "right"))
        white = np.flatnonzero(~some[:count].any(axis=1))
        if top + count < len(rows) and white.size:
            count = int(white[-1]) + 1
        yield commands.RECTANGLE.pack(kind, 0, top, rows.shape[1] * 8 - 1, top + count - 1)
        yield commands.block(b"".join(coded[:count]))
        top += count
