"""What the judge put down to the printer, the paper or the scanner, said once for a page."""

from inkproof.harness.judge.align import Alignment

# Less than these is what any healthy printer and scanner do.
_UNEVEN_LIGHT = 0.1
_TONE_GAIN = 0.2


def notes_on(alignment: Alignment) -> list[str]:
    notes = []
    light, tones = alignment.scanned.light, alignment.tones
    if light and light.unevenness > _UNEVEN_LIGHT:
        notes.append(f"the light varies by {light.unevenness:.0%} across the page")
    if tones and abs(tones.gain) > _TONE_GAIN and not alignment.thresholded:
        way = "darker" if tones.gain > 0 else "lighter"
        notes.append(f"greys are much {way} than expected, and were judged against the wedge")
    if count := alignment.streaks:
        lines = "a faint streak runs" if count == 1 else f"{count} faint streaks run"
        notes.append(f"{lines} right across the page; clean the scanner's glass")
    return notes
