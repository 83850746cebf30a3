"""The person at the bench, who is told things and sometimes asked."""

import os
import select
import shutil
import sys
import threading
import time
from typing import TextIO

_LOOK_SECONDS = 0.2
_CLEAR_LINE = "\r\x1b[K"


class Attendant:
    """With `prompts` off, or with nobody at a terminal, every question goes unanswered."""

    def __init__(
        self, *, prompts: bool = False, wait: float = 600, out: TextIO | None = None
    ) -> None:
        self.prompts = prompts
        self._wait = wait
        self._out = out
        self._one_question_at_a_time = threading.Lock()
        self._writing = threading.RLock()
        self._doings: dict[str, str] = {}
        self._drawn = ""

    def tell(self, message: str) -> None:
        with self._writing:
            self._draw("")
            self._write(message + "\n")
            self._draw_doings()

    def show(self, subject: str, doing: str | None) -> None:
        """At a terminal, keeps the last line up to date with what each subject is doing."""
        with self._writing:
            if doing and (self._out or sys.stderr).isatty() and os.getenv("TERM") != "dumb":
                self._doings[subject] = f"{subject}: {doing}"
            else:
                self._doings.pop(subject, None)
            self._draw_doings()

    def _draw_doings(self) -> None:
        if not self._one_question_at_a_time.locked():  # or it would write over the answer
            self._draw(" | ".join(self._doings.values())[: shutil.get_terminal_size().columns - 1])

    def _draw(self, line: str) -> None:
        if line != self._drawn:
            self._write(f"{_CLEAR_LINE}{line}")
            self._drawn = line

    def _write(self, text: str) -> None:
        out = self._out or sys.stderr
        out.write(text)
        out.flush()

    def ask(self, question: str) -> str | None:
        """The line that is typed, or None if none comes in time."""
        with self._one_question_at_a_time:
            if not self.prompts:
                return None
            self.tell(question)
            line = self._typed_line()
            if not line and self.prompts:
                self.tell("No answer; going on without one.")
                self.prompts = False  # whoever has left will not answer the next one either
            return line.strip() if line else None

    def dismiss(self) -> None:
        """Ends the question that another thread is asking, and asks no more."""
        self.prompts = False

    def _typed_line(self) -> str:
        deadline = time.monotonic() + self._wait
        while self.prompts:
            if select.select([sys.stdin], [], [], _LOOK_SECONDS)[0]:
                return sys.stdin.readline()
            if time.monotonic() >= deadline:
                break
        return ""

    def confirm(self, question: str) -> bool | None:
        while (answer := self.ask(f"{question} [y/n]")) is not None:
            if answer.lower() in ("y", "yes", "n", "no"):
                return answer.lower().startswith("y")
        return None
