"""Writes pages as a PDF, one at a time. Pillow holds them all, or reads the file back for each."""

import zlib
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.page import Page

_QUALITY = 90
# The catalogue and the page tree come first. Each page is then an image, its drawing and itself.
_FIRST_PAGE, _A_PAGE = 5, 3


def save_pdf(pages: Sequence[Page], path: Path) -> None:
    """Each at its true size. A page of bare dots keeps them all, and takes little room."""
    if not pages:
        return
    kids = b" ".join(b"%d 0 R" % (_FIRST_PAGE + _A_PAGE * n) for n in range(len(pages)))
    places: list[int] = []
    with path.open("wb") as file:

        def add(entries: bytes, stream: bytes | None = None) -> None:
            places.append(file.tell())
            body = b"<<%s>>" % entries
            if stream is not None:
                body = b"<<%s/Length %d>>\nstream\n%s\nendstream" % (entries, len(stream), stream)
            file.write(b"%d 0 obj\n%s\nendobj\n" % (len(places), body))

        file.write(b"%PDF-1.4\n")
        add(b"/Type/Catalog/Pages 2 0 R")
        add(b"/Type/Pages/Count %d/Kids[%s]" % (len(pages), kids))
        for page in pages:
            width, height = np.divide(page.pixels.shape[1::-1], page.dpi) * POINTS_PER_INCH
            add(*_image(page))
            add(b"", b"%.3f 0 0 %.3f 0 0 cm/Dots Do" % (width, height))
            uses = b"/Resources<</XObject<</Dots %d 0 R>>>>" % (len(places) - 1)
            box = b"/MediaBox[0 0 %.3f %.3f]" % (width, height)
            add(b"/Type/Page/Parent 2 0 R%s%s/Contents %d 0 R" % (box, uses, len(places)))
        table, size = file.tell(), len(places) + 1
        file.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        file.writelines(b"%010d 00000 n \n" % place for place in places)
        file.write(b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, table))


def _image(page: Page) -> tuple[bytes, bytes]:
    pixels = page.pixels
    entries = b"/Type/XObject/Subtype/Image/Width %d/Height %d" % pixels.shape[1::-1]
    entries += b"/ColorSpace/DeviceRGB" if page.colour else b"/ColorSpace/DeviceGray"
    # Black and white both wrap round to less than 2.
    if not page.colour and (pixels + np.uint8(1)).max() < 2:
        bits = zlib.compress(np.packbits(pixels, axis=1).tobytes())
        return entries + b"/BitsPerComponent 1/Filter/FlateDecode", bits
    Image.fromarray(pixels).save(jpeg := BytesIO(), "JPEG", quality=_QUALITY)
    return entries + b"/BitsPerComponent 8/Filter/DCTDecode", jpeg.getvalue()
