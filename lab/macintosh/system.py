"""The user's System disk, and copies of it that have a driver chosen and start the application."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from pathlib import Path

import machfs
from macresources import Resource

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER, Paper
from inkproof.harness.quickdraw.containers import Resources
from inkproof.lab.macintosh import chooser, hfs
from inkproof.lab.macintosh.application import APPLICATION, PRINT_RECORD, RESULTS
from inkproof.lab.macintosh.driver_files import DriverFile, driver_named, drivers_on, listed
from inkproof.lab.macintosh.settings import default_paper
from inkproof.lab.macintosh.suitcases import fonts_lacking, suitcases_in

_LARGEST_IMAGE = 2**31
_SPARE = 8 * 2**20  # for spool files, and the desktop database that the Finder rebuilds
_BOOT_SIGNATURE = b"LK"
_FIRST_APPLICATION = slice(0x5A, 0x6A)
_BLESSED_FOLDER = hfs.BOOT_BLOCKS + 92
_ALIAS = 0x8000
_FOLDERS = {b"strt": "Startup Items", b"extn": "Extensions"}
_PREFERENCES = b"Pref"


class SystemDisk:
    """It is read once and never written. Raises InputError unless it can boot and print.

    The driver to `choose` is sought on `more_disks` in their order, and then on this one.
    """

    def __init__(self, path: Path, choose: str = "", more_disks: Sequence[Path] = ()) -> None:
        self._path = path
        with _blaming(path):
            self._image = _read(path)
            _check_boots(self._image)
            volume = hfs.read_volume(self._image)
            self._system_file, self._system = _find_system(volume)
            self._folder = self._system_file[:-1]
            own = drivers_on(volume, path, self._folder)
        # The version's text will not do, as a translated System's is like "D1-8.1".
        self.major = int.from_bytes(self._system.get((b"vers", 1), b"")[:1])
        self.has_print_record = any(path[-1] == PRINT_RECORD for path, _ in hfs.walk_files(volume))
        offered, suitcases = [], []
        for other in more_disks:
            with _blaming(other):
                more = hfs.read_volume(_read(other))
                offered += drivers_on(more, other)
                suitcases += suitcases_in(more)
        installed = [volume[self._system_file], *suitcases_in(volume[self._folder])]
        self._fonts = fonts_lacking(installed, suitcases)
        self.driver = driver_named(choose, offered + own) if choose else self._chosen(own, offered)

    def copy_with(
        self, files: hfs.Files, printer: tuple[str, str] | None = None, paper: Paper = LETTER
    ) -> bytes:
        """A volume that starts the application. `printer` is an AppleTalk name and type."""
        volume = hfs.read_volume(self._image)
        folder = volume[self._folder]
        creator = self.driver.files[self.driver.name].creator
        for path, file in [*hfs.walk_files(volume)]:
            # An old run's results would pass for this one's. LaserWriter 8 refuses a printer that
            # its preferences lack, and without any it makes them for the chosen one.
            if path[-1] == RESULTS or (file.type, file.creator) == (_PREFERENCES, creator):
                del volume[path]
            elif path[-1] == PRINT_RECORD:
                folder[PRINT_RECORD] = volume.pop(path, file)
        if taken := [name for name in files if name in folder and name != APPLICATION]:
            raise InputError(f"the System Folder of {self._path} already has a {taken[0]!r}")
        hfs.put(folder, files)
        self._choose(volume, printer, paper)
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

    def _chosen(self, own: list[DriverFile], offered: list[DriverFile]) -> DriverFile:
        name = chooser.chosen_driver(self._system, self.major)
        for driver in own + offered:
            if driver.name.casefold() == name.casefold():
                return driver
        lack = f"the chosen driver, {name!r}, is not on it" if name else "no printer is chosen"
        raise InputError(
            f"the disk {self._path} cannot be used: {lack}; use the Chooser, or set choose to a "
            f"driver on the disks, {listed(own + offered)}"
        )

    def _choose(self, volume: hfs.Folder, printer: tuple[str, str] | None, paper: Paper) -> None:
        """Even a driver that is chosen already, so that none but the one named can print."""
        driver, place = self.driver, self._folder
        if printer is not None and not chooser.prints_over_appletalk(driver.resources):
            raise InputError(
                f"the driver {driver.name!r} on {driver.disk} does not print over AppleTalk"
            )
        if self.major >= 7:
            place = (*place, self._special(b"extn"))
            if place not in volume:
                volume[place] = machfs.Folder()
        for name, file in driver.files.items():
            volume[place][name] = copy(file)
        choice = chooser.choice_of_printer(driver.resources, printer)
        choice |= default_paper(driver.resources, paper)
        hfs.set_resources(volume[place][driver.name], _as_new(choice))
        choice = chooser.choice_of_driver(volume, (*place, driver.name), self.major)
        hfs.set_resources(volume[self._system_file], _as_new(choice) + self._fonts)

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


@contextmanager
def _blaming(disk: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"the disk {disk} cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"the disk {disk} cannot be used: {error}") from None


def _read(path: Path) -> bytes:
    if path.stat().st_size > _LARGEST_IMAGE:
        raise InputError("it is larger than 2 GiB")
    return hfs.bare_volume(path.read_bytes())


def _check_boots(image: bytes) -> None:
    if not image.startswith(_BOOT_SIGNATURE):
        raise InputError("it would not boot, as it has no boot blocks")
    if not any(image[_BLESSED_FOLDER : _BLESSED_FOLDER + 4]):
        raise InputError("it would not boot, as no System Folder is blessed")


def _find_system(volume: hfs.Folder) -> tuple[hfs.Where, Resources]:
    files = [*hfs.walk_files(volume)]
    with_finder = {path[:-1] for path, file in files if file.type == b"FNDR"}
    systems = {
        path[:-1]: (path, resources)
        for path, file in files
        if file.type.upper() == b"ZSYS" and path[:-1] in with_finder
        if (b"boot", 1) in (resources := hfs.resources_in(file.rsrc))
    }
    if not systems:
        raise InputError("it would not boot, as no folder has both a System and a Finder")
    if len(systems) > 1:
        names = " and ".join(repr(":".join(path)) for path in systems)
        raise InputError(f"it has more than one System Folder: {names}")
    return systems.popitem()[1]


def _as_new(resources: Resources) -> list[Resource]:
    return [Resource(kind, number, data=data) for (kind, number), data in resources.items()]
