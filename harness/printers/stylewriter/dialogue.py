"""The host's side of printing to a StyleWriter, without the I/O."""

from collections.abc import Callable
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers.dialogue import Attention, Need, Patience
from inkproof.harness.printers.script import GiveUpError, ScriptedDialogue, Steps
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.machine import Machine
from inkproof.harness.printers.stylewriter.models import RESERVE, STYLEWRITERS, StyleWriterModel
from inkproof.harness.printers.stylewriter.troubles import HOLDING, is_holding, trouble

_RESET_SECONDS, _LONG_RESET_SECONDS = 2.0, 8.0
_POLL_SECONDS = 0.1
_RESUME_SECONDS = 5.0
_ASK_AGAIN_SECONDS, _STRAGGLER_SECONDS = 3.0, 0.5
_LATE_RETURN_SECONDS = 0.15
_NOT_PASSED_ON = (*commands.QUERIES, *commands.FAST_MODES, commands.IDENTIFY, b"\0")


class _State(NamedTuple):
    status: int
    errors: int
    room: int
    """In bytes."""


class StyleWriterDialogue(ScriptedDialogue):
    """Resets and identifies the printer, then sends each block when there is room for it."""

    def __init__(
        self, job: bytes, model: StyleWriterModel, name: str, patience: Patience, now: float
    ) -> None:
        self._model = model
        self._commands = _checked_commands(job, model)
        super().__init__(sum(map(len, self._commands)), patience, now)
        self._start(self._print())

    def abandon(self) -> None:
        """Turns to resetting the printer, which ejects the sheet."""
        self._start(self._send(commands.RESET))

    def _print(self) -> Steps[None]:
        yield from self._reset(_RESET_SECONDS)
        yield from self._identify()
        self.mid_job = True
        pages_left = self._commands.count(commands.END_PAGE)
        for command in self._commands:
            yield from self._send_command(command)
            if command == commands.END_PAGE:
                pages_left -= 1
                self.job_is_out = not pages_left

    def _reset(self, seconds: float) -> Steps[None]:
        yield from self._send(commands.RESET)
        yield from self._pause(seconds)
        yield from self._wait("become ready", self._has_reset)

    def _identify(self) -> Steps[None]:
        reply = yield from self._ask_once(commands.IDENTIFY, read_identity, _ASK_AGAIN_SECONDS)
        if reply is None:
            # The first model gives its name only after a reset, and it may have missed that.
            self._count_retry()
            yield from self._reset(_LONG_RESET_SECONDS)
            reply = yield from self._ask(commands.IDENTIFY, read_identity)
        if not reply.endswith(b"\r"):
            yield from self._pause(_LATE_RETURN_SECONDS)  # or it would pass for the next answer
        identity, variant = reply.rstrip(b"\r"), None
        if any(known.identity == identity and known.variant for known in STYLEWRITERS):
            variant = (yield from self._ask(commands.VARIANT))[0]
        names = {(known.identity, known.variant): known.name for known in STYLEWRITERS}
        found = names.get((identity, variant), f"model that answers {identity[:20]!r}")
        if found != self._model.name:
            raise GiveUpError(f"the printer is a {found}, not a {self._model.name}")

    def _send_command(self, command: bytes) -> Steps[None]:
        if command[:1] in (commands.BLACK_BAND, commands.COLOUR_BAND, commands.BLOCK):
            yield from self._await_room(len(command) + RESERVE)
        elif command == commands.END_PAGE:
            yield from self._wait("print the page", self._is_empty)
        yield from self._send(command, of_job=True)
        if command == commands.END_PAGE:
            yield from self._wait("eject the page", self._is_idle)
        elif command == commands.OPEN_JOB and self._model.colour:
            cartridge = (yield from self._ask(commands.CARTRIDGE))[0]
            in_colour = any(other.startswith(commands.COLOUR_BAND) for other in self._commands)
            if in_colour and not cartridge & commands.COLOUR_FITTED:
                raise GiveUpError("the job is in colour, but the cartridge is black")

    def _await_room(self, needed: int) -> Steps[None]:
        yield from self._wait("take more of the job", lambda s: self._has_room(s, needed))

    def _has_reset(self, state: _State) -> bool:
        """The printer has yet to name itself, so any model's way of being ready will do."""
        level = state.room // self._model.buffer_unit
        return state.status != commands.BUSY or any(
            level == known.buffer_size // known.buffer_unit and not known.reports_idle
            for known in STYLEWRITERS
        )

    def _has_room(self, state: _State, needed: int) -> bool:
        """An empty buffer takes any block."""
        return state.room >= min(self._model.buffer_size, needed)

    def _is_empty(self, state: _State) -> bool:
        # An empty 2200 reads one unit lower when it has used its last sheet.
        slack = self._model.buffer_unit if self._model.has_sensors else 0
        return state.room >= self._model.buffer_size - slack

    def _is_idle(self, state: _State) -> bool:
        working = state.status & commands.BUSY and not state.status & commands.ALL_PRINTED
        return self._is_empty(state) and not (working and self._model.reports_idle)

    def _wait(self, aim: str, reached: Callable[[_State], bool]) -> Steps[None]:
        deadline = self._now + self._patience.busy
        while True:
            state = yield from self._poll()
            if self._is_holding(state):
                state = yield from self._sit_out_hold(state)
            if self._trouble(state):
                yield from self._wait_for_help(state)
                deadline = self._now + self._patience.busy
            elif reached(state):
                return
            elif self._now > deadline:
                raise GiveUpError(f"the printer did not {aim} within {self._patience.busy:g} s")
            else:
                yield from self._pause(_POLL_SECONDS)

    def _sit_out_hold(self, state: _State) -> Steps[_State]:
        began, told = self._now, False
        while self._is_holding(state):
            if self._now - began > self._patience.silence + self._patience.paper:
                raise GiveUpError(f"the printer reports {HOLDING}, but does not")
            if not told and self._now - began > self._patience.silence:
                told = True
                yield Attention(HOLDING)
            yield from self._pause(_POLL_SECONDS)
            state = yield from self._poll()
        return state

    def _wait_for_help(self, state: _State) -> Steps[None]:
        """The printer keeps its data, so it is told to resume and nothing is sent twice."""
        deadline, reported = self._now + self._patience.paper, None
        while cause := self._trouble(state):
            if cause != reported:
                reported = cause
                if cause not in self.receipt.messages:
                    self.receipt.messages.append(cause)
                yield Attention(cause)
            if self._now >= deadline:
                raise GiveUpError(f"the printer reports: {cause}")
            yield from self._pause(min(_RESUME_SECONDS, deadline - self._now))
            yield from self._send(commands.RESUME)
            state = yield from self._poll()

    def _trouble(self, state: _State) -> str | None:
        return trouble(self._model, state.status, state.errors)

    def _is_holding(self, state: _State) -> bool:
        return is_holding(self._model, state.status, state.errors) and not self._trouble(state)

    def _poll(self) -> Steps[_State]:
        status = yield from self._ask(commands.STATUS)
        errors = yield from self._ask(commands.ERRORS)
        room = yield from self._ask(commands.ROOM)
        return _State(status[0], errors[0], room[0] * self._model.buffer_unit)

    def _ask(self, question: bytes, is_whole: Callable[[bytes], object] = bool) -> Steps[bytes]:
        """A printer that is resetting loses what it is sent, so the question is repeated."""
        began, patience = self._now, self._patience.silence
        seconds = min(_ASK_AGAIN_SECONDS, patience)
        reply = yield from self._ask_once(question, is_whole, seconds)
        if reply is not None:
            return reply
        while reply is None:
            if (left := began + patience - self._now) <= 0:
                raise GiveUpError(
                    f"the printer has not answered for {patience:g} s; check the "
                    f"cable, the power, and that the port is at {self._model.baud} baud"
                )
            self._count_retry()
            reply = yield from self._ask_once(question, is_whole, min(seconds, left))
        # One that was only slow answers every repeat, and those would pass for later answers.
        while self._heard:
            self._heard.clear()
            yield from self._pause(_STRAGGLER_SECONDS)
            if self._now - began > 2 * patience + _STRAGGLER_SECONDS:
                raise GiveUpError("the printer's replies make no sense; check the baud rate")
        name, end, _ = reply.partition(b"\r")
        return name + end if question == commands.IDENTIFY else reply

    def _ask_once(
        self, question: bytes, is_whole: Callable[[bytes], object], seconds: float
    ) -> Steps[bytes | None]:
        self._heard.clear()
        yield from self._send(question)
        deadline = self._now + seconds
        while not is_whole(bytes(self._heard)):
            if self._now > deadline:
                return None
            yield None
        return bytes(self._heard)

    def _count_retry(self) -> None:
        self.receipt.retries = (self.receipt.retries or 0) + 1


class AdapterDialogue(StyleWriterDialogue):
    """Through Apple's network adapter, whose own buffer the printer's room does not count."""

    def _await_room(self, needed: int) -> Steps[None]:
        deadline = self._now + self._patience.busy
        while not (yield from self._ask_link(Need.DRAINED)):
            if self._now > deadline:
                raise GiveUpError(
                    f"the adapter has passed nothing on for {self._patience.busy:g} s"
                )
            yield from self._pause(_POLL_SECONDS)
        yield from super()._await_room(needed)


def read_identity(reply: bytes) -> bytes | None:
    """The printer's name, once all of it has come."""
    unended = {known.identity for known in STYLEWRITERS if not known.end_of_identity}
    return reply.rstrip(b"\r") if reply.endswith(b"\r") or reply in unended else None


def _checked_commands(job: bytes, model: StyleWriterModel) -> list[bytes]:
    """The job less its queries, and less any change of speed, which a port cannot follow.

    It is tried out first, as a bad command would cost a sheet.
    """
    machine = Machine(model, LETTER)
    machine.unread += job
    found: list[bytes] = []
    page_start = 0
    while (step := machine.step()) and not step.error:
        if step.command == commands.RESET and step.sheet is not None:
            del found[page_start:]
        elif step.command not in _NOT_PASSED_ON:
            found.append(step.command)
        if not machine.sheet_loaded:
            page_start = len(found)
    if error := step.error if step else machine.unfinished():
        raise InputError(f"this is not a job for {model.name}: {error}")
    return found
