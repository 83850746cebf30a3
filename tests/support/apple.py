"""A folder with the user's own emulators, ROMs and disks, and the benches that it makes possible.

Only the emulators are known by name. The rest is told apart by what it holds.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.driver_files import driver_named, drivers_on
from inkproof.lab.macintosh.system import SystemDisk

INKPROOF = [sys.executable, "-c", "from inkproof.lab.cli import main; main()"]
_ONLY_LOOPBACK = 'ip link set lo up multicast on && ip route add 239.0.0.0/8 dev lo && exec "$@"'
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c", _ONLY_LOOPBACK, "sh"]


class Computer(NamedTuple):
    """A ROM begins with its checksum."""

    runner: str
    program: str
    rom: str
    checksums: tuple[str, ...]
    system: int


PLUS = Computer("minivmac", "minivmac-plus", "Macintosh Plus", ("4d1f8172", "4d1eeae1"), 6)
II = Computer("minivmac", "minivmac-ii", "Macintosh II", ("9779d2c4", "97851db6", "97221136"), 7)
QUADRA = Computer("basilisk", "BasiliskII", "Quadra 650", ("f1acad13", "f1a6f343"), 7)

DRIVERS = {
    "LaserWriter 5.2": (PLUS, "laserwriter-iint"),
    "LaserWriter 7.0": (PLUS, "laserwriter-iint"),
    "LaserWriter 8 8.3.4": (II, "laserwriter-iint"),
    "AppleTalk ImageWriter 2.7": (PLUS, "imagewriter-ii"),
    "LQ AppleTalk ImageWriter 2.0": (PLUS, "imagewriter-lq"),
    "ImageWriter 7.0.1": (QUADRA, "imagewriter-ii"),
    "LQ ImageWriter 7.0": (QUADRA, "imagewriter-lq"),
    "StyleWriter 1200 2.1.1": (QUADRA, "stylewriter-1200"),
}


class MissingError(Exception):
    pass


class Collection:
    def __init__(self, folder):
        self._folder = Path(folder).expanduser().resolve()
        self._files = sorted(path for path in self._folder.rglob("*") if path.is_file())
        self._drivers, self._systems = [], {}
        for path in self._files:
            with suppress(InputError):
                self._drivers += drivers_on(hfs.read_volume(path.read_bytes()), path)
        # The smallest disk of each System is the least likely to have been prepared.
        for path in sorted(self._files, key=os.path.getsize) if self._drivers else ():
            with suppress(InputError):
                any_driver = self._drivers[0]
                major = SystemDisk(path, any_driver.name, [any_driver.disk]).major
                self._systems.setdefault(major, path)

    def bench(self, driver, place):
        """Writes a bench file there and gives its path, or says all that is missing."""
        computer, model = DRIVERS[driver]
        disk = None
        with suppress(InputError):
            disk = driver_named(driver, self._drivers).disk
        found = {
            f"the program {computer.program}": self._first(lambda p: p.name == computer.program),
            f"a {computer.rom} ROM": self._first(lambda p: _start_of(p) in computer.checksums),
            f"a disk that starts System {computer.system}": self._systems.get(computer.system),
            f"a disk with {driver}": disk,
        }
        if missing := [what for what, path in found.items() if path is None]:
            raise MissingError(f"{self._folder} lacks {', and '.join(missing)}")
        program, rom, system, disk = (json.dumps(str(path)) for path in found.values())
        (path := place / "bench.toml").write_text(
            f'[printers.unit]\nmodel = "{model}"\nuri = "virtual:serial"\n'
            f'[printers.unit.driver]\nrunner = "{computer.runner}"\nprogram = {program}\n'
            f'rom = {rom}\ndisk = {system}\nmore_disks = [{disk}]\nchoose = "{driver}"\n'
            '[scanner]\nuri = "simulated"\n'
        )
        return path

    def _first(self, fits):
        return next(filter(fits, self._files), None)


def _start_of(path):
    with path.open("rb") as file:
        return file.read(4).hex()


def run_catalogue(bench):
    """Mini vMac multicasts, so it is given a network of its own.

    Basilisk II has none at all, and would fail to start as the namespace's make-believe root.
    """
    isolated = ISOLATED * ('runner = "minivmac"' in bench.read_text())
    command = [*isolated, *INKPROOF, "run", "--bench", bench, "--out", bench.parent / "runs"]
    return subprocess.run(command, capture_output=True, text=True, timeout=3600)
