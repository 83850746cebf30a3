"""HFS volumes as trees of files, and the gaps in what machfs does for them."""

import struct
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import machfs
from macresources import make_file, parse_file

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.containers import Forks, Resources, resources_of

BOOT_BLOCKS = 1024
_BLOCK = 512
_SIGNATURE = b"BD"
_DISK_COPY_HEADER = 84
LONGEST_NAME = 31
_FLOPPIES = (800 * 1024, 1440 * 1024)
_SECONDS_1904_TO_1970 = 2082844800

Folder = Any  # machfs has no types. Its folders map names, or tuples of them, to items.
Where = tuple[str, ...]


@dataclass(frozen=True)
class MacFile:
    type: bytes
    creator: bytes
    data: bytes = b""
    resource: bytes = b""


Files = Mapping[str, MacFile]


def bare_volume(image: bytes) -> bytes:
    """Without the Disk Copy 4.2 header or the partition map that may come first."""
    starts = [0, _DISK_COPY_HEADER]
    if image.startswith(b"ER"):
        starts += range(_BLOCK, len(image), _BLOCK)
    for start in starts:
        if image.startswith(_SIGNATURE, start + BOOT_BLOCKS):
            return image[start:]
    raise InputError("it holds no HFS volume (MFS, HFS Plus and packed images cannot be read)")


def read_volume(image: bytes) -> Folder:
    bare = bare_volume(image)
    volume = machfs.Volume()
    try:
        volume.read(bare)
        volume.name = name_of(bare)  # which machfs leaves out
    except (ArithmeticError, LookupError, TypeError, ValueError, struct.error):
        raise InputError("its HFS volume is damaged or cut off") from None
    return volume


def name_of(bare: bytes) -> str:
    return pascal_text(bare[BOOT_BLOCKS + 36 : BOOT_BLOCKS + 64])


def new_volume(name: str) -> Folder:
    volume = machfs.Volume()
    volume.name, volume.crdate, volume.mddate = name, _now(), _now()
    return volume


def write_volume(volume: Folder, spare: int, start_with: Where | None = None) -> bytes:
    """With at least `spare` bytes free. A volume that fits a floppy has a floppy's size."""
    sizes = [len(fork) for _, file in walk_files(volume) for fork in (file.data, file.rsrc)]
    contents = sum(sizes) + spare
    # Each fork wastes up to an allocation block, and a volume has 65,536 of those at most.
    waste = 2 * _BLOCK + contents // 30_000
    needed = contents + contents // 100 + (len(sizes) + 64) * waste
    size = next((size for size in _FLOPPIES if size >= needed), needed + -needed % _BLOCK)
    try:
        return bytes(volume.write(size, startapp=start_with))
    except (machfs.BadNameError, machfs.OutOfSpaceError) as error:
        raise InputError(f"the volume cannot be written: {error!r}") from None


def put(folder: Folder, files: Files) -> None:
    for name, file in files.items():
        if not 0 < len(name) <= LONGEST_NAME or ":" in name:
            raise InputError(f"{name!r} cannot be the name of a Macintosh file")
        item = folder[name] = machfs.File()
        item.type, item.creator = file.type, file.creator
        item.data, item.rsrc = file.data, file.resource
        item.crdate = item.mddate = _now()


def walk_files(folder: Folder) -> Iterator[tuple[Where, Any]]:
    return ((path, item) for path, item in folder.iter_paths() if isinstance(item, machfs.File))


def files_in(folder: Folder) -> dict[str, MacFile]:
    """Those at the top, and not those in folders."""
    return {
        path[0]: MacFile(file.type, file.creator, bytes(file.data), bytes(file.rsrc))
        for path, file in walk_files(folder)
        if len(path) == 1
    }


def resources_in(fork: bytes) -> Resources:
    return resources_of(Forks(b"", bytes(fork)))


def whole_resources(file: Any) -> list[Any]:
    """As macresources has them, with their names and attributes. A damaged fork has none."""
    try:
        return [*parse_file(file.rsrc)] if resources_in(file.rsrc) else []
    except (LookupError, ValueError, struct.error):
        return []


def set_resources(file: Any, resources: Sequence[Any]) -> None:
    """One that is there already keeps its name and attributes."""
    held = {(one.type, one.id): one for one in whole_resources(file)}
    for new in resources:
        held.setdefault((new.type, new.id), new).data = new.data
    file.rsrc = make_file(held.values(), align=2)


def pascal_text(data: bytes) -> str:
    return data[1 : 1 + data[0]].decode("mac_roman") if data else ""


def pascal_string(text: str) -> bytes:
    codes = text.encode("mac_roman")
    return bytes([len(codes)]) + codes


def _now() -> int:
    return (int(time.time()) + _SECONDS_1904_TO_1970) % 2**32
