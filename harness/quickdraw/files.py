"""Pictures on disk."""

from os import PathLike
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.containers import read_forks, resources_of
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.reader import find_picture, read_pict
from inkproof.harness.quickdraw.writer import write_pict


def load_picture(path: str | PathLike[str], *, resource: int | None = None) -> Picture:
    """Reads a picture by its content, whatever the file is called and however it is wrapped.

    A picture in the data fork comes before PICT resources, and of those the lowest ID comes
    first, unless `resource` gives one.
    """
    try:
        forks = read_forks(Path(path))
        if not any(forks):
            raise InputError("the file is empty")
        if resource is None and find_picture(forks.data):
            return read_pict(forks.data)
        found = {key[1]: data for key, data in resources_of(forks).items() if key[0] == b"PICT"}
        if resource is None:
            return read_pict(found[min(found)] if found else forks.data)
        if resource not in found:
            others = ", ".join(map(str, sorted(found))) or "none"
            raise InputError(f"there is no PICT resource {resource}; the file has {others}")
        return read_pict(found[resource])
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise


def save_picture(picture: Picture, path: str | PathLike[str]) -> None:
    Path(path).write_bytes(write_pict(picture))
