"""Writes ImageWriter jobs. At 9600 baud the bytes are the wait, so it sends few."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.printers.halftone import Separation
from inkproof.harness.printers.imagewriter.commands import CR, ESC, FF, LF
from inkproof.harness.printers.imagewriter.models import FEEDS_AN_INCH, ImageWriterModel
from inkproof.harness.printers.imagewriter.passes import plan_passes
from inkproof.harness.printers.ink import Dots, Ink

# Everything that a DIP switch or an earlier job may have set. A reset would do the same, but it
# loses the bytes that follow it.
PREAMBLE = b"".join(
    (
        ESC + b"Z\x00\x20",  # eight data bits, first, as the next command needs them
        ESC + b"Z\xa0\x00",  # no line feed after a return or a full line
        ESC + b"D\x40\x04",  # a feed prints the line; no skip over the perforation
        ESC + b"l0",  # a feed returns the carriage
        ESC + b"f",  # feed forwards
        ESC + b"L000",  # no margin
        ESC + b">",  # left to right only, which keeps uprights straight
        ESC + b'"\x0f',  # neither bold nor double width
        ESC + b"o",  # stop when the paper runs out
        ESC + b"P",  # 160 columns an inch
        ESC + b"v",  # the paper stands at the top of a form
    )
)
# Back to the power-on line spacing and seven bits, on which plain text jobs rely.
POSTAMBLE = ESC + b"A" + ESC + b"D\x00\x20"
_RIBBON_BANDS = {Ink.BLACK: 0, Ink.YELLOW: 1, Ink.MAGENTA: 2, Ink.CYAN: 3}
LONGEST_FEED = 99
_HEADER_SIZE = 6


def encode(pages: Iterable[Separation], model: ImageWriterModel, paper: Paper) -> bytes:
    form_length = round(paper.height * FEEDS_AN_INCH / POINTS_PER_INCH)
    writer = _Writer(model)
    writer.job += PREAMBLE + ESC + b"H%04d" % form_length
    if model.wires == 24:
        writer.job += ESC + b"a3"
    for page in pages:
        writer.write_page(page)
    writer.select(Ink.BLACK)
    return bytes(writer.job + POSTAMBLE)


class _Writer:
    def __init__(self, model: ImageWriterModel) -> None:
        self.job = bytearray()
        self._model = model
        # A model without a colour ribbon may not know the command that selects a band.
        self._ink = None if model.colour else Ink.BLACK
        self._spacing = 0

    def write_page(self, page: Separation) -> None:
        position = 0
        for rows in plan_passes(list(page.values()), self._model.wires):
            target = rows.start * FEEDS_AN_INCH // self._model.dpi[1]
            self._feed(target - position)
            position = target
            for ink in Ink:
                if ink in page and page[ink][rows].any():
                    self.select(ink)
                    self.job += _line(page[ink][rows], self._model.wires // 8) + CR
        self.job += FF

    def select(self, ink: Ink) -> None:
        if ink is not self._ink:
            self._ink = ink
            self.job += ESC + b"K%d" % _RIBBON_BANDS[ink]

    def _feed(self, distance: int) -> None:
        while distance:
            step = min(distance, LONGEST_FEED)
            if step != self._spacing:
                self._spacing = step
                self.job += ESC + b"T%02d" % step
            self.job += LF
            distance -= step


def _line(dots: Dots, depth: int) -> bytes:
    """One pass, in columns of `depth` bytes."""
    width = int(np.flatnonzero(dots.any(axis=0))[-1]) + 1
    columns = np.zeros((width, depth), np.uint8)
    packed = np.packbits(np.ascontiguousarray(dots[:, :width].T), axis=1, bitorder="little")
    columns[:, : packed.shape[1]] = packed
    data = columns.tobytes()
    runs = _long_runs(columns)
    line, written = bytearray(), 0
    for (start, end), (following, _) in zip(runs, [*runs[1:], (width, width)], strict=False):
        command = _repeat(data[start * depth : (start + 1) * depth], start, end)
        # Within plain columns a repeat costs a second header; between repeats it spares one.
        headers = (start > written) + (following > end) - 1
        if len(command) + headers * _HEADER_SIZE < (end - start) * depth:
            line += _plain(data[written * depth : start * depth], depth) + command
            written = end
    return bytes(line + _plain(data[written * depth :], depth))


def _long_runs(columns: NDArray[np.uint8]) -> list[tuple[int, int]]:
    """Where each run of like columns starts and ends, if it has more bytes than a header."""
    changes = np.flatnonzero((columns[1:] != columns[:-1]).any(axis=1)) + 1
    edges = np.concatenate([[0], changes, [len(columns)]])
    long = np.flatnonzero(np.diff(edges) * columns.shape[1] > _HEADER_SIZE)
    return list(zip(edges[long].tolist(), edges[long + 1].tolist(), strict=True))


def _repeat(column: bytes, start: int, end: int) -> bytes:
    if column == b"\0":
        return ESC + b"F%04d" % end
    # The LQ is said to have a head move in 24-wire columns too, but only one source knows it.
    return ESC + (b"V" if len(column) == 1 else b"U") + b"%04d" % (end - start) + column


def _plain(data: bytes, depth: int) -> bytes:
    if not data:
        return b""
    if depth == 1 and len(data) % 8 == 0:
        return ESC + b"g%03d" % (len(data) // 8) + data
    return ESC + (b"G" if depth == 1 else b"C") + b"%04d" % (len(data) // depth) + data
