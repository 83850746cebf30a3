"""Puts a printer of any family on the transport that a URI names."""

from collections.abc import Callable
from typing import NamedTuple

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel, emulate, family_of
from inkproof.harness.printers.device import Card, Device, Faults, FinishedJob
from inkproof.lab.printing.over_appletalk import printer_uri
from inkproof.lab.virtual.appletalk_station import OWN_CABLE, AppleTalkStation
from inkproof.lab.virtual.lines import Line, PortLine, Rfc2217Line, SocketLine
from inkproof.lab.virtual.listener import Listener
from inkproof.lab.virtual.print_server import PrintServer
from inkproof.lab.virtual.pty_line import PtyLine
from inkproof.lab.virtual.serial_station import SerialStation
from inkproof.lab.virtual.station import Station
from inkproof.transports import LinkError, Ticket, UriError
from inkproof.transports.serial import parse_uri
from inkproof.transports.uri import parse_address

_ON_THIS_MACHINE = {
    "virtual:serial": "pty",
    "virtual:rfc2217": "rfc2217://127.0.0.1:0",
    "virtual:socket": "socket://127.0.0.1:0",
    "virtual:lpd": "lpd://127.0.0.1:0/lp",
    "virtual:pap": f"pap://inkproof?link={OWN_CABLE}",
    "virtual:adsp": f"adsp://inkproof?link={OWN_CABLE}",
}


class Unit(NamedTuple):
    """The printer that is wanted, apart from its transport."""

    model: PrinterModel
    paper: Paper
    faults: Faults
    on_job: Callable[[FinishedJob], None] | None
    baud: int | None
    drain: float | None
    relay_to: str | None = None

    def card(self) -> Card:
        make = family_of(self.model).card()
        return make(self.model, self.paper, self.faults, self.on_job, self.drain)

    def device(self) -> Device:
        make = family_of(self.model).device()
        return make(self.model, self.paper, self.faults, self.on_job, self.drain)


def open_station(uri: str, unit: Unit) -> Station:
    uri = _ON_THIS_MACHINE.get(uri, uri)
    build = _STATIONS.get(uri.lower().partition(":")[0])
    if build is None:
        choices = ", ".join([*_ON_THIS_MACHINE, *_STATIONS])
        raise InputError(f"cannot put a virtual printer on {uri!r}; choose from {choices}")
    try:
        return build(uri, unit)
    except UriError as error:
        raise InputError(str(error)) from None
    except LinkError as error:
        raise BenchError(str(error)) from None


def _on_line(device: Device, line: Line, unit: Unit, baud: int | None = None) -> Station:
    uri = f"{line.address}?baud={baud or unit.baud or unit.model.baud}&flow={unit.model.flow}"
    return SerialStation(device, line, uri, unit.faults, unit.baud)


def _print_server(listener: Listener, unit: Unit) -> Station:
    return PrintServer(
        listener, lambda job: emulate(job, unit.model, unit.paper), unit.faults, unit.on_job
    )


def _pty(uri: str, unit: Unit) -> Station:
    return _on_line(unit.device(), PtyLine(), unit)


def _serial(uri: str, unit: Unit) -> Station:
    settings = parse_uri(uri, Ticket(baud=unit.model.baud))
    return _on_line(unit.device(), PortLine(settings), unit, settings.baud)


def _rfc2217(uri: str, unit: Unit) -> Station:
    address = parse_address(uri, None, "rfc2217://127.0.0.1:2217")
    return _on_line(unit.device(), Rfc2217Line(Listener(address)), unit)


def _socket(uri: str, unit: Unit) -> Station:
    address = parse_address(uri, 9100, "socket://127.0.0.1:9100")._replace(queue="")
    if not unit.model.needs_dialogue:
        return _print_server(Listener(address), unit)
    device, line = unit.device(), SocketLine(Listener(address))
    return SerialStation(device, line, line.address, unit.faults, unit.baud)


def _lpd(uri: str, unit: Unit) -> Station:
    if unit.model.needs_dialogue:
        raise InputError(f"{unit.model.name} needs a two-way link, and LPD is one-way")
    return _print_server(Listener(parse_address(uri, 515, "lpd://127.0.0.1:5515/lp")), unit)


def _appletalk(uri: str, unit: Unit) -> Station:
    place = printer_uri(uri, unit.model, typed=True)
    relay_to = printer_uri(unit.relay_to, unit.model) if unit.relay_to else None
    return AppleTalkStation(unit.card(), place, unit.faults, bool(unit.baud), relay_to)


_STATIONS: dict[str, Callable[[str, Unit], Station]] = {
    "pty": _pty,
    "serial": _serial,
    "rfc2217": _rfc2217,
    "socket": _socket,
    "lpd": _lpd,
    "pap": _appletalk,
    "adsp": _appletalk,
}
