"""A disk and a ROM with the shape of Apple's, and nothing of Apple's in them."""

import struct

import machfs
from macresources import Resource, make_file

from inkproof.lab.macintosh.hfs import pascal_string

PAPA_TAIL = b"what a later driver keeps here"


def mac_file(kind, resources=(), data=b""):
    file = machfs.File()
    file.type, file.creator, file.data = kind, b"test", data
    file.rsrc = make_file([Resource(kind, id_, data=data) for kind, id_, data in resources])
    return file


def vers(major, text):
    return b"vers", 1, bytes([major, 0, 0x80, 0, 0, 0]) + pascal_string(text) + b"\0"


def driver_file(version="1.2.3", appletalk=True, more=()):
    """As it comes: printing in the background, and with no port picked."""
    papa = b"".join(map(pascal_string, ("Office", "LaserWriter", "Upstairs"))).ljust(103, b"\1")
    settings = [(b"PREC", 127, bytes(4)), (b"PSEL", -8192, b"\x7f\xff and more")]
    chosen = [(b"PAPA", -8192, papa + PAPA_TAIL)] * appletalk
    return mac_file(b"PRER", [vers(1, version), *settings, *chosen, *more])


def font_family(number, *members):
    """`members` are sizes and resource IDs."""
    table = b"".join(struct.pack(">3h", size, 0, id_) for size, id_ in members)
    fonts = [(b"NFNT" if size else b"sfnt", id_, b"of %d" % number) for size, id_ in members]
    return [(b"FOND", number, bytes(52) + (len(members) - 1).to_bytes(2) + table), *fonts]


def additions_volume(name="Laser Writer", **driver):
    """As an install floppy: no System, and the driver in a folder."""
    volume = machfs.Volume()
    volume.name, volume["Printing"] = "Additions", machfs.Folder()
    volume["Printing"][name] = driver_file(**{"version": "B1-7.0"} | driver)
    volume["Printing"]["Prep"] = mac_file(b"LROM", data=b"its dictionary")
    volume["Fonts"] = mac_file(
        b"FFIL",
        font_family(21, (0, 900), (12, 901))
        + font_family(4, (9, 902))
        + font_family(999, (9, 903)),
    )
    return volume


def system_volume(major=7, driver="Stand-in Writer", startup="Startup Items", appletalk=True):
    boot = (b"LK".ljust(0x5A, b"\0") + pascal_string("Finder")).ljust(1024, b"\0")
    folders = b"".join(
        kind + bytes(3) + pascal_string(name) + bytes(len(name) % 2)
        for kind, name in ((b"extn", "Add-ons"), (b"strt", startup))
    )
    system = [
        (b"boot", 1, boot),
        vers(major, f"D1-{major}.0"),
        *[(b"STR ", -8192, pascal_string(driver))] * bool(driver),
        *font_family(4, (9, 521)),
    ]
    volume, folder = machfs.Volume(), machfs.Folder()
    volume.name, volume["System Folder"] = "Test HD", folder
    volume["Letter"] = mac_file(b"TEXT", data=b"Dear owner")
    folder["System"] = mac_file(b"zsys", system + [(b"fld#", 0, folders)] * (major >= 7))
    folder["Finder"] = mac_file(b"FNDR")
    if major >= 7:
        folder["Add-ons"] = machfs.Folder()
    (folder["Add-ons"] if major >= 7 else folder)["Stand-in Writer"] = driver_file(
        appletalk=appletalk
    )
    return volume


def write_disk(path, volume):
    path.write_bytes(volume.write(800 * 1024))
    return path


def write_rom(path, kib):
    words = bytes(range(256)) * (4 * kib)
    total = sum(struct.unpack(f">{len(words) // 2 - 2}H", words[4:])) % 2**32
    path.write_bytes(total.to_bytes(4) + words[4:])
    return path
