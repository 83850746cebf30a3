"""Lists what a bench could be made of, without writing to a port or joining an unnamed network."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.printing.over_appletalk import family_of_type
from inkproof.transports import LinkError
from inkproof.transports.appletalk import Entity, Name, PrinterUri, Station, StepError
from inkproof.transports.appletalk.uri import parse_link
from inkproof.transports.uri import Address

__all__ = ["KINDS", "Found", "Survey", "discover"]

KINDS = ("appletalk", "serial", "usb", "cups", "scanner")
_STATUS_SECONDS = 5
_MOST_ASKED_AT_ONCE = 8
_PRINTER_CLASS = 7
_QUEUE_STATES = {3: "idle", 4: "printing", 5: "stopped"}
_SANE_FOLDERS = ("/etc/sane.d", "/usr/local/etc/sane.d", "/opt/homebrew/etc/sane.d")
# The rest of SANE's back ends may broadcast, or write to serial and parallel ports.
_LOCAL_BACK_ENDS: tuple[str, ...] = (
    "avision",
    "canon630u",
    "canon_dr",
    "epjitsu",
    "fujitsu",
    "genesys",
    "gt68xx",
    "hp3900",
    "lexmark",
    "plustek",
    "snapscan",
)
_SANE_SECONDS = 60


class Found(NamedTuple):
    """`uri` is as a bench file takes it. `family` is a printer's, where that can be told."""

    kind: str
    uri: str
    description: str
    status: str | None = None
    family: str | None = None


class Survey(NamedTuple):
    """`problems` says, by kind or by AppleTalk link, why a search could not be made."""

    found: list[Found]
    problems: dict[str, str]


def discover(
    links: Sequence[str] = (), *, kinds: Sequence[str] = KINDS, seconds: float = 3
) -> Survey:
    """Only the AppleTalk `links` that are given are joined. Each zone has `seconds` to answer."""
    try:
        for link in links:
            parse_link(link)
    except ValueError as error:
        raise InputError(str(error)) from None
    searches: dict[str, Callable[[], Iterator[Found]]] = {
        link: partial(_appletalk_printers, link, seconds) for link in links if "appletalk" in kinds
    }
    searches |= {kind: search for kind, search in _SEARCHES.items() if kind in kinds}
    survey = Survey([], {})
    for place, search in searches.items():
        try:
            for found in search():
                survey.found.append(found)
        except (LinkError, BenchError) as error:
            survey.problems[place] = str(error)
    return survey


def _appletalk_printers(link: str, seconds: float) -> Iterator[Found]:
    with Station(link) as station, ThreadPoolExecutor(_MOST_ASKED_AT_ONCE) as pool:
        for zone in station.zones() or [Name().zone]:
            yield from pool.map(partial(_described, station), station.printers(zone, seconds))
        if not station.pump.heard_anything:
            raise LinkError(f"nothing at all was heard: {station.pump.port.silence_advice}")


def _described(station: Station, printer: PrinterUri) -> Found:
    assert printer.address
    status = None
    with suppress(StepError):
        status = station.status(Entity(printer.name, printer.address), _STATUS_SECONDS).text
    # The address is left out of the URI, as it can change whenever the printer is switched on.
    uri, description = str(printer._replace(address=None)), f"{printer.name} at {printer.address}"
    return Found("appletalk", uri, description, status, family_of_type(printer.name.type))


def _serial_ports() -> Iterator[Found]:
    from serial.tools.list_ports import comports

    for port in sorted(comports()):
        description = "serial port" if port.description == "n/a" else port.description
        yield Found("serial", f"serial:{quote(port.device)}", description)


def _usb_printers() -> Iterator[Found]:
    import usb.core

    try:
        devices = list(usb.core.find(find_all=True))
    except usb.core.NoBackendError:
        raise BenchError(
            "libusb is missing, or this machine has no USB; "
            "install libusb-1.0-0 (macOS: brew install libusb)"
        ) from None
    except usb.core.USBError as error:
        raise BenchError(f"USB cannot be searched: {error.strerror}") from None
    for device in devices:
        prints, description = False, "USB printer"
        # Its name can be read only with permission to use it.
        with suppress(usb.core.USBError, ValueError):
            prints = any(setting.bInterfaceClass == _PRINTER_CLASS for setting in device[0])
            description = (prints and device.product) or description
        if prints:
            yield Found("usb", f"usb://{device.idVendor:04x}:{device.idProduct:04x}", description)


def _cups_queues() -> Iterator[Found]:
    """Asks this machine's scheduler for the queues that it has, which sets off no search."""
    try:
        import cups
    except ImportError:
        raise BenchError("pycups is missing; pip install pycups") from None
    server = cups.getServer()
    host = "localhost" if server.startswith("/") else server
    if host not in ("localhost", "127.0.0.1", "::1"):
        raise BenchError(f"the CUPS server {server} is another machine, and was not asked")
    try:
        queues = cups.Connection().getPrinters()
    except (RuntimeError, cups.IPPError, cups.HTTPError):
        raise BenchError("CUPS is not running on this machine") from None
    for name, queue in sorted(queues.items()):
        uri = Address(host, cups.getPort(), name).uri("cups")
        description = queue.get("printer-make-and-model", "CUPS queue")
        yield Found("cups", uri, description, _QUEUE_STATES.get(queue.get("printer-state")))


def _scanners() -> Iterator[Found]:
    """SANE gets a configuration of its own, with only back ends that stay on USB and SCSI."""
    program = shutil.which("scanimage")
    if program is None:
        raise BenchError(
            "scanimage is missing; install sane-utils (macOS: brew install sane-backends)"
        )
    with tempfile.TemporaryDirectory(prefix="inkproof-") as folder:
        Path(folder, "dll.conf").write_text("".join(f"{name}\n" for name in _LOCAL_BACK_ENDS))
        for name in _LOCAL_BACK_ENDS:
            files = (Path(place, f"{name}.conf") for place in _SANE_FOLDERS)
            if installed := next(filter(Path.exists, files), None):
                Path(folder, installed.name).symlink_to(installed)
        try:
            listed = subprocess.run(
                [program, "--formatted-device-list=%d\t%v %m%n"],
                env=os.environ | {"SANE_CONFIG_DIR": folder},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SANE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise BenchError(f"scanimage has not answered in {_SANE_SECONDS} s") from None
    for line in listed.stdout.decode(errors="replace").splitlines():
        device, tab, description = line.partition("\t")
        if tab:
            yield Found("scanner", f"sane:{quote(device, safe=':/')}", description)


_SEARCHES = {
    "serial": _serial_ports,
    "usb": _usb_printers,
    "cups": _cups_queues,
    "scanner": _scanners,
}
