"""A thread that waits on descriptors, and can be woken and stopped."""

import os
import select
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

_LONGEST_WAIT = 5


class Worker:
    """Calls `step` until it is stopped. `step` does its waiting in `wait`."""

    def __init__(self, name: str, step: Callable[[], None]) -> None:
        self.stopped = False
        self._step = step
        self._woken, self._waking = os.pipe()
        os.set_blocking(self._waking, False)
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait(self, reading: Sequence[int], writing: Sequence[int], timeout: float) -> list[int]:
        """Gives those of `reading` that are ready."""
        timeout = max(0, min(timeout, _LONGEST_WAIT))
        ready = select.select([self._woken, *reading], writing, [], timeout)[0]
        if self._woken in ready:
            os.read(self._woken, 4096)
            ready.remove(self._woken)
        return ready

    def wake(self) -> None:
        with suppress(BlockingIOError):
            os.write(self._waking, b"!")

    def stop(self) -> None:
        self.stopped = True
        self.wake()
        self._thread.join(_LONGEST_WAIT)
        os.close(self._woken)
        os.close(self._waking)

    def _run(self) -> None:
        while not self.stopped:
            self._step()
