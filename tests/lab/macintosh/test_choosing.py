"""A driver is found on untouched disks, and chosen on the copy as the Chooser would."""

import pytest

from inkproof.harness.drivers import Placement
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LEGAL
from inkproof.harness.quickdraw import Canvas
from inkproof.lab.macintosh import chooser, hfs
from inkproof.lab.macintosh.application import printing_files, workload_in
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.macintosh.workload import joined, workload_of
from support.toolbox_disks import (
    additions_volume,
    driver_file,
    mac_file,
    system_volume,
    write_disk,
)
from support.toolbox_macintosh import chosen_driver

WORK = workload_of([[[Placement(Canvas(10, 10).picture)]]])
FILES = printing_files(WORK, shut_down=True)


def system_disk(folder, volume, choose="", *more):
    disks = [write_disk(folder / f"more {n}", one) for n, one in enumerate(more)]
    return SystemDisk(write_disk(folder / "start", volume), choose, disks)


@pytest.mark.parametrize("major", [6, 7])
def test_a_driver_on_another_floppy_is_installed_and_chosen(tmp_path, major):
    system = system_disk(tmp_path, system_volume(major, ""), "laser  WRITER", additions_volume())
    copy = hfs.read_volume(system.copy_with(FILES, ("Ours", "LaserWriter")))
    driver = chosen_driver(copy)
    assert (system.driver.name, system.driver.version) == ("Laser Writer", "B1-7.0")
    assert b"B1-7.0" in driver[b"vers", 1]
    assert driver[b"PAPA", -8192].startswith(b"\4Ours")
    assert driver[b"PREC", 127] == b"\x80\0\0\0"
    folder = copy["System Folder"]["Add-ons"] if major == 7 else copy["System Folder"]
    assert folder["Prep"].data == b"its dictionary"


def test_a_copy_takes_nothing_from_an_earlier_one(tmp_path):
    system = system_disk(tmp_path, system_volume(), "Laser Writer", additions_volume())
    system.copy_with(FILES, ("Ours", "LaserWriter"))
    driver = chosen_driver(hfs.read_volume(system.copy_with(FILES)))
    assert driver[b"PAPA", -8192].startswith(b"\6Office")
    assert driver[b"PSEL", -8192] == b"\0\1 and more"


@pytest.mark.parametrize(
    ("choose", "version"),
    [
        ("Stand-in Writer", "B1-7.0"),
        ("stand-in writer 7.0", "B1-7.0"),
        ("Stand-in Writer 5.2", "5.2"),
        ("Stand-in Writer 1.2.3", "1.2.3"),
        ("", "1.2.3"),
    ],
)
def test_a_version_picks_among_drivers_of_one_name(tmp_path, choose, version):
    more = additions_volume("Stand-in Writer"), additions_volume("Stand-in Writer", version="5.2")
    system = system_disk(tmp_path, system_volume(), choose, *more)
    printing = chosen_driver(hfs.read_volume(system.copy_with(FILES)))
    assert (system.driver.version, version.encode() in printing[b"vers", 1]) == (version, True)


@pytest.mark.parametrize(("major", "name"), [(6, "Stand-in Writer"), (7, "Other")])
def test_the_driver_named_is_the_one_that_the_system_would_open(tmp_path, major, name):
    volume = system_volume(major)
    volume["System Folder"]["Other"] = driver_file()
    choice = chooser.choice_of_driver(volume, ("System Folder", "Other"), 7)
    alias = mac_file(b"????", [(b"alis", -8192, choice[b"alis", -8192])])
    hfs.set_resources(volume["System Folder"]["System"], hfs.whole_resources(alias))
    assert system_disk(tmp_path, volume).driver.name == name


@pytest.mark.parametrize(("device", "size"), [(b"\x63", "069003fc"), (b"\1", "052803fc")])
def test_only_a_stylewriters_driver_needs_the_paper_as_its_default(tmp_path, device, size):
    record = (bytes(24) + device + bytes.fromhex("02052803fc")).ljust(120, b"\0")
    more = additions_volume(more=[(b"PREC", 0, record)])
    copy = system_disk(tmp_path, system_volume(), "Laser Writer", more).copy_with(
        FILES, None, LEGAL
    )
    assert chosen_driver(hfs.read_volume(copy))[b"PREC", 0][26:30].hex() == size


def test_only_the_standard_fonts_that_the_system_lacks_are_added(tmp_path):
    system = system_disk(tmp_path, system_volume(), "", additions_volume())
    copy = hfs.read_volume(system.copy_with(FILES))
    held = hfs.resources_in(copy["System Folder"]["System"].rsrc)
    fonts = {number for kind, number in held if kind in (b"FOND", b"NFNT", b"sfnt")}
    assert fonts == {4, 521, 21, 900, 901}


def test_the_drivers_preferences_are_dropped_and_no_others(tmp_path):
    volume = system_volume()
    for name, creator in (("Its", b"test"), ("Another's", b"else")):
        volume["System Folder"][name] = mac_file(b"Pref")
        volume["System Folder"][name].creator = creator
    folder = hfs.read_volume(system_disk(tmp_path, volume).copy_with(FILES))["System Folder"]
    assert ("Its" in folder, "Another's" in folder) == (False, True)


def test_a_driver_that_is_not_there_is_answered_with_those_that_are(tmp_path):
    with pytest.raises(InputError, match=r"'Laser Writer 7\.0', 'Stand-in Writer 1\.2\.3'"):
        system_disk(tmp_path, system_volume(), "StyleWriter", additions_volume())


def test_a_bad_disk_among_the_others_is_named(tmp_path):
    (tmp_path / "junk").write_bytes(b"junk")
    with pytest.raises(InputError, match="junk cannot be used: it holds no HFS"):
        SystemDisk(write_disk(tmp_path / "start", system_volume()), "", [tmp_path / "junk"])


def test_jobs_share_a_start_unless_one_name_would_have_two_meanings():
    first, second = (WORK._replace(strings={(b"STR ", 1): text}) for text in (b"\1a", b"\1b"))
    both = joined(first, WORK)
    assert workload_in(printing_files(both, shut_down=True)) == both
    assert (len(both.jobs), joined(first, second)) == (2, None)
