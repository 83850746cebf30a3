"""Lets a dialogue be written as a sequence of steps that wait, though nothing in it blocks."""

from collections.abc import Generator
from typing import TypeVar

from inkproof.harness.printers.dialogue import (
    Attention,
    Errand,
    Event,
    Failure,
    Need,
    Patience,
    Receipt,
)

_Result = TypeVar("_Result")
Steps = Generator[Attention | Errand | None, None, _Result]
"""Part of a script. It yields whenever it must wait for the next call of `advance`."""

_CHUNK = 1024


class GiveUpError(Exception):
    """Ends a script with a `Failure`."""


class SilenceError(GiveUpError):
    """The printer has stopped answering."""


class ScriptedDialogue:
    """A `Dialogue` that runs the script given to `_start`."""

    def __init__(self, job_size: int, patience: Patience, now: float) -> None:
        self.receipt = Receipt()
        self.done = self.mid_job = self.job_is_out = False
        self._patience, self._now = patience, now
        self._job_size, self._job_sent = job_size, 0
        self._heard = bytearray()
        self._unsent = memoryview(b"")
        self._sending_job = self._stalled = False
        self._failure: Failure | None = None

    @property
    def outgoing(self) -> bytes:
        return bytes(self._unsent[:_CHUNK])

    @property
    def progress(self) -> tuple[int, int]:
        """Bytes of the job sent, and bytes in all."""
        return self._job_sent, self._job_size

    def advance(
        self, now: float, sent: int = 0, received: bytes = b"", stalled: bool = False
    ) -> Event:
        """`sent` counts bytes of `outgoing`; `stalled` says that flow control held them up."""
        self._now, self._stalled = now, stalled
        self._unsent = self._unsent[sent:]
        self._job_sent += sent if self._sending_job else 0
        self._hear(received)
        if self._failure:
            return self._failure
        try:
            return next(self._script)
        except StopIteration:
            self.done, self.mid_job = True, False
        except GiveUpError as reason:
            self._failure = Failure(str(reason))
        return self._failure

    def _start(self, script: Steps[None]) -> None:
        self._script, self._failure = script, None
        next(script, None)

    def _hear(self, received: bytes) -> None:
        self._heard += received
        del self._heard[:-_CHUNK]

    def _send(self, data: bytes, of_job: bool = False) -> Steps[None]:
        self._unsent, self._sending_job = memoryview(data), of_job
        while left := len(self._unsent):
            waiting = self._stoppage()
            while len(self._unsent) == left:
                yield next(waiting)

    def _ask_link(self, need: Need) -> Steps[bool]:
        yield (errand := Errand(need))
        return errand.yes

    def _pause(self, seconds: float) -> Steps[None]:
        until = self._now + seconds
        while self._now < until:
            yield None

    def _stoppage(self) -> Steps[None]:
        """Waits on a line that takes nothing, and in the end gives up."""
        yield from self._pause(self._patience.silence)
        yield None
        raise GiveUpError(
            f"the port has taken no data for {self._patience.silence:g} s; check its flow control"
        )
