"""The X display that an emulator draws on."""

import os
import secrets
import select
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from inkproof.harness.errors import BenchError
from inkproof.lab.macintosh.programs import last_words, running

if TYPE_CHECKING:
    from PIL.Image import Image

_XVFB_SECONDS = 60
_SOCKETS = Path("/tmp/.X11-unix")
_NUMBERS = range(1000, 59000)


class Display(NamedTuple):
    """One that is `private` shows nothing but what we start on it."""

    name: str | None
    private: bool = False


def has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or shutil.which("Xvfb"))


@contextmanager
def screen(folder: Path, shown: bool) -> Iterator[Display]:
    """One that nobody sees, unless it is to be `shown` on the user's or there is no Xvfb."""
    users = os.environ.get("DISPLAY") or None
    if (shown and users) or not shutil.which("Xvfb"):
        yield Display(users)
        return
    ours, theirs = os.pipe()
    name, log = f":{_unused_number()}", folder / "xvfb.log"
    command = f"Xvfb {name} -displayfd {theirs} -screen 0 1024x768x24 -nolisten tcp -noreset"
    with (
        open(ours, "rb") as announced,
        open(theirs, "wb") as handed_over,
        running(command.split(), log, keep_open=[theirs]),
    ):
        handed_over.close()
        if not (select.select([announced], [], [], _XVFB_SECONDS)[0] and announced.readline()):
            raise BenchError(f"Xvfb does not start: {last_words(log)}")
        yield Display(name, private=True)


def screenshot(display: str | None) -> bytes | None:
    """As PNG, if the display can be read."""
    if display is None or (image := _grab(display)) is None:
        return None
    data = BytesIO()
    image.save(data, "PNG")
    return data.getvalue()


def fingerprint(display: str) -> int | None:
    """Tells one picture from another. None is for a display on which nothing is drawn."""
    image = _grab(display)
    return zlib.crc32(image.tobytes()) if image and image.getbbox() else None


def _unused_number() -> int:
    """Left to itself, Xvfb takes the same one in every network namespace, and they share a folder.

    Two starts at one moment cannot see each other's sockets, hence the wide choice.
    """
    while (_SOCKETS / f"X{(number := secrets.choice(_NUMBERS))}").exists():
        pass
    return number


def _grab(display: str) -> "Image | None":
    from PIL import ImageGrab

    try:
        return ImageGrab.grab(xdisplay=display)
    except OSError:
        return None
