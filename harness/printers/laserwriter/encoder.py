"""Pages of pixels as a Level 1 job that is short enough for a serial line.

A whole page of grey at 300 dpi is five hours at 9600 baud. So white is left out, and whatever is
only black and white goes at a bit a pixel.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.image_data import hex_lines, packed_rows
from inkproof.harness.page import Page, Pixels

_BAND_ROWS = 16
_WIDEST_GAP = 48  # pixels; a wider one costs more than starting another image
# width height depth left top P -
_PROLOGUE = """/P {
save 6 1 roll translate /row 3 index 2 index mul 7 add 8 idiv string def
[1 0 0 1 0 0] { currentfile row readhexstring pop } image restore
} bind def"""


def encode(pages: Sequence[Page], paper: Paper) -> bytes:
    """Each page starts at the paper's top left corner, and has its own resolution."""
    lines = ["%!PS-Adobe-3.0", f"%%Pages: {len(pages)}", "%%EndComments", _PROLOGUE, "%%EndProlog"]
    # A IIf or IIg starts with a smaller imageable area, and would crop the page.
    lines += ["%%BeginSetup", f"/{paper.name} where {{pop {paper.name}}} if", "%%EndSetup"]
    for number, page in enumerate(pages, 1):
        across, down = (POINTS_PER_INCH / value for value in page.dpi)
        lines += [
            f"%%Page: {number} {number}",
            f"gsave 0 {paper.height:g} translate {across:.8f} {-down:.8f} scale",
            *_pieces(page.grey()),
            "grestore showpage",
        ]
    return "\n".join([*lines, "%%EOF", ""]).encode()


def _pieces(pixels: Pixels) -> Iterator[str]:
    for top in range(0, len(pixels), _BAND_ROWS):
        band = pixels[top : top + _BAND_ROWS]
        inked = np.flatnonzero((band < 255).any(axis=0))
        for columns in np.split(inked, np.flatnonzero(np.diff(inked) > _WIDEST_GAP) + 1):
            if len(columns):
                yield _image(band[:, columns[0] : columns[-1] + 1], columns[0], top)


def _image(piece: Pixels, left: int, top: int) -> str:
    depth = 8 if ((piece > 0) & (piece < 255)).any() else 1
    height, width = piece.shape
    return f"{width} {height} {depth} {left} {top} P\n" + hex_lines(packed_rows(piece, depth))
