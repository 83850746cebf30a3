"""The person at the bench, reached past pytest's capture of the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any

import pytest

from inkproof.lab.runs.attendant import Attendant


class TerminalAttendant(Attendant):
    """An xdist worker has no terminal, so there no question is asked."""

    def __init__(self, config: pytest.Config, wait: float) -> None:
        self._capture: Any = config.pluginmanager.get_plugin("capturemanager")
        self._lock = RLock()
        self._depth = 0
        wanted = not config.getoption("bench_no_prompts") and not hasattr(config, "workerinput")
        with self._terminal():
            self._watched = sys.stdin is not None and sys.stdin.isatty()
        super().__init__(prompts=wanted and self._watched, wait=wait)

    def tell(self, message: str) -> None:
        if not self._watched:
            super().tell(message)
            return
        with self._terminal():
            super().tell(message)

    def ask(self, question: str) -> str | None:
        with self._terminal():
            return super().ask(question)

    @contextmanager
    def _terminal(self) -> Iterator[None]:
        with self._lock:
            outermost = self._capture is not None and not self._depth
            if outermost:
                self._capture.suspend_global_capture(in_=True)
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if outermost:
                    self._capture.resume_global_capture()
