"""The fonts of a PostScript job, and strings shown in them."""

from itertools import accumulate

from inkproof.harness.drivers import fonts
from inkproof.harness.drivers.device import ITALIC_SLANT, Glyphs
from inkproof.harness.drivers.postscript.syntax import numbers, string
from inkproof.harness.quickdraw.values import Style

# The two ASCII codes at which Adobe's standard encoding has curly quotes.
_MOVED_ASCII = b"'`"


class FontList:
    """Scaled fonts are made once, ahead of the drawing, as each one takes printer memory."""

    def __init__(self) -> None:
        self._codes: dict[str, set[int]] = {}
        self._scaled: dict[str, int] = {}

    @property
    def names(self) -> list[str]:
        return sorted(self._codes)

    def number(self, glyphs: Glyphs) -> int:
        self._codes.setdefault(glyphs.font, set()).update(glyphs.codes)
        across, down = (max(size, 0.001) for size in glyphs.size)
        slant = ITALIC_SLANT * down if Style.ITALIC in glyphs.style else 0
        name = glyphs.font if glyphs.font in fonts.OWN_ENCODING else f"Q{glyphs.font}"
        made = f"/{name} findfont [{numbers(across, 0, slant, -down)} 0 0] makefont"
        return self._scaled.setdefault(made, len(self._scaled))

    def take_page_setup(self) -> list[str]:
        scaled, self._scaled = self._scaled, {}
        puts = (f"dup {number} {made} put" for made, number in scaled.items())
        return [f"Qv /fonts {len(scaled)} array", *puts, "put"]

    def job_setup(self) -> list[str]:
        lines = []
        for font in self.names:
            lines.append(f"%%IncludeResource: font {font}")
            if font not in fonts.OWN_ENCODING:
                moved = sorted(c for c in self._codes[font] if c > 127 or c in _MOVED_ASCII)
                pairs = (f"{code} /{fonts.glyph_name(code)}" for code in moved)
                lines += [f"/Q{font} /{font} [", *pairs, "] Qd"]
        return lines


def shown(glyphs: Glyphs, dx: float = 0, dy: float = 0) -> str:
    if len(glyphs.special) > 1:  # awidthshow widens one code only
        return "\n".join(f"{at} Qm show" for at in _each_glyph(glyphs, dx, dy))
    code, more = glyphs.special[0] if glyphs.special else (0, 0)
    spacing = f"{more:.4g} {code} {glyphs.extra:.4g}"
    return f"{spacing} {string(glyphs.codes)} {numbers(glyphs.x + dx, glyphs.y + dy)} Qs"


def stroked(glyphs: Glyphs, offset: float) -> str:
    """Glyph by glyph, since a whole string's outline would pass the limit on a path."""
    width = numbers(2 * glyphs.weight)
    return "\n".join(f"{width} {at} Qo" for at in _each_glyph(glyphs, offset, offset))


def surround(glyphs: Glyphs) -> str:
    """Fills the string's cell and spares its glyphs, one at a time for the same reason."""
    cell, advances = glyphs.cell(), glyphs.advances()
    starts = accumulate(advances, initial=glyphs.x)
    return "\n".join(
        f"{at} {numbers(width, cell.height, left, cell.top)} Qq"
        for at, width, left in zip(_each_glyph(glyphs, 0, 0), advances, starts, strict=False)
    )


def _each_glyph(glyphs: Glyphs, dx: float, dy: float) -> list[str]:
    starts = accumulate(glyphs.advances(), initial=glyphs.x + dx)
    return [
        f"{string(bytes([code]))} {numbers(x, glyphs.y + dy)}"
        for code, x in zip(glyphs.codes, starts, strict=False)
    ]
