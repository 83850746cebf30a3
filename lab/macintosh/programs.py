"""Programs that inkproof starts: each has a home of its own and a certain end."""

import os
import shutil
import signal
import site
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from inkproof.harness.errors import BenchError

_GRACE_SECONDS = 3
_LAST_WORDS = 300


@contextmanager
def running(
    command: Sequence[str],
    log: Path,
    environment: Mapping[str, str] | None = None,
    keep_open: Sequence[int] = (),
) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs in the log's folder. The program and its children end with the block."""
    # Where it can, the kernel ends the program if inkproof itself is killed.
    setpriv = shutil.which("setpriv")
    tether = [setpriv, "--pdeathsig", "TERM", "--"] if setpriv else []
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                [*tether, *command],
                cwd=log.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=keep_open,
                start_new_session=True,
            )
        except OSError as error:
            raise BenchError(f"{command[0]} cannot be started: {error.strerror}") from None
    try:
        yield process
    finally:
        for ending in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, ending)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)


def last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LAST_WORDS))
        return " ".join(file.read().decode(errors="replace").split())


def private_environment(home: Path, display: str | None) -> dict[str, str]:
    """Emulators read and write settings under HOME, and the user's own must stay out of a run."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment.setdefault("XAUTHORITY", os.path.expanduser("~/.Xauthority"))
    environment.setdefault("PYTHONUSERBASE", site.getuserbase())  # a command may be in Python
    environment.pop("WAYLAND_DISPLAY", None)
    return environment | {"HOME": str(home)} | ({"DISPLAY": display} if display else {})
