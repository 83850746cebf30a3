"""A run as one zip file. Both ways, every file is held to the hash in the record."""

import hashlib
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.records.digest import keep_digest
from inkproof.lab.records.folder import (
    LARGEST_RECORD,
    RECORD,
    RunFolder,
    as_json,
    find_runs,
    folder_name,
    open_run,
    parse_record,
    read_run,
)
from inkproof.lab.records.format import Run

_RECORD_HASH = f"{RECORD}.sha256"
# Scans are most of a run and are stored unpacked, so an honest zip hardly grows.
_MOST_GROWTH, _FREE_GROWTH = 50, 64 << 20
_CHUNK = 1 << 20
_ENCRYPTED = 1


def export_run(run: Path, out: Path | None = None) -> Path:
    """Unless told otherwise, the zip is named after the run and put in the current folder."""
    with open_run(run) as folder:
        top, record = folder_name(folder.run), as_json(folder.run)
        out = out or Path()
        out = out / f"{top}.zip" if out.is_dir() else out
        if out.suffix.lower() != ".zip":
            raise InputError(f"{out}: the name must end in .zip")
        with _draft_beside(out) as draft:
            with ZipFile(draft, "w", ZIP_DEFLATED) as archive:
                archive.writestr(f"{top}/{RECORD}", record)
                digest = hashlib.sha256(record).hexdigest()
                archive.writestr(f"{top}/{_RECORD_HASH}", f"{digest}  {RECORD}\n")
                for name in folder.run.files:
                    packing = ZIP_STORED if name.startswith("scans/") else ZIP_DEFLATED
                    archive.writestr(f"{top}/{name}", folder.read(name), packing)
            draft.replace(out)
    return out


def import_run(source: Path, parent: Path) -> RunFolder:
    """Unpacks only the files that the record names, and the run appears only when it is whole."""
    try:
        with ZipFile(source) as archive:
            top, record = _record_in(archive, source)
            run = parse_record(record, f"{source}: {RECORD}")
            if already := _already_in(parent, run, source):
                return already
            members = {name: _member(archive, top, name, source) for name in run.files}
            parent.mkdir(parents=True, exist_ok=True)
            _check_room(sum(member.file_size for member in members.values()), source, parent)
            path = parent / folder_name(run)
            with _draft_beside(path) as draft:
                draft.mkdir()
                (draft / RECORD).write_bytes(record)
                for name, member in members.items():
                    if _unpack(archive, member, draft / name) != run.files[name]:
                        raise InputError(f"{source}: {name} does not have the recorded hash")
                keep_digest(draft, run, record)
                draft.rename(path)
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{source} is damaged, or is not a zip file: {error}") from None
    return RunFolder(path, run)


@contextmanager
def run_or_zip(path: Path) -> Iterator[RunFolder]:
    """A run to read, from its folder or from its zip."""
    if path.is_file() and path.name != RECORD:
        with TemporaryDirectory(prefix="inkproof-") as place:
            yield import_run(path, Path(place))
    else:
        yield read_run(path)


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    try:
        with TemporaryDirectory(".part", ".", path.parent) as place:
            yield Path(place, "draft")
    except (FileNotFoundError, FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{path} cannot be made: {error.strerror}") from None
    except OSError as error:
        raise BenchError(f"{path} cannot be written: {error.strerror}") from None


def _record_in(archive: ZipFile, source: Path) -> tuple[str, bytes]:
    """The folder inside the zip, and its record. A run that was zipped by hand will do."""
    names = archive.namelist()
    records = [name for name in names if name.split("/")[-1] == RECORD and name.count("/") < 2]
    if len(records) != 1:
        raise InputError(f"{source} must hold one run, and it has {len(records)} of {RECORD}")
    top = records[0].removesuffix(RECORD)

    def read(name: str) -> bytes:
        member = _readable(archive.getinfo(top + name), source)
        if member.file_size > LARGEST_RECORD:
            raise InputError(f"{source}: {name} is over {LARGEST_RECORD >> 20} MiB")
        with archive.open(member) as file:
            return file.read(member.file_size + 1)

    record = read(RECORD)
    digest = hashlib.sha256(record).hexdigest().encode()
    if top + _RECORD_HASH in names and not read(_RECORD_HASH).startswith(digest):
        raise InputError(f"{source}: {RECORD} has changed since it was exported")
    return top, record


def _already_in(parent: Path, run: Run, source: Path) -> RunFolder | None:
    for path in find_runs(parent):
        if path.name.endswith(run.id):
            folder = read_run(path)
            if folder.run != run:
                raise InputError(
                    f"{path} is this run too, and differs from {source}; "
                    "import into another folder with --out"
                )
            return folder
    return None


def _member(archive: ZipFile, top: str, name: str, source: Path) -> ZipInfo:
    parts = PurePosixPath(name).parts
    if len(parts) < 2 or any(part.startswith(".") for part in parts):
        raise InputError(f"{source}: {name!r} is not a name that a run's file may have")
    try:
        return _readable(archive.getinfo(top + name), source)
    except KeyError:
        raise InputError(f"{source} lacks {name}, which its record names") from None


def _readable(member: ZipInfo, source: Path) -> ZipInfo:
    # zipfile stops these two at the size that is declared. It lets bzip2 and LZMA run on.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.flag_bits & _ENCRYPTED:
        raise InputError(f"{source}: {member.filename} is encrypted, or packed in an unusual way")
    return member


def _check_room(size: int, source: Path, parent: Path) -> None:
    if size > _FREE_GROWTH + _MOST_GROWTH * source.stat().st_size:
        raise InputError(f"{source} expands to {size >> 20} MiB, far more than a run of its size")
    if size > shutil.disk_usage(parent).free:
        raise BenchError(f"{parent} has no room for the {size >> 20} MiB of {source}")


def _unpack(archive: ZipFile, member: ZipInfo, target: Path) -> str:
    """Always makes a plain file, even of a link. Returns its hash."""
    digest = hashlib.sha256()
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as packed, target.open("xb") as file:
        while chunk := packed.read(_CHUNK):
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()
