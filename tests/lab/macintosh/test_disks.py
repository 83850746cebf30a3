"""Our disks, as hfsutils reads them, and copies of System disks."""

import os
import shutil
import subprocess

import machfs
import pytest

from inkproof.fixtures import resources
from inkproof.harness.drivers import Placement
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas
from inkproof.harness.quickdraw.containers import Forks, resources_of, unwrap
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import (
    APPLICATION,
    PRINT_RECORD,
    RESULTS,
    guest_code,
    printing_files,
)
from inkproof.lab.macintosh.results import Results, results_on
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.macintosh.workload import workload_of
from support.benches import inkproof
from support.data import need
from support.toolbox import Toolbox
from support.toolbox_disks import PAPA_TAIL, mac_file, system_volume, write_disk

FILES = printing_files(workload_of([[[Placement(Canvas(10, 10).picture)]]]), shut_down=True)


class Hfsutils:
    def __init__(self, image):
        need(shutil.which("hmount"), "hfsutils is not installed")
        self._home = image.parent  # where it notes what is mounted
        self.mounted = self("hmount", image).decode()

    def __call__(self, *command):
        environment = os.environ | {"HOME": str(self._home)}
        return subprocess.check_output(command, env=environment, timeout=60)

    def file(self, name):
        """The type and creator, and both forks."""
        self("hcopy", "-m", f":{name}", self._home / "copied")
        wrapped = (self._home / "copied").read_bytes()
        return wrapped[65:73], unwrap(wrapped)


def test_hfsutils_reads_the_sheets_disk(tmp_path):
    done = inkproof("sheets", "--out", tmp_path / "out", "--disk", tmp_path / "sheets.dsk")
    assert done.exit_code == 0
    assert (tmp_path / "sheets.dsk").stat().st_size == 800 * 1024
    disk, picts = Hfsutils(tmp_path / "sheets.dsk"), [*(tmp_path / "out").glob("*.pict")]
    for pict in picts:
        assert disk.file(pict.stem) == (b"PICTttxt", Forks(pict.read_bytes()))
    kind, forks = disk.file(APPLICATION)
    carried = resources_of(forks)
    assert (kind, forks.data, carried[b"CODE", 1][4:]) == (b"APPLinkP", b"", guest_code())
    named = resources.resources()
    assert carried[b"STR#", 200] == named[b"STR#", 200]
    assert carried[b"STR ", 200] == named[b"STR ", 200]
    assert resources_of(disk.file(resources.FILE_NAME)[1]) == named

    mac = Toolbox(forks.resource).run()
    pages = [page for job in mac.printing.printed for page in job]
    assert sorted(picture for ((picture, _),) in pages) == sorted(
        pict.read_bytes()[512:] for pict in picts
    )
    assert len(mac.printing.printed) < len(pages), "some probes need several pages in a job"
    assert mac.ending == "quit"


@pytest.mark.parametrize("major", [6, 7])
def test_a_copy_starts_the_application_and_the_original_is_untouched(major, tmp_path):
    original = write_disk(tmp_path / "system.dsk", system_volume(major, startup="Startobjekte"))
    before, system = original.read_bytes(), SystemDisk(original)
    (tmp_path / "copy.dsk").write_bytes(image := system.copy_with(FILES))
    disk = Hfsutils(tmp_path / "copy.dsk")
    assert (system.driver.name, system.driver.version) == ("Stand-in Writer", "1.2.3")
    assert '"Test HD"' in disk.mounted
    assert disk.file("Letter")[1].data == b"Dear owner"
    assert disk.file(f"System Folder:{APPLICATION}")[1].resource == FILES[APPLICATION].resource
    folder_id = int(disk("hls", "-id", ":System Folder").split()[0])
    assert int.from_bytes(image[1116:1120]) == folder_id
    if major == 6:
        assert hfs.pascal_text(image[0x5A:]) == APPLICATION
        assert int.from_bytes(image[1120:1124]) == folder_id
    else:
        kind, alias = disk.file(f"System Folder:Startobjekte:{APPLICATION}")
        target = disk("hls", "-i", f":System Folder:{APPLICATION}").split()[0]
        assert kind == b"adrpinkP"
        assert int.from_bytes(resources_of(alias)[b"alis", 0][114:118]) == int(target)
        assert image[:1024] == before[:1024]
    assert original.read_bytes() == before


def test_the_copy_chooses_our_printer_takes_the_record_and_drops_old_results(tmp_path):
    volume = system_volume(6)
    volume[PRINT_RECORD] = mac_file(b"????", data=bytes(120))
    volume[RESULTS] = mac_file(b"TEXT", data=b"start\r1 0\rend\r")
    image = SystemDisk(write_disk(tmp_path / "disk", volume)).copy_with(FILES, ("Ours", "Kind"))
    files = hfs.files_in(hfs.read_volume(image)["System Folder"])
    papa = resources_of(Forks(b"", files["Stand-in Writer"].resource))[b"PAPA", -8192]
    assert papa == b"\4Ours\4Kind\1*".ljust(103, b"\0") + PAPA_TAIL
    assert files[PRINT_RECORD].data == bytes(120)
    assert results_on(image) == Results()


@pytest.mark.parametrize("header", [bytes(84), b"ER".ljust(96 * 512, b"\0")], ids=["dc42", "map"])
def test_a_volume_is_found_behind_a_header(header, tmp_path):
    (tmp_path / "disk").write_bytes(header + system_volume().write())
    assert SystemDisk(tmp_path / "disk").copy_with(FILES).startswith(b"LK")


def without_finder():
    volume = system_volume()
    boot = volume.write()[:1536]
    volume["System Folder", "Finder"].type = b"TEXT"
    return boot + volume.write()[1536:]


def with_two_systems():
    volume = system_volume()
    volume["Old"] = system_volume(6)["System Folder"]
    return volume.write()


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (lambda: b"", "no HFS volume"),
        (lambda: machfs.Volume().write(), "no boot blocks"),
        (lambda: b"LK" + machfs.Volume().write()[2:], "no System Folder is blessed"),
        (lambda: system_volume().write()[:4096], "damaged or cut off"),
        (without_finder, "both a System and a Finder"),
        (with_two_systems, "more than one System Folder"),
        (lambda: system_volume(driver="").write(), "use the Chooser"),
        (lambda: system_volume(driver="Gone").write(), "'Gone', is not on it"),
    ],
)
def test_a_disk_that_cannot_print_is_refused(image, message, tmp_path):
    (tmp_path / "disk").write_bytes(image())
    with pytest.raises(InputError, match=message):
        SystemDisk(tmp_path / "disk")


def test_a_copy_that_would_not_boot_is_refused(tmp_path):
    volume = system_volume()
    sound = volume.write()
    spoilt = sound.replace(b"\0\0\4\0LK", b"\0\0\4\0??")  # the System's own copy of its boot blocks
    assert spoilt != sound
    (tmp_path / "disk").write_bytes(spoilt)
    with pytest.raises(InputError, match=r"copy of .* is refused: it would not boot"):
        SystemDisk(tmp_path / "disk").copy_with(FILES)


def test_a_serial_driver_cannot_be_pointed_at_an_appletalk_printer(tmp_path):
    system = SystemDisk(write_disk(tmp_path / "disk", system_volume(appletalk=False)))
    with pytest.raises(InputError, match="does not print over AppleTalk"):
        system.copy_with(FILES, ("Ours", "LaserWriter"))


def test_sheets_writes_over_its_own_disk_and_no_other(tmp_path):
    system = write_disk(tmp_path / "system.dsk", system_volume())
    before, command = system.read_bytes(), ["sheets", "--survey", "--out", tmp_path, "--disk"]
    assert [inkproof(*command, tmp_path / "ours.dsk").exit_code for _ in range(2)] == [0, 0]
    assert "left as it is" in inkproof(*command, system).stderr
    assert system.read_bytes() == before
