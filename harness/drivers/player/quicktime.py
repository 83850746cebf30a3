"""QuickTime's compressed images."""

from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw._cursor import Cursor
from inkproof.harness.quickdraw.limits import (
    MAX_IMAGE_PIXELS,
    MAX_LOADS,
    Allowance,
    parts_allowance,
)
from inkproof.harness.quickdraw.pixmap import PixMap
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Rect, from_fixed

_FORMATS = {b"jpeg": "JPEG", b"png ": "PNG", b"tiff": "TIFF", b"WRLE": "BMP", b"raw ": "raw"}
_UNSUPPORTED = {
    b"cvid": "Cinepak",
    b"rpza": "Apple Video",
    b"smc ": "Apple Graphics",
    b"rle ": "Apple Animation",
}


class Decoded(NamedTuple):
    pixmap: PixMap
    source: Rect
    destination: Box
    mode: int
    mask: Region | None


class Decoder:
    """Holds the images of one picture together to the limits."""

    def __init__(self) -> None:
        self._images = Allowance(MAX_LOADS, "QuickTime images")
        self._pixels = Allowance(MAX_IMAGE_PIXELS, "pixels")
        self._parts = parts_allowance()

    def decode(self, data: bytes) -> Decoded:
        """Raises InputError with the reason if the image cannot be drawn."""
        self._images.spend()
        cursor = Cursor(data, 0)
        cursor.subject = "the QuickTime image"
        across, shear_y, shear_x, down, dx, dy = map(from_fixed, cursor.unpack(">2xii4xii4xii4x"))
        matte_size, mode = cursor.unpack(">I8xH")
        source, (mask_size,) = cursor.rect(), cursor.unpack(">4xI")
        cursor.take(matte_size)
        mask = Cursor(cursor.take(mask_size), 0, self._parts).region() if mask_size else None
        description_size, codec = cursor.unpack(">I4s")
        description = cursor.take(max(description_size - 8, 0))
        if codec not in _FORMATS:
            name = _UNSUPPORTED.get(codec, "unknown")
            raise InputError(f"its codec, {codec.decode('mac_roman')!r} ({name}), is not supported")
        if shear_x or shear_y or across <= 0 or down <= 0:
            raise InputError("it is turned or mirrored")
        # Both load NumPy, which most pictures can do without.
        from inkproof.harness.drivers.player.codecs import decompress
        from inkproof.harness.drivers.player.see_through import region_shown

        pixmap, shown = decompress(
            _FORMATS[codec], description, data[cursor.offset :], self._pixels
        )

        def placed(rect: Rect) -> Box:
            left, top, right, bottom = rect
            return Box(left * across, top * down, right * across, bottom * down).moved(dx, dy)

        if shown is not None and mask is None:
            mask = region_shown(shown, placed(pixmap.bounds))
        return Decoded(pixmap, source, placed(source), mode, mask)
