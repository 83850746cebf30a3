"""The pixels of QuickTime's still images."""

import itertools
import struct
import warnings
from io import BytesIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw._cursor import Cursor
from inkproof.harness.quickdraw.limits import Allowance
from inkproof.harness.quickdraw.pixmap import PixMap
from inkproof.harness.quickdraw.values import Colour, Rect

_GREY = 32  # added to a depth of 8 or less
_OWN_TABLE = 0
_BMP_HEADERS = 14 + 40
_SIXTEEN_COLOURS = (
    "ffffff fcf305 ff6402 dd0806 f20884 4600a5 0000d4 02abea "
    "1fb714 006411 562c05 90713a c0c0c0 808080 404040 000000"
)
_DAMAGE = OSError, SyntaxError, ValueError, TypeError, EOFError, struct.error


class Pixels(NamedTuple):
    """What is see-through is laid on white. `shown` is None if every pixel shows."""

    pixmap: PixMap
    shown: NDArray[np.bool_] | None = None


class _Description(NamedTuple):
    width: int
    height: int
    data_size: int
    depth: int
    colours: list[bytes]
    extensions: bytes


def decompress(image_format: str, description: bytes, data: bytes, allowance: Allowance) -> Pixels:
    """`description` is what follows the codec's name in the image description."""
    if image_format == "raw":
        return _raw(description, data, allowance)
    if image_format == "BMP":
        return _bmp(description, data, allowance)
    return _file(image_format, data, allowance)


def _described(description: bytes) -> _Description:
    cursor = Cursor(description, 0)
    cursor.subject = "the QuickTime image's description"
    width, height, data_size, depth, table = cursor.unpack(">24xHH8xI34xHh")
    grey = depth - _GREY in (1, 2, 4, 8)
    depth -= _GREY * grey
    if not (width and height and depth in (1, 2, 4, 8, 16, 24, 32)):
        raise InputError(f"it cannot be {width} by {height} pixels of {depth} bits")
    colours = _standard_colours(depth, grey=grey) if depth <= 8 else []
    if colours and table == _OWN_TABLE:
        (last,) = cursor.unpack(">6xH")
        own = [cursor.take(8)[2::2] for _ in range(last + 1)]
        colours = (own + colours[len(own) :])[: len(colours)]
    return _Description(width, height, data_size, depth, colours, description[cursor.offset :])


def _standard_colours(depth: int, *, grey: bool) -> list[bytes]:
    """A Macintosh's tables run from white to black."""
    if grey or depth <= 2:
        return [bytes([level] * 3) for level in range(255, -1, -255 // (2**depth - 1))]
    if depth == 4:
        return [*map(bytes.fromhex, _SIXTEEN_COLOURS.split())]
    *cube, black = map(bytes, itertools.product(range(255, -1, -51), repeat=3))
    between = [level for level in range(255, 0, -17) if level % 51]
    hues = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)
    return [*cube, *(bytes(level * on for on in hue) for hue in hues for level in between), black]


def _raw(description: bytes, data: bytes, allowance: Allowance) -> Pixels:
    """Rows as a PixMap holds them. The byte that pads a pixel to 32 bits is no alpha."""
    width, height, data_size, depth, colours, _ = _described(description)
    allowance.spend(width * height)
    row_bytes = (data_size or len(data)) // height
    if 8 * row_bytes < width * depth or len(data) < row_bytes * height:
        raise InputError("its raw data is cut off")
    data = data[: row_bytes * height]
    if depth > 16:
        rows = np.frombuffer(data, np.uint8).reshape(height, -1)[:, : width * depth // 8]
        return Pixels(PixMap.of(rows.reshape(height, width, -1)[..., -3:]))
    palette = tuple(enumerate(Colour(*(257 * level for level in rgb)) for rgb in colours))
    return Pixels(PixMap(Rect(0, 0, width, height), row_bytes, data, depth, palette or None))


def _bmp(description: bytes, data: bytes, allowance: Allowance) -> Pixels:
    """QuickTime keeps a BMP file's rows, and moves what its headers said to the description."""
    width, height, _, depth, colours, extensions = _described(description)
    compression = int.from_bytes(extensions.partition(b"bmp ")[2][:4])
    table = b"".join(rgb[::-1] + b"\0" for rgb in colours)
    start = _BMP_HEADERS + len(table)
    headers = struct.pack("<2s8xIIiiHHI20x", b"BM", start, 40, width, height, 1, depth, compression)
    return _file("BMP", headers + table + data, allowance)


def _file(image_format: str, data: bytes, allowance: Allowance) -> Pixels:
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # of odd tags, and of sizes that we limit
            Image.open(BytesIO(data), formats=[image_format]) as image,
        ):
            allowance.spend(image.width * image.height)
            return _flattened(image)
    except InputError:
        raise
    except (*_DAMAGE, Image.DecompressionBombError):
        raise InputError(f"its {image_format} data is damaged") from None


def _flattened(image: Image.Image) -> Pixels:
    if image.mode.startswith("I;16"):  # which Pillow would clip to eight bits, and not scale
        levels = np.asarray(image)
        alpha = 255 * (levels != image.info.get("transparency", -1))
        image = Image.fromarray(np.dstack([levels >> 8, alpha]).astype(np.uint8))
    if not image.has_transparency_data:
        return Pixels(PixMap.of(np.asarray(image.convert("RGB"))))
    image = image.convert("RGBA")
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    shown = np.asarray(image.getchannel("A")) > 0
    return Pixels(PixMap.of(np.asarray(paper)), None if shown.all() else shown)
