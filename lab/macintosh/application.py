"""Wraps the assembled guest code and its workload into Macintosh files."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from importlib.resources import files
from itertools import count, takewhile

from macresources import Resource, make_file

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.quickdraw.containers import Resources
from inkproof.lab.macintosh.hfs import Files, MacFile, resources_in
from inkproof.lab.macintosh.settings import settings_resource
from inkproof.lab.macintosh.workload import CREATOR, STRING_TYPES, Drawing, Workload

# guest.s has these two names too.
RESULTS = "inkproof results"
PRINT_RECORD = "inkproof record"
APPLICATION = "Print Sheets"
RECORDER = "Save Print Record"

_FIRST_ID = 128
_LOCKED_AND_PRELOADED = 0x14
_LARGEST_FORK = 15 * 2**20  # a resource's offset has 24 bits
# One entry, at the start of segment 1, with 1,024 bytes for variables below A5.
_JUMP_TABLE = struct.pack(">4I4H", 40, 1024, 8, 32, 0, 0x3F3C, 1, 0xA9F0)
_CLEAN_32_BIT = 0x0080
# Drivers work in the application's memory.
_LEAST_MEMORY, _WANTED_MEMORY = 512 * 1024, 1536 * 1024
_COUNT, _DRAWING = struct.Struct(">H"), struct.Struct(">h8s")


class _Mode(IntEnum):
    QUIT = 0
    SHUT_DOWN = 1
    ASK = 2


def guest_code() -> bytes:
    return bytes.fromhex((files(__package__) / "guest.txt").read_text("ascii"))


def printing_files(
    work: Workload, paper: Paper | None = None, *, shut_down: bool, chooser: bool = False
) -> dict[str, MacFile]:
    """The application that does this work, and the files that belong beside it.

    With `chooser`, it first runs the driver's part of the Chooser.
    """
    own: Resources = {(b"inkS", _FIRST_ID): settings_resource(paper)}
    if chooser:
        own[b"inkC", _FIRST_ID] = b"\0"
    picture_ids = count(_FIRST_ID)
    for number, job in enumerate(work.jobs, _FIRST_ID):
        plan = _COUNT.pack(len(job))
        for page in job:
            plan += _COUNT.pack(len(page))
            for drawing, picture_id in zip(page, picture_ids, strict=False):
                own[b"PICT", picture_id] = drawing.picture
                plan += _DRAWING.pack(picture_id, drawing.destination)
        own[b"inkJ", number] = plan
    mode = _Mode.SHUT_DOWN if shut_down else _Mode.QUIT
    return work.beside | {
        APPLICATION: _application(mode, own | work.strings),
        RESULTS: MacFile(b"TEXT", b"ttxt"),  # made here so that SimpleText opens it
    }


def workload_in(files: Files) -> Workload:
    """What `printing_files` was given, in this release or an earlier one."""
    own = resources_in(files[APPLICATION].resource)
    plans = takewhile(bool, (own.get((b"inkJ", number), b"") for number in count(_FIRST_ID)))
    return Workload(
        [[*_pages(plan, own)] for plan in plans],
        {key: data for key, data in own.items() if key[0] in STRING_TYPES},
        {name: file for name, file in files.items() if name not in (APPLICATION, RESULTS)},
    )


def recorder() -> MacFile:
    """The application that shows the driver's two dialogs, and saves the answers."""
    return _application(_Mode.ASK, {})


def _pages(plan: bytes, own: Resources) -> Iterator[list[Drawing]]:
    at = _COUNT.size
    while at < len(plan):
        start = at + _COUNT.size
        at = start + _COUNT.unpack_from(plan, at)[0] * _DRAWING.size
        drawn = _DRAWING.iter_unpack(plan[start:at])
        yield [Drawing(own[b"PICT", number], destination) for number, destination in drawn]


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
    return MacFile(b"APPL", CREATOR, resource=bytes(make_file(resources, align=2)))
