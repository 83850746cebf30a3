"""The files and resources that PostScriptFile and ResourcePS name.

A picture may come from anywhere, so it reaches only the folder or file that the user gives.
"""

import re
from itertools import count
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.comments import ResourceName
from inkproof.harness.quickdraw.containers import Forks, read_forks, resources_of

_FIRST_POST = 501
_SKIP, _TEXT, _BINARY, _END_OF_FILE, _DATA_FORK, _STOP = range(6)


def read_file(source: Path | None, name: str, *, plain: bool) -> bytes:
    """A Macintosh driver sends the file's POST resources. A IIgs driver sends the file itself."""
    last_part = re.split("[:/]", name)[-1].casefold()
    for path in _files(source, f"the file {name!r}"):
        if last_part in (path.name.casefold(), path.stem.casefold()):
            forks = read_forks(path)
            return forks.data if plain else _post_resources(forks, name)
    raise InputError(f"{source} has no file {name!r}")


def read_string(source: Path | None, name: ResourceName) -> bytes:
    wanted = f"the resource {name.type.decode('mac_roman')!r} {name.id}"
    if name.type not in (b"STR ", b"STR#"):
        raise InputError(f"{wanted} is not a string")
    for path in _files(source, wanted):
        data = resources_of(read_forks(path)).get((name.type, name.id))
        if data is not None:
            strings = _pascal_strings(data if name.type == b"STR " else data[2:])
            index = 1 if name.type == b"STR " else name.index
            if not 1 <= index <= len(strings):
                raise InputError(f"{wanted} has no string {index}")
            return strings[index - 1]
    raise InputError(f"{source} does not hold {wanted}")


def _files(source: Path | None, wanted: str) -> list[Path]:
    if source is None:
        raise InputError(f"the picture asks for {wanted}; name its folder with --resources")
    if not source.is_dir():
        return [source]
    return sorted(p for p in source.iterdir() if p.is_file() and not p.is_symlink())


def _pascal_strings(data: bytes) -> list[bytes]:
    strings, at = [], 0
    while at < len(data):
        strings.append(data[at + 1 : at + 1 + data[at]])
        at += 1 + data[at]
    return strings


def _post_resources(forks: Forks, name: str) -> bytes:
    resources = resources_of(forks)
    if (b"POST", _FIRST_POST) not in resources:
        raise InputError(f"the file {name!r} has no POST resource {_FIRST_POST}")
    code = b""
    for number in count(_FIRST_POST):
        data = resources.get((b"POST", number)) or bytes([_STOP])
        if data[0] == _STOP:
            break
        # An end-of-file mark would end the page's own job, so only the text after it is sent.
        if data[0] in (_TEXT, _END_OF_FILE):
            code += data[2:]
        elif data[0] == _BINARY:
            code += data[2:].hex("\n", -32).encode() + b"\n"
        elif data[0] == _DATA_FORK:
            code += forks.data
    return code
