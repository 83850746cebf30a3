"""Sends one job to a printer and reports what became of it."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TextIO

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.printers import PrinterModel
from inkproof.harness.printers.dialogue import Attention, Failure, Patience, Receipt
from inkproof.harness.printers.laserwriter.dialogue import SerialDialogue
from inkproof.transports import Link, LinkError, Transfer, UriError, open_link

__all__ = ["Patience", "PrintError", "Receipt", "print_job"]

Progress = Callable[[int, int], None]

_DIALOGUES = {"laserwriter": SerialDialogue}
_TURN_SECONDS = 0.2
_ABANDON_SECONDS = 1.0
_ONE_WAY_CHUNK = 65536


class PrintError(BenchError):
    """The printer or its link failed. `receipt` holds what was known by then."""

    def __init__(self, message: str, receipt: Receipt) -> None:
        super().__init__(message)
        self.receipt = receipt


def print_job(
    job: bytes,
    model: PrinterModel,
    uri: str,
    *,
    name: str = "inkproof",
    wire_log: Path | None = None,
    progress: Progress | None = None,
    attention: Callable[[str], None] | None = None,
    patience: Patience | None = None,
) -> Receipt:
    """Prints a job. An error in the job itself is in the receipt, and is not raised.

    `progress` is given the bytes sent and the bytes in all. `attention` is told what the printer
    needs, such as "out of paper", while there is still time to see to it.
    """
    started = time.monotonic()
    patience = patience or Patience()
    receipt = Receipt()
    try:
        with ExitStack() as stack:
            link = stack.enter_context(closing(open_link(uri)))
            log = stack.enter_context(wire_log.open("w", buffering=1)) if wire_log else None
            wire = _Wire(link, log, started)
            if link.two_way:
                dialogue = _DIALOGUES[model.family](job, model, name, patience, started)
                receipt = dialogue.receipt
                _converse(dialogue, wire, progress, attention)
            else:
                _pour(job, wire, progress, patience)
    except UriError as error:
        raise InputError(str(error)) from None
    except LinkError as error:
        raise PrintError(str(error), receipt) from None
    finally:
        receipt.seconds = time.monotonic() - started
    return receipt


class _Wire:
    """A link whose traffic is logged, a line for each transfer: seconds, direction, bytes."""

    def __init__(self, link: Link, log: TextIO | None, started: float) -> None:
        self.link, self._log, self._started = link, log, started

    def exchange(self, outgoing: bytes) -> Transfer:
        transfer = self.link.exchange(outgoing, _TURN_SECONDS)
        for direction, data in ((">", outgoing[: transfer.sent]), ("<", transfer.received)):
            if data and self._log:
                text = data.decode("latin-1").encode("unicode_escape").decode()
                self._log.write(f"{time.monotonic() - self._started:.3f} {direction} {text}\n")
        return transfer


def _converse(
    dialogue: SerialDialogue,
    wire: _Wire,
    progress: Progress | None,
    attention: Callable[[str], None] | None,
) -> None:
    try:
        while not dialogue.done:
            before = dialogue.progress
            transfer = wire.exchange(dialogue.outgoing)
            event = dialogue.advance(time.monotonic(), *transfer)
            if progress and dialogue.progress != before:
                progress(*dialogue.progress)
            if isinstance(event, Failure):
                raise PrintError(event.reason, dialogue.receipt)
            if isinstance(event, Attention) and attention:
                attention(event.cause)
    finally:
        # Left open, half a job would take the start of the next one for its own end.
        if dialogue.mid_job:
            with suppress(LinkError):
                _abandon(dialogue, wire)


def _abandon(dialogue: SerialDialogue, wire: _Wire) -> None:
    wire.link.discard()
    dialogue.abandon()
    deadline = time.monotonic() + _ABANDON_SECONDS
    while not dialogue.done and time.monotonic() < deadline:
        transfer = wire.exchange(dialogue.outgoing)
        dialogue.advance(time.monotonic(), *transfer)


def _pour(job: bytes, wire: _Wire, progress: Progress | None, patience: Patience) -> None:
    sent, moved_at = 0, time.monotonic()
    while sent < len(job):
        if taken := wire.exchange(job[sent : sent + _ONE_WAY_CHUNK]).sent:
            sent, moved_at = sent + taken, time.monotonic()
            if progress:
                progress(sent, len(job))
        elif time.monotonic() - moved_at > patience.busy:
            raise LinkError(f"the printer has taken no data for {patience.busy:g} s")
    wire.link.finish(patience.busy)
