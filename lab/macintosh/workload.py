"""What a Macintosh is to print: its jobs' pictures, and all that those name."""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.drivers import Placement
from inkproof.harness.drivers.document import Document
from inkproof.harness.quickdraw import Kind, write_pict
from inkproof.harness.quickdraw.comments import FileName, RecordError, ResourceName
from inkproof.harness.quickdraw.containers import Resources, read_forks, resources_of
from inkproof.lab.macintosh.hfs import MacFile
from inkproof.lab.macintosh.placing import destination_of

CREATOR = b"inkP"
STRING_TYPES = (b"STR ", b"STR#")

_PICT_HEADER = 512
# Well inside what a resource fork can hold: 16 MiB, and 2,727 resources.
_MOST_SHARED_BYTES, _MOST_SHARED_PICTURES = 8 * 2**20, 500


class Drawing(NamedTuple):
    """A 'PICT' resource, and the Rect to draw it in."""

    picture: bytes
    destination: bytes


class Workload(NamedTuple):
    """A job is a list of pages. `strings` are for ResourcePS, and `beside` for PostScriptFile."""

    jobs: list[list[list[Drawing]]]
    strings: Resources
    beside: dict[str, MacFile]


def workload_of(jobs: Sequence[Document], resources: Path | None = None) -> Workload:
    """`resources` is the folder or file that holds what ResourcePS and PostScriptFile name."""
    placements = [placed for job in jobs for page in job for placed in page]
    drawn = [[[*map(_drawing, page)] for page in job] for job in jobs]
    return Workload(drawn, *_carried(placements, resources))


def joined(first: Workload, second: Workload) -> Workload | None:
    """Both as one, unless they are too large or give one name two meanings."""
    both = Workload(
        first.jobs + second.jobs, first.strings | second.strings, first.beside | second.beside
    )
    sizes = [len(drawing.picture) for job in both.jobs for page in job for drawing in page]
    fits = sum(sizes) <= _MOST_SHARED_BYTES and len(sizes) <= _MOST_SHARED_PICTURES
    agree = all(both.strings[key] == string for key, string in first.strings.items()) and all(
        both.beside[name] == file for name, file in first.beside.items()
    )
    return both if fits and agree else None


def _drawing(placed: Placement) -> Drawing:
    # System 6 knows no picture with a resolution of its own, but any System scales a frame.
    picture = replace(placed.picture, frame=placed.picture.source, resolution=(72, 72))
    left, top, right, bottom = destination_of(placed)
    return Drawing(write_pict(picture)[_PICT_HEADER:], struct.pack(">4h", top, left, bottom, right))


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
                    beside[last_part] = MacFile(b"TEXT", CREATOR, *read_forks(path))
        elif name.type in STRING_TYPES:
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
