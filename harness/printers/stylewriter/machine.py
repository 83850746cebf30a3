"""Carries out a StyleWriter's commands, one at a time."""

from typing import NamedTuple

import numpy as np

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.ink import Ink, Patch, page_shape
from inkproof.harness.printers.model import JobError
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.commands import BadCommandError, Band
from inkproof.harness.printers.stylewriter.models import DPI, StyleWriterModel
from inkproof.harness.printers.stylewriter.rows import Rows, unpack_rows

PLANES = (Ink.CYAN, Ink.MAGENTA, Ink.YELLOW, Ink.BLACK)


class Step(NamedTuple):
    """A command that was read, and what came of it."""

    command: bytes
    sheet: list[Patch] | None = None
    """The sheet that it ejected."""
    error: JobError | None = None


class Machine:
    """Add bytes to `unread`, and call `step` until it returns None."""

    def __init__(self, model: StyleWriterModel, paper: Paper) -> None:
        self.unread = bytearray()
        self.offset = 0
        self.sheet_loaded = False
        self._model = model
        self._left, self._top, _, _ = model.dot_area(paper)
        self._height = page_shape(paper, model.dpi)[0] - self._top
        self._planes: dict[Ink, Rows] = {}
        self._band: Band | None = None
        """The part of the present band whose rows are still to come."""
        self._row_above: Rows | None = None
        self._next_row = 0

    def step(self) -> Step | None:
        """Carries out the next command, if all of it has come."""
        command = None
        try:
            if (command := commands.read_command(self.unread)) is None:
                return None
            step = Step(command, self._obey(command))
        except BadCommandError as fault:
            command = command or bytes(self.unread[: fault.size])
            step = Step(command, self.eject(), self._error(str(fault)))
        del self.unread[: len(command)]
        self.offset += len(command)
        return step

    def unfinished(self) -> JobError | None:
        """What is wrong with ending the job here."""
        if self.unread:
            return self._error("the job ends inside a command")
        return self._error("the job ends inside a page") if self.sheet_loaded else None

    def eject(self) -> list[Patch] | None:
        """The sheet in the printer, if there is one."""
        x, y, pitch = self._left / DPI, self._top / DPI, (1 / DPI, 1 / DPI)
        sheet = [
            Patch(ink, x, y, pitch, np.unpackbits(plane, axis=1).view(np.bool_))
            for ink, plane in self._planes.items()
        ]
        loaded = self.sheet_loaded
        self._planes, self._band, self.sheet_loaded = {}, None, False
        self._next_row = 0
        return sheet if loaded else None

    def _error(self, reason: str) -> JobError:
        found = self.unread[:4].hex(" ").upper() or "nothing"
        return JobError(reason, f"{found} at byte {self.offset}")

    def _obey(self, command: bytes) -> list[Patch] | None:
        kind = command[:1]
        if command == commands.RESET:
            return self.eject()
        if command in self._model.lacks:
            raise BadCommandError(f"{self._model.name} lacks this command")
        if kind == commands.BLOCK:
            self._fill_band(command[3:-1])
        elif self._band and command not in commands.QUERIES and command != b"\0":
            raise BadCommandError(f"a band lacks its last {self._band.rows} rows")
        elif kind in (commands.BLACK_BAND, commands.COLOUR_BAND):
            self._open_band(commands.read_band(command))
        elif command == commands.END_PAGE:
            return self.eject()
        return None

    def _open_band(self, band: Band) -> None:
        if band.left + 8 * band.row_bytes > self._model.line_dots:
            raise BadCommandError("a band is wider than the carriage")
        if band.top < self._next_row:
            raise BadCommandError("a band is above the one before it")
        if band.planes > 1 and not self._model.colour:
            raise BadCommandError(f"{self._model.name} cannot print colour")
        self._band, self._row_above, self.sheet_loaded = band, None, True
        self._next_row = band.top + band.rows

    def _fill_band(self, data: bytes) -> None:
        if not (band := self._band):
            raise BadCommandError("a block has no band")
        if len(data) > self._model.buffer_size:
            raise BadCommandError(f"a block of {len(data)} bytes is larger than the buffer")
        rows = unpack_rows(data, band.row_bytes, band.rows * band.planes)
        if len(rows) % band.planes:
            raise BadCommandError("a block ends between the planes of a row")
        rows = rows.reshape(-1, band.planes, band.row_bytes)
        if self._model.differences and len(rows):
            rows = np.bitwise_xor.accumulate(rows)
            if self._row_above is not None:
                rows ^= self._row_above
            self._row_above = rows[-1]
        on_paper = rows[: max(0, self._height - band.top)]
        for plane, ink in enumerate(PLANES[-band.planes :]):
            if on_paper[:, plane].any():
                self._print(ink, on_paper[:, plane], band)
        rest = band._replace(top=band.top + len(rows), rows=band.rows - len(rows))
        self._band = rest if rest.rows else None

    def _print(self, ink: Ink, rows: Rows, band: Band) -> None:
        if ink not in self._planes:
            self._planes[ink] = np.zeros((self._height, self._model.line_dots // 8), np.uint8)
        start, shift = divmod(band.left, 8)
        if shift:
            rows = np.packbits(np.pad(np.unpackbits(rows, axis=1), ((0, 0), (shift, 0))), axis=1)
        self._planes[ink][band.top : band.top + len(rows), start : start + rows.shape[1]] |= rows
