"""Sends one job to a printer and reports what became of it."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.printers import (
    PrinterModel,
    RasterModel,
    family_of,
)
from inkproof.harness.printers.dialogue import (
    Attention,
    Dialogue,
    Errand,
    Failure,
    Patience,
    Receipt,
)
from inkproof.lab.printing import over_appletalk
from inkproof.transports import Link, LinkError, Ticket, Transfer, UriError, link_class, open_link
from inkproof.transports.appletalk import Station
from inkproof.transports.link import RefusedError
from inkproof.transports.serial_settings import parse_settings

__all__ = ["Patience", "PrintError", "Receipt", "check_uri", "print_job", "telling_retries"]

Progress = Callable[[int, int], None]

_TURN_SECONDS = 0.2
_ABANDON_SECONDS, _LONGEST_ABANDON_SECONDS = 1.0, 10.0
_SAYS_STOP = "not ready (out of paper, jammed or off line, or the cable does not match flow=)"
_POURED_CHUNK = 65536
_MOST_REPLIES = 1 << 16
# A byte takes 10 bits on the line, and a printer can be half as fast as its line.
_BIT_TIMES_A_BYTE = 20


class PrintError(BenchError):
    """The printer or its link failed. `receipt` holds what was known by then.

    A job that was `refused` is known not to have printed.
    """

    def __init__(self, message: str, receipt: Receipt, refused: bool = False) -> None:
        super().__init__(message)
        self.receipt, self.refused = receipt, refused


def print_job(
    job: bytes,
    model: PrinterModel,
    uri: str,
    *,
    name: str = "inkproof",
    wire_log: Path | None = None,
    progress: Progress | None = None,
    attention: Callable[[str], None] | None = None,
    retried: Callable[[int], None] | None = None,
    patience: Patience | None = None,
    raw: bool = False,
    capture: Path | None = None,
    station: Station | None = None,
) -> Receipt:
    """Prints a job. An error in the job itself is in the receipt, and is not raised.

    `progress` is given the bytes sent and the bytes in all, and `retried` the retries so far.
    `attention` is told what the printer needs, such as "out of paper", while there is still time
    to see to it. With `raw`, nothing is added to the job that the printer can do without. On
    AppleTalk, `capture` is a pcap file to write, and a `station` that is lent for several jobs
    joins the network only once.
    """
    check_uri(uri, model)
    started, patience, receipt = time.monotonic(), patience or Patience(), Receipt()
    listeners = _Listeners(progress or _ignore, attention or _ignore, retried or _ignore)
    pulse = partial(listeners.progress, 0, len(job))
    try:
        with ExitStack() as stack:
            log = stack.enter_context(wire_log.open("w", buffering=1)) if wire_log else None
            link = stack.enter_context(
                over_appletalk.connection(
                    uri, model, patience, listeners.attention, station, capture, pulse
                )
                if over_appletalk.is_appletalk(uri)
                else closing(open_link(uri, Ticket(name, len(job), model.baud, model.flow)))
            )
            _check_channel(link.channel, model, uri)
            family_of(model).check_job(job, link.channel)
            build = family_of(model).dialogue(link.channel, raw)
            dialogue = build(job, model, name, patience, time.monotonic()) if build else None
            receipt = dialogue.receipt if dialogue else receipt
            wire = stack.enter_context(closing(_Wire(link, log, started, receipt, listeners)))
            if dialogue:
                _converse(dialogue, wire, listeners, patience)
            else:
                family_of(model).read_replies(_pour(job, model, wire, listeners, patience), receipt)
            receipt.unconfirmed = _doubt(receipt, link, conversed=bool(dialogue))
    except UriError as error:
        raise InputError(str(error)) from None
    except LinkError as error:
        raise PrintError(str(error), receipt, isinstance(error, RefusedError)) from None
    finally:
        receipt.seconds = time.monotonic() - started
    return receipt


def telling_retries(tell: Callable[[str], None]) -> Callable[[int], None]:
    """A listener for `retried` that gives a line at the first retry, the tenth, and so on."""
    due = 1

    def retried(count: int) -> None:
        nonlocal due
        if count >= due:
            due = 10 ** len(str(count))
            tell(f"{count} {'retry' if count == 1 else 'retries'} so far")

    return retried


def check_uri(uri: str, model: PrinterModel) -> None:
    """Refuses a bad URI, or a kind of link that cannot serve the model, without opening it."""
    try:
        _check_channel(getattr(link_class(uri), "channel", None), model, uri)
        link_class(uri).read_uri(uri, Ticket(baud=model.baud, flow=model.flow))
    except UriError as error:
        raise InputError(str(error)) from None


class _Listeners(NamedTuple):
    progress: Progress
    attention: Callable[[str], None]
    retried: Callable[[int], None]


def _ignore(*news: object) -> None:
    """Stands in for a listener that was not given."""


def _doubt(receipt: Receipt, link: Link, conversed: bool) -> str | None:
    """Why a job that has all gone may not have printed."""
    if receipt.error:
        return None
    if receipt.pages_before is not None and receipt.pages_before == receipt.pages_after:
        return "the printer's page count has not moved"
    if link.channel == "serial" and not conversed:
        return "the printer is not asked about a raw job, so an empty port looks the same"
    return receipt.unconfirmed or link.unconfirmed


def _check_channel(channel: str | None, model: PrinterModel, uri: str) -> None:
    if over_appletalk.is_appletalk(uri):
        over_appletalk.printer_uri(uri, model)
    if model.needs_dialogue and channel == "spool":
        raise InputError(
            f"{model.name} has to be asked for room as it prints, so it needs a two-way link, "
            f"and {uri} is one-way; use serial: or rfc2217://"
        )
    if isinstance(model, RasterModel) and channel == "serial":
        _check_line(model, uri)


def _check_line(model: RasterModel, uri: str) -> None:
    """Dots need every bit, and one spoilt byte makes commands of the dots after it."""
    line = parse_settings(uri, "", Ticket(baud=model.baud, flow=model.flow))
    if (line.bits, line.parity) != (8, "none"):
        raise InputError(f"{uri}: {model.name} takes only bits=8 and parity=none")
    if model.needs_dialogue and line.flow == "xonxoff":
        raise InputError(f"{uri}: {model.name}'s replies can look like XOFF; use flow=none")


class _Wire:
    """A link whose traffic is logged, a line for each transfer: seconds, direction, bytes.

    Its retries are reported as they happen, and join the dialogue's in the receipt on `close`.
    """

    def __init__(
        self,
        link: Link,
        log: TextIO | None,
        started: float,
        receipt: Receipt,
        listeners: _Listeners,
    ) -> None:
        self.link, self._log, self._started = link, log, started
        self._receipt, self._retried, self._reported = receipt, listeners.retried, 0

    @property
    def _retries(self) -> int | None:
        counts = [n for n in (self.link.retries, self._receipt.retries) if n is not None]
        return sum(counts) if counts else None

    def close(self) -> None:
        self._receipt.retries = self._retries

    def exchange(self, outgoing: bytes, timeout: float = _TURN_SECONDS) -> Transfer:
        transfer = self.link.exchange(outgoing, timeout)
        for direction, data in ((">", outgoing[: transfer.sent]), ("<", transfer.received)):
            if data and self._log:
                text = data.decode("latin-1").encode("unicode_escape").decode()
                self._log.write(f"{time.monotonic() - self._started:.3f} {direction} {text}\n")
        if (retries := self._retries or 0) > self._reported:
            self._reported = retries
            self._retried(retries)
        return transfer


def _converse(dialogue: Dialogue, wire: _Wire, listeners: _Listeners, patience: Patience) -> None:
    event = None
    try:
        while not dialogue.done:
            before = dialogue.progress
            # The dialogue is waiting for an errand's answer, and not for the printer.
            seconds = 0 if isinstance(event, Errand) else _TURN_SECONDS
            transfer = wire.exchange(dialogue.outgoing, seconds)
            event = dialogue.advance(time.monotonic(), *transfer)
            if dialogue.progress != before:
                listeners.progress(*dialogue.progress)
            if isinstance(event, Failure):
                raise PrintError(event.reason, dialogue.receipt, event.refused)
            if isinstance(event, Attention):
                listeners.attention(event.cause)
            if isinstance(event, Errand):
                over_appletalk.run_errand(event, wire.link, patience)
        wire.link.finish(patience.busy)
    except (LinkError, PrintError) as error:
        if not dialogue.job_is_out:
            raise
        dialogue.receipt.messages.append(f"after the job: {error}")
    finally:
        # Left open, half a job would take the start of the next one for its own end.
        if dialogue.mid_job and not dialogue.job_is_out:
            with suppress(LinkError):
                _abandon(dialogue, wire)


def _abandon(dialogue: Dialogue, wire: _Wire) -> None:
    wire.link.discard()
    dialogue.abandon()
    started = time.monotonic()
    deadline = started + _ABANDON_SECONDS
    while not dialogue.done and time.monotonic() < deadline:
        outgoing = dialogue.outgoing
        transfer = wire.exchange(outgoing)
        dialogue.advance(now := time.monotonic(), *transfer)
        # An ImageWriter needs thousands of bytes to end a command, so it has while they move.
        if outgoing and not transfer.stalled:
            deadline = min(now + _ABANDON_SECONDS, started + _LONGEST_ABANDON_SECONDS)
    wire.link.finish(_ABANDON_SECONDS)


def _pour(
    job: bytes, model: PrinterModel, wire: _Wire, listeners: _Listeners, patience: Patience
) -> bytes:
    """Sends a job with nothing added, and returns whatever came back."""
    sent, moved_at, replies = 0, time.monotonic(), b""
    trouble: str | None = None
    try:
        while sent < len(job):
            taken, received, stalled = wire.exchange(job[sent : sent + _POURED_CHUNK])
            replies = (replies + received)[-_MOST_REPLIES:]
            if taken:
                sent += taken
                listeners.progress(sent, len(job))
            # A port's queue can be too full to add to, and still be moving.
            if taken or not (stalled or received):
                moved_at, trouble = time.monotonic(), None
                continue
            cause, waited = wire.link.trouble(), time.monotonic() - moved_at
            if wire.link.channel == "serial" and waited > patience.silence:
                cause = _SAYS_STOP
            if cause and cause != trouble:
                listeners.attention(cause)
            if (trouble := cause) and waited > patience.paper:
                raise LinkError(f"the printer reports: {trouble}")
            if waited > patience.busy:
                raise LinkError(f"the printer has taken no data for {patience.busy:g} s")
        # A spooler or a network takes the whole job at once, and all the printing is still to come.
        ahead = 0 if wire.link.channel == "serial" else len(job) * _BIT_TIMES_A_BYTE // model.baud
        wire.link.finish(patience.busy + ahead)
    except BaseException:
        with suppress(LinkError):
            wire.link.discard()
        raise
    return replies + (wire.exchange(b"", 0).received if wire.link.channel == "stream" else b"")
