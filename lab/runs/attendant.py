"""The person at the bench, who is told things and sometimes asked."""

import select
import sys
import threading
import time
from typing import TextIO

_LOOK_SECONDS = 0.2


class Attendant:
    """With `prompts` off, or with nobody at a terminal, every question goes unanswered."""

    def __init__(
        self, *, prompts: bool = False, wait: float = 600, out: TextIO | None = None
    ) -> None:
        self.prompts = prompts
        self._wait = wait
        self._out = out
        self._one_question_at_a_time = threading.Lock()

    def tell(self, message: str) -> None:
        out = self._out or sys.stderr
        out.write(message + "\n")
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
