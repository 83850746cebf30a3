"""Waits for a Macintosh to finish, or to show that it never will."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.errors import InputError
from inkproof.lab.macintosh import screens
from inkproof.lab.macintosh.application import RESULTS
from inkproof.lab.macintosh.results import Results, parse_results, results_on
from inkproof.lab.macintosh.runners import DISK, LOOSE_FILES

_TURN_SECONDS = 0.1
_LOOK_SECONDS = 1
_REST_FOR_EACH_SECOND_OF_LOOKING = 10  # a large disk is slow to read
_SHUT_DOWN_SECONDS = 5
_DRAWING_SECONDS = 1.5  # an alert is noted before it is on the screen
_STANDSTILL_SECONDS = 30  # a Macintosh II shows its welcome for 11 s


class Ending(NamedTuple):
    """`stuck` says why the wait was given up, unless `results` do."""

    results: Results
    stuck: str | None = None


class Watch:
    """`screen` is a display that shows nothing but the Macintosh, if there is one."""

    def __init__(self, folder: Path, screen: str | None, time_limit: float) -> None:
        self._folder, self._screen, self._time_limit = folder, screen, time_limit
        self._results = Results()
        self._seen: set[int] = set()
        self._progress_at = self._new_screen_at = time.monotonic()

    def wait(self, process: "subprocess.Popen[bytes]", check_stop: Callable[[], None]) -> Ending:
        """`check_stop` may raise, to end the wait."""
        next_look = time.monotonic() + _LOOK_SECONDS
        while not _ends_within(process, _TURN_SECONDS):
            check_stop()
            if (now := time.monotonic()) < next_look:
                continue
            self._look(now)
            if self._results.stoppage:
                _ends_within(process, _DRAWING_SECONDS)
            elif self._results.ended:
                _ends_within(process, _SHUT_DOWN_SECONDS)
            elif not self._results.failure:  # later jobs would only meet the same fault
                if stuck := self._stuck(now):
                    return Ending(self._results, stuck)
                rest = (time.monotonic() - now) * _REST_FOR_EACH_SECOND_OF_LOOKING
                next_look = now + max(_LOOK_SECONDS, rest)
                continue
            break
        self._look(time.monotonic())
        return Ending(self._results)

    def _look(self, now: float) -> None:
        results = self._read()
        if results.started:
            if len(results.errors) > len(self._results.errors):
                self._progress_at = now
            self._results = results

    def _read(self) -> Results:
        loose = self._folder / LOOSE_FILES / RESULTS
        if loose.is_file() and (text := loose.read_bytes()):
            return parse_results(text)
        try:
            return results_on((self._folder / DISK).read_bytes())
        except (InputError, OSError):  # a volume that is in use may be half written
            return Results()

    def _stuck(self, now: float) -> str | None:
        if now - self._progress_at > self._time_limit:
            return f"the time limit of {self._time_limit:g} s ran out"
        # Until the application runs, only the screen can tell of a bomb or a blinking disk.
        if self._screen and not self._results.started:
            picture = screens.fingerprint(self._screen)
            if picture is None or picture not in self._seen:
                self._seen.add(picture or 0)
                self._new_screen_at = now
            if now - self._new_screen_at > _STANDSTILL_SECONDS:
                return f"the screen showed nothing new for {_STANDSTILL_SECONDS} s"
        return None


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None
