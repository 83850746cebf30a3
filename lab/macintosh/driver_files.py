"""Finds a printer driver on Macintosh disks, with the files that it needs beside it."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.containers import Resources
from inkproof.lab.macintosh import hfs

_DRIVER_TYPES = (b"PRER", b"PRES")
_LASER_PREP = b"LROM"


class DriverFile(NamedTuple):
    """`files` are machfs's, by name: the driver itself, and Laser Prep if it has one."""

    name: str
    version: str
    resources: Resources
    files: dict[str, Any]
    disk: Path


def drivers_on(volume: hfs.Folder, disk: Path, first: hfs.Where = ()) -> list[DriverFile]:
    """Those inside the folder `first` lead the list."""
    everything = sorted(hfs.walk_files(volume), key=lambda found: found[0][: len(first)] != first)
    drivers = []
    for path, file in everything:
        if file.type in _DRIVER_TYPES:
            beside = {
                other_path[-1]: other
                for other_path, other in everything
                if other.type == _LASER_PREP and other.creator == file.creator
                if other_path[:-1] == path[:-1]
            }
            resources = hfs.resources_in(file.rsrc)
            files = beside | {path[-1]: file}
            drivers.append(DriverFile(path[-1], _version(resources), resources, files, disk))
    return drivers


def driver_named(wanted: str, drivers: Sequence[DriverFile]) -> DriverFile:
    """The first with this name, in any case. Failing that, with this name and version."""
    for spelling in (_by_name, _by_name_and_version):
        for driver in drivers:
            if " ".join(wanted.casefold().split()) == spelling(driver).casefold():
                return driver
    raise InputError(f"no driver {wanted!r} is on the disks, {listed(drivers)}")


def listed(drivers: Sequence[DriverFile]) -> str:
    names = ", ".join(sorted({repr(_by_name_and_version(driver)) for driver in drivers}))
    return f"which hold {names}" if names else "which hold none; add one under more_disks"


def _by_name(driver: DriverFile) -> str:
    return driver.name


def _by_name_and_version(driver: DriverFile) -> str:
    # A version's text may begin with its country, as in "B1-7.0".
    return f"{driver.name} {driver.version.rpartition('-')[2]}".strip()


def _version(resources: Resources) -> str:
    """The short text of 'vers' 1, or else its number."""
    version = resources.get((b"vers", 1), b"")
    if len(version) < 2:
        return ""
    major, minor = struct.unpack_from("BB", version)
    return hfs.pascal_text(version[6:]) or f"{major:x}.{minor >> 4}.{minor & 15}"
