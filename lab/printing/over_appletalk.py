"""Joins printer models and their dialogues to the AppleTalk stack, which knows neither."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.printers import PRINTERS, PrinterModel, family_of
from inkproof.harness.printers.dialogue import Errand, Need, Patience, Report
from inkproof.transports import Link
from inkproof.transports.appletalk import (
    AdspLink,
    AppleTalkLink,
    CardStatus,
    Entity,
    PapLink,
    PrinterUri,
    Station,
    Step,
    StepError,
    parse_uri,
)
from inkproof.transports.appletalk.basics.names import ANY, IMAGEWRITER_TYPES, fold

_LINKS: dict[str, type[PapLink | AdspLink]] = {"pap": PapLink, "adsp": AdspLink}
_FIND_SECONDS = 8
_STATUS_SECONDS = 2.5
_GLANCE_SECONDS, _HANG_UP_SECONDS = 0.2, 0.05
_QUIET_WAIT_SECONDS = 5
_RESTART_SECONDS = 60
"""For someone to walk to a bridge, and for it to start."""


def is_appletalk(uri: str) -> bool:
    return uri.lower().startswith(("pap:", "adsp:"))


def family_of_type(kind: str) -> str | None:
    """The name of the family of printers that has this NBP type."""
    for model in PRINTERS.values():
        if model.appletalk_type and fold(model.appletalk_type) == fold(kind):
            return model.family
    return None


def printer_uri(uri: str, model: PrinterModel, *, typed: bool = False) -> PrinterUri:
    """The model supplies a missing type if `typed`, or if no look-up will tell it."""
    target, scheme = parse_uri(uri), family_of(model).appletalk_scheme
    if scheme is None or model.appletalk_type is None:
        raise InputError(f"{model.name} cannot be reached by AppleTalk")
    if target.scheme != scheme:
        raise InputError(f"on AppleTalk, {model.name} speaks {scheme}, and not {target.scheme}")
    if target.name.type == ANY and (typed or target.address):
        return target._replace(name=target.name._replace(type=model.appletalk_type))
    return target


def find_printer(
    station: Station, target: PrinterUri, model: PrinterModel, seconds: float = _FIND_SECONDS
) -> Entity:
    return _of_family(station.find(target, seconds), model)


def _of_family(printer: Entity, model: PrinterModel) -> Entity:
    """Refuses a printer of another family, which would print the job's code as text."""
    if family_of_type(printer.name.type) not in (None, model.family):
        raise InputError(
            f"{printer.name.object} is of the type {printer.name.type}, not a {model.name}"
        )
    return printer


def restart_seconds(wait: float) -> float:
    """How long a bridge's restart is waited for. Whoever allows under a second is not there."""
    return _RESTART_SECONDS if wait >= 1 else wait


def _second_look(
    station: Station, model: PrinterModel, patience: Patience
) -> tuple[str, float] | None:
    """Why a printer that has not answered a look-up may yet do so, and how long to allow it."""
    reasons = []
    if model.appletalk_type in IMAGEWRITER_TYPES:
        reasons.append(("an ImageWriter may not answer while it prints", patience.busy))
    if advice := station.pump.port.restart_advice:
        reasons.append((advice, min(patience.paper, _RESTART_SECONDS)))
    longest = max((seconds for _, seconds in reasons), default=0)
    return ("; ".join(reason for reason, _ in reasons), longest) if longest else None


def connect(
    station: Station,
    target: PrinterUri,
    printer: Entity,
    seconds: float,
    waiting: Callable[[str, float], None] = lambda why, seconds: None,
) -> AppleTalkLink:
    """Opens a connection to a printer that has been found, waiting while it is busy."""
    found = target._replace(name=printer.name, address=printer.address)
    return _LINKS[target.scheme](str(found), station=station, timeout=seconds, waiting=waiting)


@contextmanager
def connection(
    uri: str,
    model: PrinterModel,
    patience: Patience,
    attention: Callable[[str], None],
    station: Station | None,
    capture: Path | None,
    pulse: Callable[[], None] = lambda: None,
) -> Iterator[Link]:
    """An open link for one job. `attention` is told if the printer has to be waited for, and
    `pulse` is called every second of the wait, so that it can be ended."""
    target, told = printer_uri(uri, model), False

    def waiting(why: str, seconds: float) -> None:
        nonlocal told
        pulse()
        if seconds >= _QUIET_WAIT_SECONDS and not told:
            told = True
            attention(f"{why}; waiting for it")

    with ExitStack() as stack:
        if station is None:
            station = stack.enter_context(Station(target.link, capture=capture))
        elif capture:
            stack.enter_context(station.pump.capturing(capture))
        try:
            printer = find_printer(station, target, model)
        except StepError as error:
            if error.step != Step.LOOK_UP or not (hope := _second_look(station, model, patience)):
                raise
            attention(f"{error}. But {hope[0]}. Asking for {hope[1]:g} s more")
            printer = _of_family(station.find(target, hope[1], pulse), model)
        yield stack.enter_context(
            closing(connect(station, target, printer, patience.busy, waiting))
        )


def run_errand(errand: Errand, link: Link, patience: Patience) -> None:
    match errand.need, link:
        case Need.END_OF_FILE, PapLink():
            link.end_job()
        case Need.DELIVERY, PapLink():
            errand.yes = link.delivered
        case Need.PRINTERS_END, PapLink():
            errand.yes = link.await_end(_GLANCE_SECONDS)
        case Need.HUNG_UP, PapLink():
            errand.yes = link.await_hang_up(_HANG_UP_SECONDS)
        case Need.STATUS, PapLink():
            errand.report = _report(link)
        case Need.DRAINED, AdspLink():
            errand.yes = link.drained(patience.silence)
        case _:
            raise TypeError(f"a {link.channel} link cannot see to {errand.need}")


def _report(link: PapLink) -> Report | None:
    try:
        status = link.status(_STATUS_SECONDS)
    except StepError:
        return None
    card = status.card or CardStatus(0)
    printing = CardStatus.PRINTING in card or "status: printing" in status.text.lower()
    return Report(status.text, status.trouble, printing, CardStatus.COLOUR_RIBBON in card)
