"""What each runner needs, and the files and command line that start it."""

import os
import re
import shutil
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.lab.bench.macintosh import SERIAL, Macintosh
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import APPLICATION
from inkproof.lab.macintosh.screens import has_screen
from inkproof.transports import Ticket
from inkproof.transports.serial import parse_uri

# Inside the private folder. The user's files are copied to these names, so that none of the
# user's text goes into a preferences file.
DISK = "boot.dsk"
LOOSE_FILES = "files"
_ROM = "mac.rom"
_PREFERENCES = "basilisk.prefs"
_XPRAM = ".basilisk_ii_xpram"
_NO_DEVICE = "no-device"
_SHARED = "shared"

_DEVICES = Path("/dev")
_KIB = 1024
_ROM_SIZES = {"minivmac": (64, 128, 256, 512), "basilisk": (512, 1024)}  # KiB
_BASILISK_SETTINGS = {
    "rom": _ROM,
    "disk": DISK,
    "floppy": _NO_DEVICE,  # the default is the host's floppy drives, for writing too
    "extfs": _SHARED,  # an empty folder; the default is the whole host
    "screen": "win/640/480",
    "ramsize": str(16 * _KIB * _KIB),
    "fpu": "true",  # the IIfx's ROM does not start without one
    "idlewait": "false",  # a driver that polls its port would sleep between bytes
    "udptunnel": "false",
    "nogui": "true",
    "nosound": "true",
    "nocdrom": "true",
    "noclipconversion": "true",
}
_QUADRA = {"modelid": "14", "cpu": "4"}


class Launch(NamedTuple):
    """`folder` is private to one start, and has the disk in it. `printer` is a URI."""

    mac: Macintosh
    folder: Path
    files: hfs.Files
    printer: str
    system_major: int


def check_files(mac: Macintosh) -> None:
    """Emulators meet a bad file by waiting for ever, or by quitting as if all were well."""
    if mac.rom is not None:
        _check_rom(_read("ROM", mac.rom), mac)
    if mac.xpram is not None:
        _read("parameter RAM", mac.xpram)
    _program(mac)
    if mac.runner == "basilisk" and mac.link_used != SERIAL:
        _check_ethernet(mac.link_used.partition(":")[2])
    if mac.runner != "command" and not has_screen():
        raise InputError(f"{mac.program_used} needs an X display; set DISPLAY, or install Xvfb")


def prepare(launch: Launch) -> list[str]:
    """Writes what the runner needs into the private folder, and gives its command line."""
    if launch.mac.rom is not None:
        shutil.copyfile(launch.mac.rom, launch.folder / _ROM)
    return [_program(launch.mac), *_ARGUMENTS[launch.mac.runner](launch)]


def _program(mac: Macintosh) -> str:
    found = shutil.which(mac.program_used)
    if found is None:
        key = "command" if mac.command else "program"
        raise InputError(
            f"the emulator {mac.program_used} is not installed, or is not executable; "
            f"give its path as the driver's {key}"
        )
    return os.path.abspath(found)


def _read(what: str, path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(_KIB * _KIB + 1)
    except OSError as error:
        raise InputError(f"the {what} {path} cannot be read: {error.strerror}") from None


def _check_rom(rom: bytes, mac: Macintosh) -> None:
    sizes = _ROM_SIZES[mac.runner]
    if len(rom) / _KIB not in sizes:
        listed = " or ".join(map(str, sizes))
        raise InputError(f"{mac.rom} is not a ROM for {mac.runner}, which takes {listed} KiB")
    if mac.runner == "minivmac":
        # A ROM begins with the sum of its other words. The Classic's leaves out its second half.
        stated, *words = struct.unpack(f">I{len(rom) // 2 - 2}H", rom)
        if stated not in (sum(words[: size * _KIB // 2 - 2]) % 2**32 for size in sizes):
            raise InputError(f"the ROM {mac.rom} fails its checksum")


def _check_ethernet(interface: str) -> None:
    """Basilisk II takes `tap0` for Linux's old ethertap, and starts without a network it lacks."""
    device = _DEVICES / (interface if interface.startswith("tap") else "sheep_net")
    if not os.access(device, os.R_OK | os.W_OK):
        raise InputError(
            f"Basilisk II reaches {interface} through {device}, which cannot be opened; load its "
            "sheep_net module, and use an interface whose name does not begin with tap"
        )


def _minivmac(launch: Launch) -> list[str]:
    folder = launch.folder
    return ["-d", str(folder), "-r", str(folder / _ROM), str(folder / DISK)]


def _basilisk(launch: Launch) -> list[str]:
    mac, folder = launch.mac, launch.folder
    (folder / _SHARED).mkdir()
    if mac.xpram is not None:
        shutil.copyfile(mac.xpram, folder / _XPRAM)
    settings = _BASILISK_SETTINGS | (_QUADRA if launch.system_major >= 8 else {})
    # Left unset, the two ports are the host's own. The Chooser may have picked either.
    # Given a command in place of a path, Basilisk II may hang up on it before a job's last bytes.
    if mac.link_used == SERIAL:
        port = parse_uri(launch.printer, Ticket()).device
    else:
        port, settings["ether"] = _NO_DEVICE, mac.link_used.partition(":")[2]
    lines = [f"{key} {value}" for key, value in (settings | _both_ports(port)).items()]
    (folder / _PREFERENCES).write_bytes(os.fsencode("\n".join(lines) + "\n"))
    return ["--config", str(folder / _PREFERENCES)]


def _both_ports(port: str) -> dict[str, str]:
    return {"seriala": port, "serialb": port}


def _command(launch: Launch) -> list[str]:
    loose = launch.folder / LOOSE_FILES
    _write_loose(launch.files, loose)
    meanings = {
        "disk": str(launch.folder / DISK),
        "application": str(loose / APPLICATION),
        "printer": launch.printer,
    }
    slot = re.compile(rf"\{{({'|'.join(meanings)})\}}")
    return [slot.sub(lambda found: meanings[found[1]], word) for word in launch.mac.command[1:]]


def _write_loose(files: hfs.Files, folder: Path) -> None:
    """As Basilisk II and Executor keep Macintosh files in a host's folder."""
    for name, file in files.items():
        finder_info = (file.type + file.creator).ljust(32, b"\0")
        for place, data in ((".", file.data), (".rsrc", file.resource), (".finf", finder_info)):
            (folder / place).mkdir(exist_ok=True)
            (folder / place / name.replace("/", ":")).write_bytes(data)


_ARGUMENTS: dict[str, Callable[[Launch], list[str]]] = {
    "minivmac": _minivmac,
    "basilisk": _basilisk,
    "command": _command,
}
