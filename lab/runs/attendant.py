"""The person at the bench, who is told things and sometimes asked."""

import select
import sys
import threading
from typing import TextIO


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
        if not self.prompts:
            return None
        with self._one_question_at_a_time:
            self.tell(question)
            ready, _, _ = select.select([sys.stdin], [], [], self._wait)
            line = sys.stdin.readline() if ready else ""
            if not line:
                self.tell("No answer; going on without one.")
                self.prompts = False  # whoever has left will not answer the next one either
            return line.strip() if line else None

    def confirm(self, question: str) -> bool | None:
        while (answer := self.ask(f"{question} [y/n]")) is not None:
            if answer.lower() in ("y", "yes", "n", "no"):
                return answer.lower().startswith("y")
        return None
