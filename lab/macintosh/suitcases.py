"""Apple's standard fonts, for a System that comes without them."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any

from inkproof.lab.macintosh import hfs

_SUITCASE = b"FFIL"
_APPLES_FAMILIES = range(35)  # from Chicago to New Century Schoolbook
_ASSOCIATIONS = 52


def suitcases_in(folder: hfs.Folder) -> list[Any]:
    return [file for _, file in hfs.walk_files(folder) if file.type == _SUITCASE]


def fonts_lacking(installed: Iterable[Any], suitcases: Iterable[Any]) -> list[Any]:
    """The resources of each family that is in a suitcase, and in none of the `installed` files."""
    present = {key for file in installed for key in hfs.resources_in(file.rsrc)}
    wanted = []
    for suitcase in suitcases:
        held = {(one.type, one.id): one for one in hfs.whole_resources(suitcase)}
        for (kind, number), family in held.items():
            if kind == b"FOND" and number in _APPLES_FAMILIES:
                keys = {(kind, number), *_members(bytes(family.data))} & held.keys()
                if not keys & present:
                    present |= keys
                    wanted += [held[key] for key in sorted(keys)]
    return wanted


def _members(family: bytes) -> Iterator[tuple[bytes, int]]:
    """A size of 0 is an outline. A bitmap may be of either of two types."""
    count = int.from_bytes(family[_ASSOCIATIONS : _ASSOCIATIONS + 2], signed=True) + 1
    table = family[_ASSOCIATIONS + 2 :][: 6 * count]
    for size, _, number in struct.iter_unpack(">3h", table[: len(table) - len(table) % 6]):
        yield from ((kind, number) for kind in ((b"NFNT", b"FONT") if size else (b"sfnt",)))
