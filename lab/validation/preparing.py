"""Turns an outside program's ideal page into what the printer would have made of it."""

import numpy as np

from inkproof.harness.page import Page

_MARGIN = 0.05


def as_on_paper(page: Page, colour: bool) -> Page:
    """In grey unless the printer had colour, and with a margin if it was cut to the picture."""
    pixels = page.pixels if colour else page.grey()
    if (page_grey := page.grey())[0].min() < 128 or page_grey[:, 0].min() < 128:
        margin = round(_MARGIN * len(pixels))
        widths = [(margin, margin)] * 2 + [(0, 0)] * (pixels.ndim - 2)
        pixels = np.pad(pixels, widths, constant_values=255)
    return Page(pixels, page.dpi)
