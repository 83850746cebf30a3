"""The user's System disk, and copies of it that start the application."""

import struct
from pathlib import Path
from typing import Any

import machfs
from macresources import make_file, parse_file

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.containers import Forks, Resources, resources_of
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import APPLICATION, PRINT_RECORD, RESULTS

_LARGEST_IMAGE = 2**31
_SPARE = 8 * 2**20  # for spool files, and the desktop database that the Finder rebuilds
_BOOT_SIGNATURE = b"LK"
_FIRST_APPLICATION = slice(0x5A, 0x6A)
_BLESSED_FOLDER = hfs.BOOT_BLOCKS + 92
_CHOSEN = -8192  # the ID of the System's 'STR ' that names the driver, and of the driver's 'PAPA'
_PAPA_NAMES = 103
_ALIAS = 0x8000
_FOLDERS = {b"strt": "Startup Items", b"extn": "Extensions"}


class SystemDisk:
    """It is read once and never written. Raises InputError unless it can boot and print."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            if path.stat().st_size > _LARGEST_IMAGE:
                raise InputError("it is larger than 2 GiB")
            self._image = hfs.bare_volume(path.read_bytes())
            _check_boots(self._image)
            volume = hfs.read_volume(self._image)
            self._folder, self._system = _find_system(volume)
            # The version's text will not do, as a translated System's is like "D1-8.1".
            self.major = int.from_bytes(self._system.get((b"vers", 1), b"")[:1])
            self._driver = self._find_driver(volume)
            self.driver_name = self._driver[-1]
            self.driver_version = _version(_resources(volume[self._driver]))
        except OSError as error:
            raise InputError(f"the disk {path} cannot be read: {error.strerror}") from None
        except InputError as error:
            raise InputError(f"the disk {path} cannot be used: {error}") from None

    def copy_with(self, files: hfs.Files, printer: tuple[str, str] | None = None) -> bytes:
        """A volume that starts the application. `printer` is an AppleTalk name and type."""
        volume = hfs.read_volume(self._image)
        folder = volume[self._folder]
        for path, file in [*hfs.walk_files(volume)]:
            if path[-1] == RESULTS:
                del volume[path]  # or an old run's would pass for this one's
            elif path[-1] == PRINT_RECORD:
                folder[PRINT_RECORD] = volume.pop(path, file)
        if taken := [name for name in files if name in folder and name != APPLICATION]:
            raise InputError(f"the System Folder of {self._path} already has a {taken[0]!r}")
        hfs.put(folder, files)
        if printer is not None:
            self._choose(volume[self._driver], *printer)
        boot_blocks = bytearray(self._image[: hfs.BOOT_BLOCKS])
        if self.major >= 7:
            self._add_startup_item(folder)
            image = hfs.write_volume(volume, _SPARE)
        else:
            boot_blocks[_FIRST_APPLICATION] = hfs.pascal_string(APPLICATION).ljust(16, b"\0")
            image = hfs.write_volume(volume, _SPARE, (*self._folder, APPLICATION))
        try:
            _check_boots(image)
        except InputError as error:
            raise InputError(f"the copy of {self._path} is refused: {error}") from None
        # machfs makes new boot blocks and guesses at the Finder's name. These are known to work.
        return bytes(boot_blocks) + image[hfs.BOOT_BLOCKS :]

    def _find_driver(self, volume: hfs.Folder) -> hfs.Where:
        name = hfs.pascal_text(self._system.get((b"STR ", _CHOSEN), b""))
        if not name:
            raise InputError("no printer is chosen; start from it once and use the Chooser")
        for place in ((*self._folder, self._special(b"extn")), self._folder):
            if isinstance(volume.get(place), machfs.Folder | machfs.Volume) and isinstance(
                volume[place].get(name), machfs.File
            ):
                return (*place, name)
        raise InputError(f"the chosen driver, {name!r}, is not in its System Folder")

    def _special(self, kind: bytes) -> str:
        """A folder's name in this System's language."""
        table, at = self._system.get((b"fld#", 0), b""), 0
        while at + 8 <= len(table):
            if table.startswith(kind, at):
                return hfs.pascal_text(table[at + 7 :])
            at += 8 + table[at + 7] + table[at + 7] % 2
        return _FOLDERS[kind]

    def _add_startup_item(self, folder: hfs.Folder) -> None:
        """The user's own items are left out, as any of them could wait for a click."""
        alias = machfs.File()
        alias.flags, alias.aliastarget = _ALIAS, folder[APPLICATION]
        items = folder[self._special(b"strt")] = machfs.Folder()
        items[APPLICATION] = alias

    def _choose(self, driver: Any, name: str, kind: str) -> None:
        resources = [*parse_file(driver.rsrc)] if driver.rsrc else []
        papa = next((one for one in resources if (one.type, one.id) == (b"PAPA", _CHOSEN)), None)
        if papa is None:
            raise InputError(
                f"the driver {self.driver_name!r} on {self._path} does not print over AppleTalk"
            )
        # The zone * and an address of zero make the driver look the name up on its own cable.
        names = b"".join(map(hfs.pascal_string, (name, kind, "*")))
        papa.data[:_PAPA_NAMES] = names.ljust(_PAPA_NAMES, b"\0")
        driver.rsrc = make_file(resources, align=2)


def _check_boots(image: bytes) -> None:
    if not image.startswith(_BOOT_SIGNATURE):
        raise InputError("it would not boot, as it has no boot blocks")
    if not any(image[_BLESSED_FOLDER : _BLESSED_FOLDER + 4]):
        raise InputError("it would not boot, as no System Folder is blessed")


def _find_system(volume: hfs.Folder) -> tuple[hfs.Where, Resources]:
    files = [*hfs.walk_files(volume)]
    with_finder = {path[:-1] for path, file in files if file.type == b"FNDR"}
    systems = {
        path[:-1]: resources
        for path, file in files
        if file.type.upper() == b"ZSYS" and path[:-1] in with_finder
        if (b"boot", 1) in (resources := _resources(file))
    }
    if not systems:
        raise InputError("it would not boot, as no folder has both a System and a Finder")
    if len(systems) > 1:
        names = " and ".join(repr(":".join(path)) for path in systems)
        raise InputError(f"it has more than one System Folder: {names}")
    return systems.popitem()


def _resources(file: Any) -> Resources:
    return resources_of(Forks(b"", bytes(file.rsrc)))


def _version(resources: Resources) -> str:
    """The short text of 'vers' 1, or else its number."""
    version = resources.get((b"vers", 1), b"")
    if len(version) < 2:
        return ""
    major, minor = struct.unpack_from("BB", version)
    return hfs.pascal_text(version[6:]) or f"{major:x}.{minor >> 4}.{minor & 15}"
