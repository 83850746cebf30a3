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
_SPACE_WEIGHT = 10
_MAJOR_SHARE = 0.8
_SHIFT = {Justification.CENTRE: 0.5, Justification.RIGHT: 1.0}


@dataclass(frozen=True)
class Run:
    """One string as the application drew it, at the printer's own widths."""

    glyphs: Glyphs
    screen_width: float

    @property
    def screen_end(self) -> float:
        return self.glyphs.x + self.screen_width


class Shares(NamedTuple):
    """The parts of the error that go after every glyph, and further after each major glyph."""

    every: float = 0
    major: float = 0
    major_code: int = SPACE


def share_error(codes: bytes, rule: str | ClientLayout) -> Shares:
    if rule == "weights":
        parts = _SPACE_WEIGHT * codes.count(SPACE) + len(codes) - 1
        return Shares(1 / parts, _SPACE_WEIGHT / parts) if parts > 0 else Shares()
    code, major_share, minor_share = SPACE, _MAJOR_SHARE, 1 - _MAJOR_SHARE
    if isinstance(rule, ClientLayout):
        code, major_share, minor_share = rule.major_code & 0xFF, rule.major_share, rule.minor_share
    # Room after the last glyph would not lengthen the line.
    majors = codes[:-1].count(code)
    minors = len(codes) - 1 - majors
    if not (majors and minors):
        return Shares((major_share + minor_share) / max(majors + minors, 1))
    return Shares(minor_share / minors, major_share / majors - minor_share / minors, code)


def lay_out(
    line: Sequence[Run], justification: Justification, rule: str | ClientLayout | None
) -> Iterator[Glyphs]:
    """Sets runs end to end. With no rule the error is left where it falls."""
    start = line[0].glyphs.x
    error = line[-1].screen_end - start - sum(sum(run.glyphs.advances()) for run in line)
    shares = Shares()
    if justification is Justification.FULL and rule is not None:
        shares = share_error(b"".join(run.glyphs.codes for run in line), rule)
    x = start + error * _SHIFT.get(justification, 0)
    for run in line:
        special = dict(run.glyphs.special)
        special[shares.major_code] = special.get(shares.major_code, 0) + shares.major * error
        spaced = replace(
            run.glyphs,
            extra=run.glyphs.extra + shares.every * error,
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
