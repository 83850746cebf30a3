"""Lists what a bench could be made of, without writing to a port or joining an unnamed network."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.printing.over_appletalk import family_of_type, restart_seconds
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
    links: Sequence[str] = (),
    *,
    kinds: Sequence[str] = KINDS,
    seconds: float = 3,
    attention: Callable[[str], None] | None = None,
) -> Survey:
    """Only the AppleTalk `links` that are given are joined. Each zone has `seconds` to answer.

    With `attention`, someone is asked to restart the bridge on a link where nothing is heard.
    """
    try:
        for link in links:
            parse_link(link)
    except ValueError as error:
        raise InputError(str(error)) from None
    searches: dict[str, Callable[[], Iterator[Found]]] = {
        link: partial(_appletalk_printers, link, seconds, attention)
        for link in links
        if "appletalk" in kinds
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


def _appletalk_printers(
    link: str, seconds: float, attention: Callable[[str], None] | None
) -> Iterator[Found]:
    with Station(link) as station:
        pump, found = station.pump, []
        for printer in _in_every_zone(station, seconds):
            found.append(printer)
            yield printer
        if attention and pump.port.restart_advice and not (found or station.router):
            attention(f"{link}: no printer answers; {pump.port.restart_advice}")
            deadline = time.monotonic() + restart_seconds(seconds)
            while not found and time.monotonic() < deadline:
                found = list(_in_every_zone(station, seconds))
            yield from found
        if not pump.heard_anything:
            raise LinkError(f"nothing at all was heard: {pump.port.silence_advice}")


def _in_every_zone(station: Station, seconds: float) -> Iterator[Found]:
    with ThreadPoolExecutor(_MOST_ASKED_AT_ONCE) as pool:
        for zone in station.zones() or [Name().zone]:
            printers = station.printers(zone, seconds)
            yield from pool.map(partial(_described, station), printers)
            hidden = (
                [p for p in station.canvass(zone) if p not in printers] if station.router else []
            )
            yield from pool.map(partial(_described, station, fixed=True), hidden)


def _described(station: Station, printer: PrinterUri, fixed: bool = False) -> Found:
    """Only a printer that look-ups miss keeps its address, which can change when it starts."""
    assert printer.address
    status = None
    with suppress(StepError):
        status = station.status(Entity(printer.name, printer.address), _STATUS_SECONDS).text
    uri = str(printer if fixed else printer._replace(address=None))
    description = f"{printer.name} at {printer.address}"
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
