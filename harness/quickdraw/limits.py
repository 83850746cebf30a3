"""What a picture may ask of us. Each is far above any real file; past one we refuse at once."""

from inkproof.harness.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_OPERATIONS = 500_000
MAX_PARTS = 1_000_000  # characters, polygon points, region spans, image rows and colours together
MAX_IMAGE_PIXELS = 40_000_000  # all the images of one picture; Letter at 600 dpi has 34 million
MAX_COLOURS = 1024  # in one colour table, of which pixels can reach 256
MAX_TILE_SIDE = 512  # of a pixel pattern
MAX_NESTING = 24  # RotateBegin within RotateBegin; Level 1 allows 31 saved states in all
MAX_LOADS = 1000  # each of: QuickTime images, ICC profiles, and files or resources that are named
MAX_JOB_BYTES = 128 * 2**20  # the PostScript for one page
MAX_OVERDRAW = 1000  # the rasteriser's work on one page, counted in fills of the whole page


class Allowance:
    """A limit on a running total."""

    def __init__(self, limit: int, unit: str) -> None:
        self._left: float = limit
        self._refusal = f"the picture passes the limit of {limit:,} {unit}"

    def spend(self, amount: float = 1) -> None:
        self._left -= amount
        if self._left < 0:
            raise InputError(self._refusal)


def parts_allowance() -> Allowance:
    return Allowance(MAX_PARTS, "characters, points, spans, rows and colours")
