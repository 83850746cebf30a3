"""Programs that inkproof starts: each has a screen, a home of its own and a certain end."""

import os
import select
import shutil
import signal
import site
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path

from inkproof.harness.errors import BenchError

_GRACE_SECONDS = 3
_XVFB_SECONDS = 60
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


def has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or shutil.which("Xvfb"))


@contextmanager
def screen(folder: Path) -> Iterator[str | None]:
    """The user's X display, or else one that nobody sees, or else None."""
    if os.environ.get("DISPLAY") or not has_screen():
        yield os.environ.get("DISPLAY") or None
        return
    ours, theirs = os.pipe()
    command = f"Xvfb -displayfd {theirs} -screen 0 1024x768x24 -nolisten tcp -noreset".split()
    log = folder / "xvfb.log"
    with (
        open(ours, "rb") as announced,
        open(theirs, "wb") as handed_over,
        running(command, log, keep_open=[theirs]),
    ):
        handed_over.close()
        ready = select.select([announced], [], [], _XVFB_SECONDS)[0]
        if not (ready and (number := announced.readline().decode().strip())):
            raise BenchError(f"Xvfb does not start: {last_words(log)}")
        yield f":{number}"


def screenshot(display: str | None) -> bytes | None:
    """As PNG, if the display can be read."""
    from PIL import ImageGrab

    if display is None:
        return None
    data = BytesIO()
    try:
        ImageGrab.grab(xdisplay=display).save(data, "PNG")
    except OSError:
        return None
    return data.getvalue()


def private_environment(home: Path, display: str | None) -> dict[str, str]:
    """Emulators read and write settings under HOME, and the user's own must stay out of a run."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment.setdefault("XAUTHORITY", os.path.expanduser("~/.Xauthority"))
    environment.setdefault("PYTHONUSERBASE", site.getuserbase())  # the relay may be installed there
    environment.pop("WAYLAND_DISPLAY", None)
    return environment | {"HOME": str(home)} | ({"DISPLAY": display} if display else {})
