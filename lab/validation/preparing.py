"""Turns an outside program's ideal page into what the printer would have made of it."""

import numpy as np

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, RasterModel, emulate, encode
from inkproof.harness.printers.ink import page_shape

_MARGIN = 0.05


def as_on_paper(page: Page, model: PrinterModel, paper: Paper, *, colour: bool) -> Page:
    """In grey unless the printer had colour, and with a margin if it was cut to the picture.

    A page on a raster printer's own grid is halftoned and inked too. Any other would first have to
    be resampled, which loses thin lines.
    """
    grey = page.grey()
    pixels = page.pixels if colour else grey
    if min(grey[0].min(), grey[:, 0].min()) < 128:
        margin = round(_MARGIN * len(pixels))
        widths = [(margin, margin)] * 2 + [(0, 0)] * (pixels.ndim - 2)
        return Page(np.pad(pixels, widths, constant_values=255), page.dpi)
    if isinstance(model, RasterModel) and grey.shape == page_shape(paper, model.dpi):
        job = encode([Page(pixels, model.dpi)], model, paper)
        return next(iter(emulate(job, model, paper).pages), Page(pixels, page.dpi))
    return Page(pixels, page.dpi)
