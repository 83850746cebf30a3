"""Jobs that have other hands' commands in them: a page round some pieces, or a job among others."""

from collections.abc import Sequence

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.printers.family import Piece
from inkproof.harness.printers.imagewriter.commands import CR, ESC, FF, LF
from inkproof.harness.printers.imagewriter.encoder import LONGEST_FEED, POSTAMBLE, PREAMBLE
from inkproof.harness.printers.imagewriter.fanfold import LOADED_FOR_MACINTOSH, SLACK
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import FEEDS_AN_INCH, ImageWriterModel
from inkproof.harness.printers.imagewriter.passes import plan_passes
from inkproof.harness.printers.ink import Dots

# What a text job may have left behind, and our own jobs never look at.
_PLAIN_TEXT = (b"Y", b"$", b"W", b"z", b"s0", b"0", b"a1", b"K0", b"Z\0\1")
# Our own jobs leave these otherwise than a printer that has just been switched on.
_AS_SWITCHED_ON = ESC + b"E" + ESC + b"<"
_PLAIN_FEEDS = ESC + b"Z\0\x20" + ESC + b"Z\x80\0" + ESC + b"D\x40\x04" + ESC + b"f"
# If a piece overruns the line, the rest of the page stays in its place.
_NO_FEED = ESC + b"T00"
_WIDEST_GAP = 12


def feed(steps: int) -> bytes:
    """Backwards if it is below 0, in the words of Apple's drivers."""
    whole, rest = divmod(abs(steps), LONGEST_FEED)
    line = ESC + b"r" + LF + ESC + b"f" if steps < 0 else LF
    return b"".join(ESC + b"T%02d" % n + line for n in [LONGEST_FEED] * whole + [rest] if n)


def wind_back(steps: int) -> bytes:
    """A line forward, too far back, and forward again, which takes up the slack in the gears.

    The spacing stays as it is while the paper goes back, as some emulators lose the direction.
    """
    lines = steps // SLACK + 1
    return feed(SLACK) + (ESC + b"r" + LF) * (lines + 1) + ESC + b"f" + feed(lines * SLACK - steps)


def encode_around(
    dots: Dots, pieces: Sequence[Piece], model: ImageWriterModel, paper: Paper
) -> bytes:
    """The page needs only ESC F and plain graphics, so that little else can spoil it."""
    form = ESC + b"H%04d" % _steps(paper.height)
    standard = ESC + b"P" + (ESC + b"a3") * (model.wires == 24)
    lines = [
        (rows.start * FEEDS_AN_INCH // model.dpi[1], _line(dots[rows], model) + CR)
        for rows in plan_passes([dots], model.wires)
    ]
    early, late = (
        [
            (_steps(one.top), _NO_FEED + one.code + CR + standard)
            for one in pieces
            if one.late == wanted
        ]
        for wanted in (False, True)
    )
    plain = (ESC + command for command in _PLAIN_TEXT if command[0] not in model.lacks)
    job, position = [PREAMBLE, form, *plain, standard], 0
    for top, code in sorted(lines + early, key=lambda line: line[0]) + late:
        job += wind_back(position - top) if top < position else feed(top - position), code
        position = top
    return b"".join([*job, FF, ESC + b"v", form, POSTAMBLE])


def _steps(points: float) -> int:
    return round(points * FEEDS_AN_INCH / POINTS_PER_INCH)


def _line(dots: Dots, model: ImageWriterModel) -> bytes:
    depth, fine = model.wires // 8, model.dpi[0] // 160
    padded = np.pad(dots, ((0, model.wires - len(dots)), (0, 0)))
    columns = np.packbits(np.ascontiguousarray(padded.T), axis=1, bitorder="little")
    inked = np.flatnonzero(dots.any(axis=0))
    line = b""
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > _WIDEST_GAP) + 1):
        data = columns[run[0] // fine * fine : run[-1] + 1]
        line += ESC + b"F%04d" % (run[0] // fine) + ESC + (b"G" if depth == 1 else b"C")
        line += b"%04d" % len(data) + data.tobytes()
    return line


def among_others(job: bytes, model: ImageWriterModel, paper: Paper, *, macintosh: bool) -> bytes:
    """Takes the paper from where a run's other jobs leave it, and leaves the next sheet there."""
    machine = Machine(model, paper)
    machine.unread += job
    while machine.step():
        machine.paper.out_of_reach()
    machine.finish()
    fanfold = machine.paper
    rest = (fanfold.loaded_at - fanfold.position) % fanfold.sheet_length
    if not rest and not fanfold.loaded_at and fanfold.mid_page:
        rest = fanfold.sheet_length
    shift = fanfold.loaded_at - LOADED_FOR_MACINTOSH * macintosh
    before = b"" if job.startswith(PREAMBLE) else _AS_SWITCHED_ON
    if shift:
        before += _PLAIN_FEEDS + feed(shift) + ESC + b"v" + POSTAMBLE
    after = _PLAIN_FEEDS + CR + feed(rest - shift) + ESC + b"v" + POSTAMBLE
    return before + job + after * bool(rest or shift)
