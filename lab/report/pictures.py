"""The report's pictures. Each scan is there once, and a close-up only of what needs a look."""

import base64
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from typing import Literal

from PIL import Image, ImageOps

from inkproof.harness.errors import InputError
from inkproof.lab.report.columns import Cell, Leaf
from inkproof.lab.report.words import TO_LOOK_AT

_LARGEST = (1072, 1440)  # a sheet at 144 dpi
_QUALITY = 35  # of WebP, at which the captions of 6 pt can still be read
_CLOSE_UP_QUALITY = 70


def scan_of(leaf: Leaf) -> Image.Image | None:
    """Aligned with the cells, unless the sheet has no marks to align by."""
    if leaf.scan is None:
        return None
    return _opened(leaf, leaf.scan.views.get("scanned") if leaf.has_marks else leaf.scan.file)


def close_up(cell: Cell, view: Literal["expected", "scanned", "difference"]) -> Image.Image | None:
    leaf, judged = cell.leaf, cell.result.judged
    # This one is finer, and is the only one that shows where a driver parts from its model.
    if view == "difference" and judged and (own := _opened(leaf, judged.difference)):
        return own
    whole = _opened(leaf, leaf.scan.views.get(view)) if leaf.scan else None
    if whole is None:
        return None
    left, top, right, bottom = (round(edge * whole.width / leaf.box.width) for edge in cell.box)
    return whole.crop((left, top, max(right, left + 1), max(bottom, top + 1)))


def embedded(leaves: Sequence[Leaf]) -> dict[str, str]:
    """URLs of data, by the anchor of a leaf, or by that of a cell and the name of a view."""

    def of_leaf(leaf: Leaf) -> dict[str, str]:
        urls = {leaf.anchor: _url(scan_of(leaf), _QUALITY)}
        for cell in filter(_parts_from_expected, leaf.cells):
            for view in ("expected", "difference"):
                urls[f"{cell.anchor}-{view}"] = _url(close_up(cell, view), _CLOSE_UP_QUALITY)
        return urls

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return {
            name: url for urls in pool.map(of_leaf, leaves) for name, url in urls.items() if url
        }


def _parts_from_expected(cell: Cell) -> bool:
    """Paper may show another outcome and still be just what its job draws."""
    judged = cell.result.judged
    return cell.mark in TO_LOOK_AT and bool(judged and judged.regions)


def _opened(leaf: Leaf, file: str | None) -> Image.Image | None:
    """A lost picture should not cost the reader the verdicts."""
    if file is None:
        return None
    try:
        image = Image.open(BytesIO(leaf.column.folder.read(file)))
        image.thumbnail(_LARGEST)
        upright = ImageOps.exif_transpose(image)
        return upright if upright.mode == "L" else upright.convert("RGB")
    except (InputError, OSError, ValueError, Image.DecompressionBombError):
        return None


def _url(image: Image.Image | None, quality: int) -> str:
    if image is None:
        return ""
    data = BytesIO()
    image.save(data, "WEBP", quality=quality, method=2)
    return f"data:image/webp;base64,{base64.b64encode(data.getvalue()).decode()}"
