"""QuickDraw pictures: drawing them, and reading and writing them as PICT."""

from inkproof.harness.quickdraw.canvas import Canvas
from inkproof.harness.quickdraw.comments import Comment, Flip, Justification, Kind
from inkproof.harness.quickdraw.files import load_picture, save_picture
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.reader import read_pict
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Colour, Mode, Patterns, Style, Verb
from inkproof.harness.quickdraw.writer import write_pict

__all__ = [
    "Canvas",
    "Colour",
    "Comment",
    "Flip",
    "Justification",
    "Kind",
    "Mode",
    "Patterns",
    "Picture",
    "Region",
    "Style",
    "Verb",
    "load_picture",
    "read_pict",
    "save_picture",
    "write_pict",
]
