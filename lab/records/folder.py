"""A run's folder. Every write is whole or not at all, and the record names no file before it is."""

import errno
import hashlib
import json
import os
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import ValidationError

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.locks import held
from inkproof.lab.records.digest import keep_digest
from inkproof.lab.records.format import FORMAT, Run

RECORD = "run.json"
LARGEST_RECORD = 64 << 20

_LARGEST_FILE = 1 << 30  # a colour scan at 1200 dpi is under half of this
_ID_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # none that a reader takes for another
# The user has named a bad place. Other failures, such as a full disk, are the bench's.
_WRONG_PLACE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOENT, errno.ENOTDIR, errno.EEXIST)


class RunFolder:
    """Threads may share one, if they change `run` only inside `changing`."""

    def __init__(self, path: Path, run: Run) -> None:
        self.path = path
        self.run = run
        self._lock = threading.RLock()

    @contextmanager
    def changing(self) -> Iterator[Run]:
        with self._lock:
            yield self.run
            record = as_json(self.run)
            write_whole(self.path / RECORD, record)
            keep_digest(self.path, self.run, record)

    def next_codes(self, count: int) -> list[str]:
        """For sheets that are about to be added."""
        used = sum(1 for unit in self.run.units for _ in unit.sheets())
        return [f"{self.run.id}-{used + number}" for number in range(1, count + 1)]

    def add(self, name: str, data: bytes) -> str:
        write_whole(self.path / name, data)
        return self._note(name, data)

    def adopt(self, name: str) -> str:
        """Takes in a file that something else has written."""
        return self._note(name, (self.path / name).read_bytes())

    def read(self, name: str) -> bytes:
        try:
            if (self.path / name).stat().st_size > _LARGEST_FILE:
                raise InputError(f"{self.path / name} is larger than any file that a run holds")
            data = (self.path / name).read_bytes()
        except OSError as error:
            raise InputError(f"{self.path / name}: cannot be read: {error.strerror}") from None
        if self.run.files.get(name) != hashlib.sha256(data).hexdigest():
            raise InputError(f"{self.path / name} has changed since it was recorded")
        return data

    def checked(self, name: str) -> Path:
        """The path of a file that is still as it was recorded."""
        self.read(name)
        return self.path / name

    def _note(self, name: str, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        with self._lock:
            self.run.files[name] = digest
        return name


def as_json(run: Run) -> bytes:
    return run.model_dump_json(indent=1).encode() + b"\n"


def folder_name(run: Run) -> str:
    return f"{run.started.astimezone():%Y-%m-%d-%H%M%S}-{run.id}"


def write_whole(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(exist_ok=True)
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        if error.errno in _WRONG_PLACE:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None
        raise BenchError(
            f"{path} cannot be written: {error.strerror}. What was recorded before is safe"
        ) from None


@contextmanager
def new_run(parent: Path, **details: object) -> Iterator[RunFolder]:
    """Makes a folder inside `parent`, named by the time and the run's ID."""
    run = Run.model_validate(
        {"id": "".join(secrets.choice(_ID_LETTERS) for _ in range(8)), **details}
    )
    path = parent / folder_name(run)
    # Made under another name, so that no run's folder is ever seen without its record.
    draft = RunFolder(path.with_name(f".{path.name}.part"), run)
    try:
        draft.path.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"a run cannot be kept in {parent}: {error.strerror}") from None
    with held(draft.path, f"the run {path}"):
        with draft.changing():
            pass
        draft.path.rename(path)
        yield RunFolder(path, run)


@contextmanager
def open_run(path: Path) -> Iterator[RunFolder]:
    """Opens a run to add to it. Only one program at a time may."""
    folder = _folder_of(path)
    with held(folder, f"the run {folder}"):
        opened = read_run(folder)
        for attempt in (one for unit in opened.run.units for one in unit.attempts()):
            # The log of a sending that never ended has grown since its hash was taken.
            if attempt.seconds is None:
                with suppress(FileNotFoundError):
                    opened.adopt(attempt.wire_log)
        yield opened


def read_run(path: Path) -> RunFolder:
    """Opens a run, or its run.json, only to read it."""
    folder = _folder_of(path)
    return RunFolder(folder, parse_record(record_in(folder), folder / RECORD))


def record_in(folder: Path) -> bytes:
    path = folder / RECORD
    if path.stat().st_size > LARGEST_RECORD:
        raise InputError(f"{path} is over {LARGEST_RECORD >> 20} MiB")
    return path.read_bytes()


def parse_record(data: bytes, record: Path | str) -> Run:
    """`record` is how errors name the file."""
    try:
        fields = json.loads(data)
        version = fields.get("format") if isinstance(fields, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f"{record} is in format {version}; a newer inkproof can read it")
        if version is None:
            raise InputError(f"{record} is not a record of a run: it gives no format")
        return Run.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{record} is damaged at {place}: {first['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{record} is not JSON: {error}") from None


def find_runs(place: Path) -> list[Path]:
    """The run at `place`, or those inside it, oldest first."""
    if (place / RECORD).is_file():
        return [place]
    return sorted(record.parent for record in place.glob(f"[!.]*/{RECORD}"))


def _folder_of(path: Path) -> Path:
    folder = path.parent if path.name == RECORD else path
    if not (folder / RECORD).is_file():
        inside = find_runs(folder) if folder.is_dir() else []
        if len(inside) == 1:
            return inside[0]
        advice = f"; name one of the {len(inside)} runs inside it" if inside else ""
        raise InputError(f"{folder} is not a run: it has no {RECORD}{advice}")
    return folder
