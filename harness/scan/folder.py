"""A folder into which a scanner's own software saves its files."""

from pathlib import Path

from inkproof.harness.errors import BenchError

_STILL_SECONDS = 1.0
_UNFINISHED_ENDINGS = (".part", ".tmp", ".crdownload")


class WatchedFolder:
    """Offers a file once it has stopped changing, and again if it then changes.

    A slow scanner can pause in mid-file, so a file that cannot be read yet is no error.
    """

    def __init__(self, path: Path, since: float) -> None:
        """Files last written before `since`, in seconds of the epoch, are of other work."""
        self._path = path
        self._since = since
        self._first_seen: dict[tuple[Path, int, int], float] = {}
        self._offered: set[tuple[Path, int, int]] = set()

    def settled(self, now: float) -> list[Path]:
        """`now` is in seconds on any steady clock."""
        self._first_seen = {state: self._first_seen.get(state, now) for state in self._states()}
        ready = [
            state
            for state, seen in self._first_seen.items()
            if now - seen >= _STILL_SECONDS and state not in self._offered
        ]
        self._offered.update(ready)
        return sorted(path for path, _, _ in ready)

    @property
    def busy(self) -> bool:
        """Whether a file has been seen that is not offered yet."""
        return not self._offered.issuperset(self._first_seen)

    def _states(self) -> list[tuple[Path, int, int]]:
        try:
            paths = list(self._path.iterdir())
        except OSError as error:
            raise BenchError(
                f"the scans' folder {self._path} cannot be read: {error.strerror}"
            ) from None
        states = []
        for path in paths:
            if path.name.startswith(".") or path.suffix.lower() in _UNFINISHED_ENDINGS:
                continue
            try:
                status = path.stat()
            except OSError:
                continue  # renamed since it was listed
            # A copy may keep its source's time of writing, but not its time of change.
            if (
                path.is_file()
                and status.st_size
                and max(status.st_mtime, status.st_ctime) >= self._since
            ):
                states.append((path, status.st_size, status.st_mtime_ns))
        return states
