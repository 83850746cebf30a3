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
    BusyError,
    CardStatus,
    Entity,
    PapLink,
    PrinterUri,
    Station,
    StepError,
    parse_uri,
)
from inkproof.transports.appletalk.basics.names import ANY, fold

_LINKS: dict[str, type[PapLink | AdspLink]] = {"pap": PapLink, "adsp": AdspLink}
_FIND_SECONDS = 8
_STATUS_SECONDS = 2.5
_GLANCE_SECONDS = 0.2
_QUICK_OPEN_SECONDS = 15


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
    """Refuses a printer of another family, which would print the job's code as text."""
    printer = station.find(target, seconds)
    if family_of_type(printer.name.type) not in (None, model.family):
        raise InputError(
            f"{printer.name.object} is of the type {printer.name.type}, not a {model.name}"
        )
    return printer


def connect(station: Station, target: PrinterUri, printer: Entity, seconds: float) -> AppleTalkLink:
    """Opens a connection to a printer that has been found, waiting while it is busy."""
    found = target._replace(name=printer.name, address=printer.address)
    return _LINKS[target.scheme](str(found), station=station, timeout=seconds)


@contextmanager
def connection(
    uri: str,
    model: PrinterModel,
    patience: Patience,
    attention: Callable[[str], None],
    station: Station | None,
    capture: Path | None,
) -> Iterator[Link]:
    """An open link for one job. `attention` is told if another's job is in the way."""
    target = printer_uri(uri, model)
    with ExitStack() as stack:
        if station is None:
            station = stack.enter_context(Station(target.link, capture=capture))
        elif capture:
            stack.enter_context(station.pump.capturing(capture))
        printer = find_printer(station, target, model)
        first_try = min(patience.busy, _QUICK_OPEN_SECONDS)
        try:
            link = connect(station, target, printer, first_try)
        except BusyError as error:
            if patience.busy <= first_try:
                raise
            attention(f"{error.problem}; waiting for it")
            link = connect(station, target, printer, patience.busy - first_try)
        yield stack.enter_context(closing(link))


def run_errand(errand: Errand, link: Link, patience: Patience) -> None:
    match errand.need, link:
        case Need.END_OF_FILE, PapLink():
            link.end_job()
        case Need.DELIVERY, PapLink():
            errand.yes = link.delivered
        case Need.PRINTERS_END, PapLink():
            errand.yes = link.await_end(_GLANCE_SECONDS)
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
