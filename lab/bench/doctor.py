"""Tries each part of a bench step by step, printing nothing, and names the step that fails."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, cast
from urllib.parse import unquote

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.printers import PRINTERS, PrinterModel, family_of
from inkproof.harness.printers.dialogue import Report
from inkproof.harness.printers.names import badge_of
from inkproof.harness.scan.folder import WatchedFolder
from inkproof.harness.scan.sane import SaneScanner
from inkproof.lab.bench.file import BY_HAND, SIMULATED, Bench, PrinterEntry, ScannerEntry
from inkproof.lab.bench.stand_ins import switched_on
from inkproof.lab.locks import device_held
from inkproof.lab.printing import over_appletalk
from inkproof.lab.printing.delivery import Patience, check_uri, print_job
from inkproof.transports import Link, LinkError, Ticket, UriError, open_link
from inkproof.transports.appletalk import Station, Step, StepError

if TYPE_CHECKING:
    from inkproof.transports.usb import UsbLink

__all__ = ["Check", "diagnose"]

Outcome = Literal["ok", "warning", "failed"]

_NEEDS_A_PERSON = "the link works, and the printer needs someone to see to it"
_OPEN_CAUSES = {
    "serial": "the adapter is unplugged, or its port has another name; see `inkproof discover`",
    "rfc2217": "the port server is off, has another client, or speaks raw TCP on that port",
    "usb": "the device is unplugged or off, or the udev rule is missing",
    "cups": "CUPS is not running, or the queue is misspelt or stopped; see `lpstat -t`",
    "lpd": "the server is off, the queue is misspelt, or it wants ?reserve=rfc1179",
    "socket": "the print server is off, busy, or listens on another port",
}
_ASK_AGAIN_SECONDS = 2
_SILENCE_CAUSE = "the printer is off or off line, or the cable is not a null modem"
_NOISE_CAUSE = "the baud rate differs from the printer's, or the model is another"


class Check(NamedTuple):
    """One step. `cause` is the usual one, when the step has not gone well."""

    subject: str
    step: str
    outcome: Outcome
    detail: str
    cause: str | None = None


class _Result(NamedTuple):
    detail: str
    outcome: Outcome = "ok"
    cause: str | None = None


class _Next(NamedTuple):
    """Announces a step, so that an error can be put down to it."""

    step: str
    cause: str | None = None


_Steps = Iterator[_Next | _Result]


def diagnose(bench: Bench, names: Sequence[str] = (), *, seconds: float = 8) -> Iterator[Check]:
    """The named printers, or else all of them and the scanner. An answer may take `seconds`."""
    for name in bench.chosen(names):
        yield from _follow(name, _printer_steps(bench.printers[name], seconds))
    if not names:
        yield from _follow("scanner", _scanner_steps(bench.scanner))


def _follow(subject: str, steps: _Steps) -> Iterator[Check]:
    current = _Next("start")
    try:
        for news in steps:
            if isinstance(news, _Next):
                current = news
            else:
                yield Check(subject, current.step, news.outcome, news.detail, news.cause)
    except StepError as error:
        yield Check(subject, str(error.step), "failed", error.problem, error.cause)
    except (UriError, InputError) as error:
        yield Check(subject, current.step, "failed", str(error), "a mistake in the bench file")
    except (LinkError, BenchError) as error:
        # Where a package is named, a guess about the device would only mislead.
        cause = None if " install " in str(error) else current.cause
        yield Check(subject, current.step, "failed", str(error), cause)


def _printer_steps(entry: PrinterEntry, seconds: float) -> _Steps:
    model, uri = entry.printer_model, entry.uri
    yield _Next("emulator")
    if interpreter := family_of(model).find_interpreter():
        yield _Result(interpreter)
    with ExitStack() as stack:
        if entry.started_here:
            yield _Next("virtual printer")
            yield _Result(uri := stack.enter_context(switched_on(entry)).uri)
        yield _Next("uri", "a run is under way")
        check_uri(uri, model)
        stack.enter_context(device_held(uri, 0))
        last = None
        for last in _LINK_STEPS.get(_scheme(uri), _link_steps)(uri, model, seconds):
            yield last
        answers = _scheme(uri) in ("serial", "rfc2217", "pap")
        if answers and isinstance(last, _Result) and last.outcome == "ok":
            yield from _model_steps(uri, model, seconds)


def _model_steps(uri: str, model: PrinterModel, seconds: float) -> _Steps:
    patience = Patience(paper=0, silence=seconds, busy=seconds)
    send = partial(print_job, model=model, uri=uri, name="inkproof doctor", patience=patience)
    yield _Next("model")
    try:
        if report := family_of(model).ask_model(model, send):
            yield _identity(model, report)
    except BenchError as error:
        yield _Result(f"it could not be asked: {error}", "warning")


def _identity(model: PrinterModel, report: Report) -> _Result:
    if report.other_model:
        wrong = f"{report.text}, and the bench says {badge_of(model.name)}"
        return _Result(wrong, "failed", "the bench's model is wrong, or two cables are swapped")
    return _condition(model, report.text, report.trouble)


def _appletalk_steps(uri: str, model: PrinterModel, seconds: float) -> _Steps:
    target = over_appletalk.printer_uri(uri, model)
    yield _Next(Step.ADAPTER)
    with Station(target.link) as station:
        yield _Result(target.link)
        yield _Next(Step.ADDRESS)
        address = station.join()
        where = f"zone {station.zone}" if station.router else "no router"
        yield _Result(f"{address.network}.{address.node}, {where}")
        yield _Next(Step.LOOK_UP)
        try:
            printer = over_appletalk.find_printer(station, target, model, seconds)
        except StepError as error:
            advice = station.pump.port.restart_advice
            if error.step != Step.LOOK_UP or advice is None:
                raise
            longer = over_appletalk.restart_seconds(seconds)
            yield _Result(f"{error.problem}; {advice}. Asking for {longer:g} s more", "warning")
            printer = over_appletalk.find_printer(station, target, model, longer)
        yield _Result(f"{printer.name} at {printer.address}{' (fixed)' * bool(target.address)}")
        types = {one.appletalk_type for one in PRINTERS.values()} - {model.appletalk_type}
        if printer.name.type in types:
            yield _identity(model, Report(f"its type is {printer.name.type}", other_model=True))
            return
        yield _Next(Step.ECHO)
        try:
            yield _Result(f"{station.echo(printer.address, seconds / 2) * 1000:.0f} ms")
        except StepError as error:
            # Printing needs no echo, so the next step decides.
            yield _Result(error.problem, "warning", f"the printer has no echo, or {error.cause}")
        yield _Next(Step.STATUS)
        status = station.status(printer, seconds)
        yield _condition(model, status.text, status.trouble)
        yield _Next(Step.OPEN)
        over_appletalk.connect(station, target, printer, seconds).close()
        yield _Result("it takes a connection")


def _quirks(link: "UsbLink") -> str:
    return f" (quirks: {', '.join(link.quirks)})" if link.quirks else ""


def _device_id(link: "UsbLink") -> _Result:
    try:
        fields = link.device_id()
    except LinkError as error:
        # Printing needs no ID, and an adapter with an older printer behind it may have none.
        return _Result(str(error), "warning", "the printer is too old to name itself")
    return _Result("; ".join(f"{key} {value}" for key, value in fields.items()) or "empty")


def _link_steps(uri: str, model: PrinterModel, seconds: float) -> _Steps:
    yield _Next("open", _OPEN_CAUSES[_scheme(uri)])
    with closing(open_link(uri, Ticket(baud=model.baud, flow=model.flow))) as link:
        yield _Result(uri + _quirks(cast("UsbLink", link)) if _scheme(uri) == "usb" else uri)
        if _scheme(uri) == "usb":
            yield _Next("device ID")
            yield _device_id(cast("UsbLink", link))
        yield _Next("status", _SILENCE_CAUSE)
        if trouble := link.trouble():
            yield _condition(model, trouble, trouble)
        elif link.channel == "serial" or (model.needs_dialogue and link.two_way):
            yield _greet(link, model, seconds)
        elif model.needs_dialogue:
            raise InputError(f"{model.name} needs a two-way link, and this one is one-way")


def _greet(link: Link, model: PrinterModel, seconds: float) -> _Result:
    greeting = family_of(model).greeting(model)
    if greeting is None:
        return _Result(f"an {model.name} never answers, so only a print can tell", "warning")
    unsent, heard, deadline = greeting.question, b"", time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        sent, received, _ = link.exchange(unsent, min(left, _ASK_AGAIN_SECONDS))
        if model.needs_dialogue and not (unsent or heard or received):
            unsent = greeting.question  # A StyleWriter loses what it is sent while it resets.
        unsent, heard = unsent[sent:], (heard + received)[-4096:]
        if report := greeting.read(heard):
            if report.further is None:
                return _identity(model, report)
            greeting, unsent, heard = report.further, report.further.question, b""
    if b"%%[" in heard:
        return _Result("a PostScript printer answers", "failed", "two cables are swapped")
    if heard:
        return _Result(f"the reply {heard[:20]!r} makes no sense", "failed", _NOISE_CAUSE)
    return _Result(f"no reply in {seconds:g} s", "failed", _SILENCE_CAUSE)


def _condition(model: PrinterModel, text: str, trouble: str | None) -> _Result:
    if trouble is None:
        return _Result(text)
    if trouble.lower() in family_of(model).passing_troubles:
        return _Result(text, "warning", "it was switched on or reset a moment ago")
    return _Result(text, "failed", _NEEDS_A_PERSON)


def _file_steps(uri: str, model: PrinterModel, seconds: float) -> _Steps:
    """The file is not opened, which would empty it."""
    yield _Next("open", "the folder does not exist, or belongs to someone else")
    path = Path(unquote(uri.partition(":")[2].removeprefix("//"))).expanduser()
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise BenchError(f"{path} cannot be written")
    yield _Result(f"{path} can be written")


def _scanner_steps(scanner: ScannerEntry) -> _Steps:
    if scanner.scheme in (SIMULATED, BY_HAND):
        yield _Next("kind")
        yield _Result(f"{scanner.scheme}: there is nothing to try")
    elif scanner.scheme == "folder":
        yield _Next("open", "the scanner's software saves elsewhere, or a share is not mounted")
        place = Path(scanner.uri.partition(":")[2])
        WatchedFolder(place, time.time()).settled(0)
        yield _Result(f"{place} can be read")
    else:
        yield _Next("open", "the scanner is off, or its name has changed; see `scanimage -L`")
        sane = SaneScanner.at(scanner.uri)
        offers = sane.offers()
        yield _Result(sane.device)
        yield _Next("options")
        if unknown := sorted(dict(sane.options).keys() - offers.keys()):
            raise InputError(f"the scanner has no option {unknown[0]!r}")
        yield _Result(f"resolution {offers.get('resolution', 'is fixed')}")


def _scheme(uri: str) -> str:
    return uri.partition(":")[0].lower()


_LINK_STEPS: dict[str, Callable[[str, PrinterModel, float], _Steps]] = {
    "pap": _appletalk_steps,
    "adsp": _appletalk_steps,
    "file": _file_steps,
}
