"""Line layout: making a line in the printer's fonts as long as it was on the screen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from inkproof.harness.drivers import fonts
from inkproof.harness.drivers.device import Glyphs
from inkproof.harness.quickdraw.comments import ClientLayout, Justification
from inkproof.harness.quickdraw.values import Style

SPACE = 32
_SPACE_WEIGHTS = {"weights": 10, "light weights": 8}
_MAJOR_SHARES = {"80/20": 0.8, "spaces": 1.0}
_SHIFT = {Justification.LEFT: 0, Justification.CENTRE: 0.5, Justification.RIGHT: 1.0}


@dataclass(frozen=True)
class Run:
    """One string as the application drew it, at the printer's own widths."""

    glyphs: Glyphs
    screen_width: float

    @property
    def screen_end(self) -> float:
        return self.glyphs.x + self.screen_width


class Shares(NamedTuple):
    """What goes after every glyph, and further after each major glyph."""

    every: float = 0
    major: float = 0
    major_code: int = SPACE


def share_error(codes: bytes, rule: str, error: float = 1) -> Shares:
    if rule in _SPACE_WEIGHTS:
        # A line that is too long is squeezed evenly, as its spaces have little to give.
        weight = _SPACE_WEIGHTS[rule] if error > 0 else 0
        parts = weight * codes.count(SPACE) + len(codes) - 1
        return Shares(error / parts, weight * error / parts) if parts > 0 else Shares()
    # Room after the last glyph would not lengthen the line.
    majors = codes[:-1].count(SPACE)
    minors = len(codes) - 1 - majors
    if not (majors and minors):
        return Shares() if rule == "spaces" else Shares(error / max(majors + minors, 1))
    to_spaces = error * _MAJOR_SHARES[rule]
    every = (error - to_spaces) / minors
    return Shares(every, to_spaces / majors - every)


def lay_out(
    line: Sequence[Run], justification: Justification, rule: str | ClientLayout | None
) -> Iterator[Glyphs]:
    """Sets runs end to end. With no rule the error is left where it falls."""
    x = line[0].glyphs.x
    error = line[-1].screen_end - x - sum(sum(run.glyphs.advances()) for run in line)
    shares = Shares()
    if isinstance(rule, ClientLayout):
        # The record's two figures are lengths: the application has shared the error out.
        shares = Shares(rule.minor_share, rule.major_share, rule.major_code & 0xFF)
    elif rule is not None:
        if justification in _SHIFT and not (rule == "weights" and error < 0):
            x += error * _SHIFT[justification]
        else:
            shares = share_error(b"".join(run.glyphs.codes for run in line), rule, error)
    for run in line:
        special = dict(run.glyphs.special)
        special[shares.major_code] = special.get(shares.major_code, 0) + shares.major
        spaced = replace(
            run.glyphs,
            extra=run.glyphs.extra + shares.every,
            special=tuple(item for item in special.items() if item[1]),
        )
        for glyphs in _split_by_font(spaced):
            yield replace(glyphs, x=x)
            x += sum(glyphs.advances())


def _split_by_font(glyphs: Glyphs) -> Iterator[Glyphs]:
    if glyphs.font in fonts.OWN_ENCODING:
        yield glyphs
        return
    slanted = glyphs.font.endswith(("Italic", "Oblique"))
    for borrowed, group in groupby(glyphs.codes, fonts.BORROWED.__contains__):
        if borrowed:
            yield replace(
                glyphs,
                font=fonts.SYMBOL,
                codes=bytes(fonts.BORROWED[code] for code in group),
                style=glyphs.style | (Style.ITALIC if slanted else Style.PLAIN),
                special=tuple(
                    (fonts.BORROWED[c], e) for c, e in glyphs.special if c in fonts.BORROWED
                ),
            )
        else:
            yield replace(glyphs, codes=bytes(group))
