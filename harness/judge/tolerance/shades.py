"""How far greys may be from what was drawn."""

import numpy as np

from inkproof.harness.judge import greys, planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.tolerance.band import GRID, LEAST_KEPT, Band
from inkproof.harness.judge.tones import Tones, texture

# With a wedge, a grey may differ by this much, and by what this much more or less would print as.
WEDGE_SLACK = 0.04
WEDGE_STEP = 0.07
# The part of the wedge's gain or loss that other dots of the same tone may lack.
GAIN_DOUBT = 0.25
# A threshold makes a grey white or dithers it, and from this tone on may make it black.
THRESHOLD_TONE = 0.25


def follow_tones(band: Band, tones: Tones, drawn: Plane, tone: Plane, screened: Plane) -> None:
    """A broad grey in the printer's screen must be as in the wedge. Any other may be."""
    change = (tones.printed_as(tone) - band.expected) * planes.highest(screened, 3)
    broad = planes.mean_over(tone, 4 * GRID)
    band.least[:] += np.minimum(change, 0)
    band.most[:] += np.maximum(change, 0)
    like_wedge = texture(drawn) < 1.5 * tones.texture_at(broad) + 0.01
    sure = planes.lowest(screened * like_wedge, 2 * GRID)
    if not sure.any():
        return
    band.expected[:] += change * sure
    slack = tones.step_at(broad, WEDGE_STEP) + WEDGE_SLACK
    # A pattern can pass for a coarse screen, but its dots lie otherwise and need not gain as much.
    back = (tone - band.expected) * planes.ramp(tones.texture_at(broad), 0.04, 0.08) * GAIN_DOUBT
    least = band.expected - slack + np.minimum(back, 0)
    np.maximum(least, LEAST_KEPT * band.expected - WEDGE_SLACK / 2, out=least)
    band.least[:] += (least - band.least) * sure
    band.most[:] += (band.expected + slack + np.maximum(back, 0) - band.most) * sure
    band.ripple[:] += WEDGE_SLACK * sure


def allow_pale_greys(band: Band, tones: Tones, tone: Plane, grain: float) -> None:
    """Their dots are too far apart to be told as a screen, lie elsewhere, and may hardly print."""
    broad = planes.mean_over(tone, 4 * GRID)
    floor = planes.lowest(broad, 3 * GRID) * (planes.highest(tone, 3 * GRID) < greys.PALE)
    if not (floor > 0.003).any():
        return
    printed = tones.printed_as(broad)
    most = (printed + WEDGE_SLACK) * planes.widen(floor > 0.003, 4 * GRID)
    np.maximum(band.most, most, out=band.most)
    # A hairline's blur reaches the first floor, and it must not be lost.
    least = np.minimum(LEAST_KEPT * printed, printed - greys.faintest(grain))
    np.minimum(band.least, least, out=band.least, where=planes.widen(floor > 0.015, 5 * GRID))


def allow_lost_greys(band: Band, alignment: Alignment, drawn: Plane) -> None:
    """What a scanner's threshold or clean-up does to a grey is no difference, but a doubt."""
    if not alignment.thresholded and alignment.whitened is None:
        return
    ground = planes.stretch(greys.flat_tone(planes.shrink(drawn, GRID)), drawn.shape)
    # A grey that is not in dots can be told however narrow it is.
    low, high = planes.lowest(drawn, 1), planes.highest(drawn, 1)
    np.maximum(ground, drawn * ((high - low < 0.03) & (high < 0.96)), out=ground)
    ground = planes.highest(ground, 4 * GRID)
    if alignment.thresholded:
        band.least[:] -= 2 * ground
        # A scanner that drops pale greys dithers none of them.
        pale = planes.ramp(ground, 0, 0.05) * THRESHOLD_TONE if alignment.whitened is None else 0
        band.most[:] += np.where(ground > THRESHOLD_TONE, 1, pale)
    else:
        band.least[:] -= np.minimum(ground, greys.PALE)


def crowded(drawn: Plane, printed: Plane) -> Plane:
    """Spreading dots crowd the dark greys together, so that there a small step is a large fault.

    Returns the part of its white that a flat grey has lost, up to a half.
    """
    before, after = planes.shrink(drawn, GRID), planes.shrink(printed, GRID)
    before, after = planes.blur(before, 1), planes.blur(after, 1)
    flat = planes.highest(after, 2) - planes.lowest(after, 2) < 0.08
    lost = np.clip((after - before) / (1.02 - before), 0, 0.5) * flat * (before < 0.9)
    return planes.stretch(lost.astype(np.float32), printed.shape)
