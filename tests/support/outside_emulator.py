"""Someone else's ImageWriter emulator, with the right dots and its own way of drawing them.

outside_emulator.py JOB OUT MODEL DPI [square|bare|round] [short|narrow|cut|moved|gapped]
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model


def drawn(job, model, dpi, shape):
    if shape != "square":
        return emulate(job, model, LETTER, (dpi, dpi), dots=shape == "bare").pages[0].pixels
    dots = Image.fromarray(emulate(job, model, LETTER, dots=True).pages[0].pixels)
    return np.array(dots.resize((round(8.5 * dpi), 11 * dpi), Image.Resampling.NEAREST))


def spoilt(pixels, dpi, fault):
    image = Image.fromarray(pixels)
    page = Image.new(image.mode, image.size, "white")
    if fault == "short":
        image = image.resize((image.width, round(0.9 * image.height)), Image.Resampling.BOX)
    elif fault == "narrow":
        image = image.resize((round(0.9 * image.width), image.height), Image.Resampling.BOX)
    elif fault == "gapped":
        image.paste("white", (0, round(1.86 * dpi), image.width // 8, round(1.9 * dpi)))
    corner = {"cut": (0, -round(0.9 * dpi)), "moved": (round(0.4 * dpi), 0)}.get(fault, (0, 0))
    page.paste(image, corner)
    return page


def main(job, out, name, dpi, shape="round", fault=None):
    pixels = drawn(Path(job).read_bytes(), printer_model(name), int(dpi), shape)
    spoilt(pixels, int(dpi), fault).save(Path(out, "page.bmp"))


if __name__ == "__main__":
    main(*sys.argv[1:])
