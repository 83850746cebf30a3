"""Carries out an ImageWriter's commands, one at a time, onto continuous paper."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.imagewriter import commands, glyphs, settings
from inkproof.harness.printers.imagewriter.commands import Command
from inkproof.harness.printers.imagewriter.fanfold import Fanfold
from inkproof.harness.printers.imagewriter.models import FEEDS_AN_INCH, ImageWriterModel
from inkproof.harness.printers.ink import Dots, Ink, Patch

# By the digit of ESC K. The last three are two strikes each.
_COLOURS = (
    (Ink.BLACK,),
    (Ink.YELLOW,),
    (Ink.MAGENTA,),
    (Ink.CYAN,),
    (Ink.YELLOW, Ink.MAGENTA),
    (Ink.YELLOW, Ink.CYAN),
    (Ink.MAGENTA, Ink.CYAN),
)
_WIRE_PITCH = {8: 1 / 72, 24: 1 / 216}
_UNDERLINE_ROW = 16
_MOST_MESSAGES = 100
_MOST_IN_A_LINE = 4096
_SLACK = 1e-9


class Machine:
    """Add bytes to `unread`, and call `step` until it returns None."""

    def __init__(self, model: ImageWriterModel, paper: Paper) -> None:
        self.unread = bytearray()
        self.last_command = b""
        self.replies = bytearray()
        self.messages: list[str] = []
        self.paper = Fanfold(paper)
        self.line: list[Patch] = []
        """What is waiting for the head to move."""
        self._model = model
        self._left_edge = model.dot_area(paper)[0] / model.dpi[0]
        self._set = settings.Settings()
        self._custom: dict[int, Dots] = {}
        self._x = 0.0
        self._offset = 0
        self._selected = True

    def step(self) -> Command | None:
        """Carries out the next command and returns it, if all of it has come."""
        seven_bits = self._closed(settings.SEVEN_BITS)
        command = commands.read_command(self.unread, self._model.lacks, seven_bits)
        if command:
            self.last_command = bytes(self.unread[: command.size])
            if self._selected or command.name == "\x11":
                self._obey(command)
            del self.unread[: command.size]
            self._offset += command.size
        return command

    def finish(self) -> None:
        """Prints what is left when no more will come."""
        if self.unread:
            self._report(f"the job ends inside {commands.spell(bytes(self.unread))}")
            if command := commands.cut_short(self.unread, self._model.lacks):
                self._obey(command)
            self.unread.clear()
        self._print_line()

    def _obey(self, command: Command) -> None:
        if command.name in settings.SET_TO:
            setattr(self._set, *settings.SET_TO[command.name])
        elif command.name in settings.SET_TO_NUMBER:
            setattr(self._set, settings.SET_TO_NUMBER[command.name], command.number)
        elif action := self._ACTIONS.get(command.name):
            action(self, command)
        # The rest leave no mark: padding, the bell, head direction, the paper sensor and bins.

    def _closed(self, switch: int) -> bool:
        return bool(self._set.switches & switch)

    def _report(self, text: str) -> None:
        if len(self.messages) < _MOST_MESSAGES:
            self.messages.append(f"byte {self._offset}: {text}")
        elif len(self.messages) == _MOST_MESSAGES:
            self.messages.append("further faults are not listed")

    def _reject(self, command: Command) -> None:
        self._report(f"{command.name} command {commands.spell(self.last_command)}")

    def _put(self, dots: Dots, pitch: tuple[float, float], y: float = 0) -> None:
        """Adds columns to the line and moves the head past them."""
        now = self._set
        if now.double_width:
            dots = dots.repeat(2, axis=1)
        room = max(0, int((self._model.line_inches - self._x) / pitch[0] + _SLACK + 0.5))
        if dots.shape[1] > room and dots[:, room:].any():
            self._report("dots beyond the end of the line are dropped")
        if dots[:, :room].any():
            kept = dots if dots.shape[1] <= room else dots[:, :room].copy()
            restrike = 0.5 / now.dpi if now.bold else 0
            for ink in _COLOURS[now.colour if now.colour < len(_COLOURS) else 0]:
                self.line.append(Patch(ink, self._left_edge + self._x, y, pitch, kept, restrike))
        self._x += dots.shape[1] * pitch[0]
        if len(self.line) > _MOST_IN_A_LINE:
            self._print_line()

    def _graphics(self, command: Command) -> None:
        wires = 24 if command.name in "CU" else 8
        data = command.data * command.number if command.name in "VU" else command.data
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
        dpi, shift = (
            (self._set.wide_dpi, self._set.wire_shift) if wires == 24 else (self._set.dpi, 0)
        )
        pitch = 1 / dpi, _WIRE_PITCH[wires]
        self._put(bits.view(np.bool_).reshape(-1, wires).T, pitch, shift * pitch[1])

    def _characters(self, command: Command) -> None:
        code, count = (command.data[0], command.number) if command.data else (command.number, 1)
        if self._closed(settings.SEVEN_BITS):
            code &= 0x7F
        if not 0x20 <= code & 0x7F < 0x7F:
            return
        dots, pitch = self._shape(code)
        if self._set.proportional and self._set.letter_spacing:
            dots = np.pad(dots, ((0, 0), (0, self._set.letter_spacing)))
        if self._set.underline:
            dots = dots.copy()
            dots[_UNDERLINE_ROW] = True
        width = dots.shape[1] * pitch * (2 if self._set.double_width else 1)
        while count:
            if not self._characters_left(width):
                self._return(feed=self._closed(settings.FEED_WHEN_FULL))
            # A line's worth at a time, or six bytes of repeat would cost a thousand patches.
            some = min(count, self._characters_left(width) or count)
            self._put(np.tile(dots, some) if some > 1 else dots, (pitch, 1 / FEEDS_AN_INCH))
            count -= some

    def _characters_left(self, width: float) -> int:
        return max(0, int((self._model.line_inches + _SLACK - self._x) / width))

    def _shape(self, code: int) -> tuple[Dots, float]:
        """A character's dots, and the width of one of their columns."""
        now = self._set
        if now.repertoire == "high custom" or (now.repertoire == "mousetext" and code >> 5 == 2):
            code |= 0x80
        if now.repertoire.endswith("custom") and code in self._custom:
            return self._custom[code], 1 / now.dpi
        language = now.switches & settings.LANGUAGE
        name = glyphs.glyph_name(code, language, self._closed(settings.SLASHED_ZERO))
        height = now.script or ("half" if now.half_height else "full")
        dots = glyphs.glyph(name, height, now.proportional, now.quality > settings.DRAFT)
        return dots, now.character_width / glyphs.CELL

    def _load_characters(self, command: Command) -> None:
        data = command.data
        while data:
            end = 2 + commands.custom_width(data[1])
            wires = np.unpackbits(np.frombuffer(data[2:end], np.uint8)[None], 0, bitorder="little")
            top = 2 if data[1] & 0x20 else 0
            self._custom[data[0]] = np.zeros((glyphs.ROWS, end - 2), bool)
            self._custom[data[0]][top : top + 16 : 2] = wires
            data = data[end:]

    def _erase_characters(self, _: Command) -> None:
        self._custom.clear()

    def _print_line(self) -> None:
        landed = [self.paper.strike(patch) for patch in self.line]
        if not all(landed):
            self._report("dots above the top of the paper are dropped")
        self.line.clear()

    def _return(self, feed: bool) -> None:
        self._print_line()
        self._x = self._set.margin
        if feed:
            self._feed_lines(1)

    def _feed_lines(self, count: int) -> None:
        skip = not self._closed(settings.NO_PERFORATION_SKIP)
        for _ in range(count):
            self.paper.feed(self._set.spacing * self._set.direction, skip)

    def _carriage_return(self, _: Command) -> None:
        self._return(feed=self._closed(settings.FEED_AFTER_RETURN))

    def _feed(self, command: Command) -> None:
        if not self._set.feed_keeps_column:
            self._return(feed=False)
        elif self._closed(settings.FEED_PRINTS):
            self._print_line()
        if command.name == "\f":
            self.paper.feed_form()
        else:
            self._feed_lines(1 if command.name == "\n" else command.number)

    def _cancel(self, _: Command) -> None:
        self.line.clear()
        self._x = self._set.margin

    def _move_head(self, command: Command) -> None:
        dpi = self._set.wide_dpi if command.name == "h" else self._set.dpi
        self._x = self._set.margin + command.number / dpi

    def _space(self, command: Command) -> None:
        if self._set.proportional:
            self._x += int(command.name) / self._set.dpi

    def _backspace(self, _: Command) -> None:
        width = self._set.character_width * (2 if self._set.double_width else 1)
        self._x = max(self._set.margin, self._x - width)

    def _set_margin(self, command: Command) -> None:
        at_margin = self._x == self._set.margin
        self._set.margin = command.number * self._set.character_width
        self._x = self._set.margin if at_margin else max(self._x, self._set.margin)

    def _tab(self, _: Command) -> None:
        stops = (self._set.margin + stop for stop in self._set.tabs)
        self._x = min((stop for stop in stops if stop > self._x + _SLACK), default=self._x)

    def _change_tabs(self, command: Command) -> None:
        now = self._set
        columns = map(int, command.data.split(b",")) if command.data else [command.number]
        stops = {(column - 1) * now.character_width for column in columns}
        changed = {"(": stops, ")": now.tabs - stops, "u": now.tabs | stops, "0": set()}
        now.tabs = set(sorted(changed[command.name])[: commands.MOST_TABS])

    def _change_switches(self, command: Command) -> None:
        bits, switches = int.from_bytes(command.data, "little"), self._set.switches
        self._set.switches = switches | bits if command.name == "D" else switches & ~bits

    def _set_form(self, command: Command) -> None:
        if command.name == "v":
            self.paper.top_of_form = self.paper.position
        elif command.number:
            self.paper.form_length = command.number

    def _select(self, command: Command) -> None:
        self._selected = command.name == "\x11" or self._closed(settings.IGNORE_SELECT)

    def _reset(self, _: Command) -> None:
        self._print_line()
        self._set, self._x = settings.Settings(), 0
        self._custom.clear()
        self.paper.form_length = self.paper.sheet_length

    def _identify(self, _: Command) -> None:
        self.replies += self._model.identity + b"C" + commands.CR

    _ACTIONS: ClassVar[dict[str, Callable[["Machine", Command], None]]] = {
        name: action
        for names, action in (
            ((commands.UNKNOWN, commands.MALFORMED), _reject),
            ((commands.CHARACTER, "R"), _characters),
            ("GSgVCU", _graphics),
            ("I", _load_characters),
            ("-+", _erase_characters),
            ("\r", _carriage_return),
            ("\n\f\x1f", _feed),
            ("\x18", _cancel),
            ("Fh", _move_head),
            ("123456", _space),
            ("\b", _backspace),
            ("L", _set_margin),
            ("\t", _tab),
            ("()u0", _change_tabs),
            ("DZ", _change_switches),
            ("Hv", _set_form),
            ("\x11\x13", _select),
            ("c", _reset),
            ("?", _identify),
        )
        for name in names
    }
