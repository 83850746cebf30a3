"""A PostScript printer with other fonts, another rasteriser and another screen than the emulator's.

Ghostscript only turns the job into a PDF, as there is no other free interpreter.
"""

import math
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from support.data import need
from support.paper.ink import BLACK, Layer, Print, blotches, soaked

_FINE_DPI = 600
_GROWTH = (-0.02, 0.07)
_STYLES = {
    "Courier": ("", "-Bold", "-Oblique", "-BoldOblique"),
    "Helvetica": ("", "-Bold", "-Oblique", "-BoldOblique"),
    "Times": ("-Roman", "-Bold", "-Italic", "-BoldItalic"),
    "Palatino": ("-Roman", "-Bold", "-Italic", "-BoldItalic"),
}


def _gyre(name):
    return [f"texgyre{name}-{style}.otf" for style in ("regular", "bold", "italic", "bolditalic")]


def _liberation(name):
    return [f"Liberation{name}-{s}.ttf" for s in ("Regular", "Bold", "Italic", "BoldItalic")]


_GYRE = dict(zip(_STYLES, map(_gyre, ("cursor", "heros", "termes", "pagella")), strict=True))
_LIBERATION = _GYRE | dict(zip(_STYLES, map(_liberation, ("Mono", "Sans", "Serif")), strict=False))
# Outlines that others drew to the widths of Adobe's.
FONTS = {
    "TeX Gyre": _GYRE,
    "Liberation": _LIBERATION,
    "Bitstream": _LIBERATION | {"Courier": [f"c0{n}bt_.pfb" for n in (419, 583, 582, 611)]},
}
RASTERISERS = {
    "poppler": "pdftoppm -r {dpi} -aa no -aaVector no -singlefile job.pdf page",
    "MuPDF": "mutool draw -q -r {dpi} -A 0 -c rgb -o page.ppm job.pdf 1",
}
_SPOTS = {
    "round": lambda x, y: np.hypot(x, y),
    "cosine": lambda x, y: -np.cos(np.pi * x) - np.cos(np.pi * y),
    "elliptical": lambda x, y: -np.cos(np.pi * x) - 0.7 * np.cos(np.pi * y),
}
# The dots across and down from one halftone cell to the next: 50 to 71 lines at 300 dpi.
_CELLS = {300: ((4, 4), (3, 3), (5, 0), (6, 0), (4, 3), (5, 1)), 600: ((5, 5), (4, 4), (6, 6))}
# A lone rectangle goes into a PDF from another corner, which would move its dashes.
_KEEP_DASHES = (
    "/stroke { currentdash pop length 0 gt { -3000 -3000 moveto 1 0 rlineto } if stroke } bind def"
)


def toner_print(page, rng):
    """The emulator's own dots in toner, for a job that asks about the printer that runs it."""
    growth = rng.uniform(*_GROWTH)
    return Print([_toner(255 - page.grey(), int(page.dpi[0]), growth, rng)], f"growth {growth:.2f}")


def _toner(dots, dpi, growth, rng):
    zoom = _FINE_DPI // dpi
    fine = cv2.resize(dots, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_NEAREST)
    shape = 792, 612
    toner = 0.95 - rng.uniform(0.004, 0.015) * (blotches(shape, 1, rng) + blotches(shape, 30, rng))
    return Layer(BLACK, soaked(fine, _FINE_DPI / 72, growth, rng), toner)


def laser_print(job, dpi, rng, *, fonts=None, rasteriser=None):
    """The job's first page on Letter paper."""
    fonts, rasteriser = fonts or rng.choice([*FONTS]), rasteriser or rng.choice([*RASTERISERS])
    grey = _rasterised(job, dpi, FONTS[fonts], RASTERISERS[rasteriser], rng.uniform(0, 0.24, 2))
    spot, cell = rng.choice([*_SPOTS]), tuple(rng.choice(_CELLS[dpi]).tolist())
    gamma, growth = rng.uniform(0.8, 1.3), rng.uniform(*_GROWTH)
    tile = np.clip(255 * _screen(cell, _SPOTS[spot]) ** (1 / gamma), 0, 254).astype(np.uint8)
    screen = np.tile(tile, [side // len(tile) + 1 for side in grey.shape])
    dots = cv2.compare(grey, screen[: grey.shape[0], : grey.shape[1]], cv2.CMP_LE)
    lines = dpi / math.hypot(*cell)
    return Print(
        [_toner(dots, dpi, growth, rng)],
        f"{fonts}, {rasteriser}, {lines:.0f} {spot} lines, gamma {gamma:.2f}, growth {growth:.2f}",
    )


@cache
def _font_file(name):
    found = [*Path("/usr/share/fonts").rglob(name), *Path("/usr/share/texmf/fonts").rglob(name)]
    need(found, f"{name} is not installed; see tools/packages-test.txt")
    return found[0]


def _rasterised(job, dpi, fonts, command, phase):
    """`phase` moves the page by a part of a dot, as no two printers have their origin alike."""
    for program in ("gs", command.split()[0]):
        need(shutil.which(program), f"{program} is not installed")
    files = {
        family + style: _font_file(file)
        for family, styles in _STYLES.items()
        for style, file in zip(styles, fonts[family], strict=True)
    }
    distil = [
        *("gs", "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sPAPERSIZE=letter", "-dFIXEDMEDIA"),
        *("-sFONTMAP=Fontmap.own:Fontmap", "-I.", "-sDEVICE=pdfwrite", "-dAutoRotatePages=/None"),
        *(f"--permit-file-read={file}" for file in files.values()),
        *("-dAutoFilterGrayImages=false", "-dAutoFilterColorImages=false", "-o", "job.pdf", "-c"),
        "<< /NeverEmbed [] >> setdistillerparams "
        f"<< /Install {{ {phase[0]:f} {phase[1]:f} translate }} >> setpagedevice",
        *(_KEEP_DASHES, "-f", "-_"),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        entries = (f"/{font} ({file}) ;\n" for font, file in files.items())
        (folder / "Fontmap.own").write_text("".join(entries))
        subprocess.run(distil, input=job, cwd=folder, check=True, capture_output=True, timeout=300)
        arguments = command.format(dpi=dpi).split()
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True, timeout=300)
        return cv2.cvtColor(cv2.imread(str(folder / "page.ppm")), cv2.COLOR_BGR2GRAY)


def _screen(cell, spot):
    """A tile of thresholds from 0 to 1. The middle of each spot has the highest."""
    across, down = cell
    area = across**2 + down**2
    y, x = np.indices((area, area)) + np.array([0.31, 0.43])[:, None, None]
    u, v = (x * across + y * down) / area, (y * across - x * down) / area
    heights = spot(u % 1 * 2 - 1, v % 1 * 2 - 1).round(6)
    return 1 - (np.searchsorted(np.sort(heights.ravel()), heights) / area + 0.5) / area
