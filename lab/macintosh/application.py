"""Wraps the assembled guest code, the pictures and all that they name into Macintosh files."""

import re
import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum
from importlib.resources import files
from pathlib import Path

from macresources import Resource, make_file

from inkproof.harness.drivers import Placement
from inkproof.harness.drivers.document import Document
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Kind, write_pict
from inkproof.harness.quickdraw.comments import FileName, RecordError, ResourceName
from inkproof.harness.quickdraw.containers import Resources, read_forks, resources_of
from inkproof.lab.macintosh.hfs import MacFile

# guest.s has these two names too.
RESULTS = "inkproof results"
PRINT_RECORD = "inkproof record"
APPLICATION = "Print Sheets"
RECORDER = "Save Print Record"

_CREATOR = b"inkP"
_FIRST_ID = 128
_PICT_HEADER = 512
_LOCKED_AND_PRELOADED = 0x14
_LARGEST_FORK = 15 * 2**20  # a resource's offset has 24 bits
# One entry, at the start of segment 1, with 1,024 bytes for variables below A5.
_JUMP_TABLE = struct.pack(">4I4H", 40, 1024, 8, 32, 0, 0x3F3C, 1, 0xA9F0)
_CLEAN_32_BIT = 0x0080
# Drivers work in the application's memory. How much Apple's need is an assumption.
_LEAST_MEMORY, _WANTED_MEMORY = 512 * 1024, 1536 * 1024


class _Mode(IntEnum):
    QUIT = 0
    SHUT_DOWN = 1
    ASK = 2


def guest_code() -> bytes:
    return bytes.fromhex((files(__package__) / "guest.txt").read_text("ascii"))


def printing_files(
    jobs: Sequence[Document], resources: Path | None = None, *, shut_down: bool
) -> dict[str, MacFile]:
    """The application that prints these jobs, and the files that belong beside it.

    `resources` is the folder or file that holds what ResourcePS and PostScriptFile name.
    """
    own: Resources = {}
    placements: list[Placement] = []
    for number, job in enumerate(jobs, _FIRST_ID):
        plan = struct.pack(">H", len(job))
        for page in job:
            plan += struct.pack(">H", len(page))
            for placed in page:
                picture_id = _FIRST_ID + len(placements)
                placements.append(placed)
                own[b"PICT", picture_id] = write_pict(placed.picture)[_PICT_HEADER:]
                plan += struct.pack(">h", picture_id) + _destination(placed)
        own[b"inkJ", number] = plan
    strings, beside = _carried(placements, resources)
    return beside | {
        APPLICATION: _application(_Mode.SHUT_DOWN if shut_down else _Mode.QUIT, own | strings),
        RESULTS: MacFile(b"TEXT", b"ttxt"),  # made here so that SimpleText opens it
    }


def recorder() -> MacFile:
    """The application that shows the driver's two dialogs, and saves the answers."""
    return _application(_Mode.ASK, {})


def _application(mode: _Mode, own: Resources) -> MacFile:
    if sum(map(len, own.values())) > _LARGEST_FORK:
        raise InputError("the pictures pass the 15 MiB that a Macintosh application can hold")
    room = max(map(len, own.values()), default=0)
    size = struct.pack(">HII", _CLEAN_32_BIT, _WANTED_MEMORY + room, _LEAST_MEMORY + room)
    segment = struct.pack(">HH", 0, 1) + guest_code()
    resources = [
        Resource(b"CODE", 0, data=_JUMP_TABLE),
        Resource(b"CODE", 1, attribs=_LOCKED_AND_PRELOADED, data=segment),
        Resource(b"SIZE", -1, data=size),
        Resource(b"inkM", _FIRST_ID, data=struct.pack(">H", mode)),
        *(Resource(kind, number, data=data) for (kind, number), data in own.items()),
    ]
    return MacFile(b"APPL", _CREATOR, resource=bytes(make_file(resources, align=2)))


def _destination(placed: Placement) -> bytes:
    frame, left, top = placed.picture.frame, round(placed.x), round(placed.y)
    width, height = (max(round(side * placed.scale), 1) for side in (frame.width, frame.height))
    return struct.pack(">4h", top, left, top + height, left + width)


def _carried(
    placements: Sequence[Placement], source: Path | None
) -> tuple[Resources, dict[str, MacFile]]:
    """What cannot be found is left out, and the driver then does as it would."""
    names = [*_names(placements)]
    if source is None or not names:
        return {}, {}
    paths = sorted(source.iterdir()) if source.is_dir() else [source]
    paths = [path for path in paths if path == source or (path.is_file() and not path.is_symlink())]
    strings: Resources = {}
    beside = {}
    for name in names:
        if isinstance(name, FileName):
            last_part = re.split("[:/]", name.name)[-1]
            for path in reversed(paths):
                if last_part.casefold() in (path.name.casefold(), path.stem.casefold()):
                    beside[last_part] = MacFile(b"TEXT", _CREATOR, *read_forks(path))
        elif name.type in (b"STR ", b"STR#"):
            key = name.type, name.id
            held = (resources_of(read_forks(path)).get(key) for path in paths)
            if string := next(filter(None, held), None):
                strings[key] = string
    return strings, beside


def _names(placements: Sequence[Placement]) -> Iterator[FileName | ResourceName]:
    for comment in (comment for placed in placements for comment in placed.picture.comments()):
        if comment.kind in (Kind.PostScriptFile, Kind.ResourcePS):
            try:
                name = comment.record()
            except RecordError:
                continue
            if isinstance(name, FileName | ResourceName):
                yield name
