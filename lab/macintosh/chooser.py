"""What the Chooser reads and writes, in the System and in a driver."""

import struct

from inkproof.harness.quickdraw.containers import Resources
from inkproof.lab.macintosh import hfs

_DRIVER_NAME, _DRIVER_ALIAS = (b"STR ", -8192), (b"alis", -8192)
_PRINTER, _PRINTER_TYPE = (b"PAPA", -8192), (b"STR ", -4096)
_BACKGROUND, _STYLEWRITER_PORT = (b"PREC", 127), (b"PSEL", -8192)
_LASERWRITER_8 = b"cInf", -4096
_BACKGROUND_OFF = b"\x80\0\0\0"
_MODEM_PORT = b"\0\1"
_PAPA_NAMES = 103
_NAME_ROOM = 32

_ALIAS = struct.Struct(">4xHHH28sI2sHi64siI4s4shh4x12x")
_ALIAS_FILE_NAME = 50
_FULL_PATH, _END_OF_EXTRAS = 2, b"\xff\xff\0\0"
_UNKNOWN = -1
_OTHER_EJECTABLE = 5
_FROM_SYSTEM_TO_EXTENSION = 1, 2  # levels up and down, which hold on any kind of drive


def chosen_driver(system: Resources, major: int) -> str:
    """Its file's name, or nothing. System 7 follows the alias, whatever the string says."""
    alias = system.get(_DRIVER_ALIAS, b"") if major >= 7 else b""
    return hfs.pascal_text(alias[_ALIAS_FILE_NAME:] or system.get(_DRIVER_NAME, b""))


def choice_of_driver(volume: hfs.Folder, path: hfs.Where, major: int) -> Resources:
    """For the System."""
    name = {_DRIVER_NAME: hfs.pascal_string(path[-1]).ljust(_NAME_ROOM, b"\0")}
    return name | {_DRIVER_ALIAS: _alias(volume, path)} if major >= 7 else name


def prints_over_appletalk(driver: Resources) -> bool:
    return _PRINTER in driver


def needs_chooser(driver: Resources) -> bool:
    """LaserWriter 8 reads its printer's description only when the Chooser calls it."""
    return _LASERWRITER_8 in driver


def type_looked_up(driver: Resources) -> str:
    """The AppleTalk type of its printers, if it prints only to those and says which."""
    return hfs.pascal_text(driver.get(_PRINTER_TYPE, b"")) if _PRINTER in driver else ""


def choice_of_printer(driver: Resources, printer: tuple[str, str] | None) -> Resources:
    """For the driver. `printer` is an AppleTalk name and type, and None is a serial port."""
    changes: Resources = {}
    if _BACKGROUND in driver:
        changes[_BACKGROUND] = _BACKGROUND_OFF  # or the job would still be spooled at shut-down
    if printer is not None:
        # The zone * and an address of zero make the driver look the name up on its own cable.
        names = b"".join(map(hfs.pascal_string, (*printer, "*")))
        changes[_PRINTER] = names.ljust(_PAPA_NAMES, b"\0") + driver[_PRINTER][_PAPA_NAMES:]
    elif _STYLEWRITER_PORT in driver:
        changes[_STYLEWRITER_PORT] = _MODEM_PORT + driver[_STYLEWRITER_PORT][len(_MODEM_PORT) :]
    return changes


def _alias(volume: hfs.Folder, path: hfs.Where) -> bytes:
    """By names alone, as the copy gives every file and folder a new number."""
    full = ":".join((volume.name, *path)).encode("mac_roman")
    extras = struct.pack(">HH", _FULL_PATH, len(full)) + full + bytes(len(full) % 2)
    size = _ALIAS.size + len(extras) + len(_END_OF_EXTRAS)
    disk = hfs.pascal_string(volume.name), volume.crdate, b"BD", _OTHER_EJECTABLE
    file = _UNKNOWN, hfs.pascal_string(path[-1]), _UNKNOWN, 0, b"", b""
    return (
        _ALIAS.pack(size, 2, 0, *disk, *file, *_FROM_SYSTEM_TO_EXTENSION) + extras + _END_OF_EXTRAS
    )
