"""TashTalks on ptys, joined by a cable that exists only in this process."""

import os
import time
import tty
from contextlib import suppress
from typing import Self

from inkproof.transports.appletalk.cable.bus import Bus, Chip
from inkproof.transports.appletalk.host.worker import Worker


class VirtualTashTalk:
    """`links` has a LINK for each of the `ports`. If `paced`, the cable runs at 230.4 kbit/s."""

    def __init__(self, ports: int = 2, *, paced: bool = False) -> None:
        self._bus = Bus(paced)
        # The hosts' ends stay open here too, so that hosts can come and go.
        self._ptys = [os.openpty() for _ in range(ports)]
        for ours, theirs in self._ptys:
            tty.setraw(theirs)
            os.set_blocking(ours, False)
        self._chips = {ours: Chip() for ours, _ in self._ptys}
        self._bus.chips.extend(self._chips.values())
        self.links = [f"tashtalk:{os.ttyname(theirs)}" for _, theirs in self._ptys]
        self._worker = Worker("virtual TashTalk", self._step)
        self._worker.start()

    def close(self) -> None:
        if not self._worker.stopped:
            self._worker.stop()
            for ours, theirs in self._ptys:
                os.close(ours)
                os.close(theirs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _step(self) -> None:
        writing = [pty for pty, chip in self._chips.items() if chip.to_host]
        timeout = self._bus.next_due - time.monotonic()
        for pty in self._worker.wait(list(self._chips), writing, timeout):
            with suppress(BlockingIOError):
                self._bus.from_host(self._chips[pty], os.read(pty, 65536), time.monotonic())
        self._bus.advance(time.monotonic())
        for pty, chip in self._chips.items():
            if chip.to_host:
                with suppress(BlockingIOError):
                    del chip.to_host[: os.write(pty, chip.to_host)]
