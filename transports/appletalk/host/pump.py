"""Runs a node on a port. It has a thread, so that it answers while its owner does other work."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from random import Random
from typing import BinaryIO

from inkproof.transports.appletalk.basics.clock import Clock
from inkproof.transports.appletalk.cable import pcap
from inkproof.transports.appletalk.errors import Step, StepError
from inkproof.transports.appletalk.host.ports import PORTS, Port
from inkproof.transports.appletalk.host.worker import Worker
from inkproof.transports.appletalk.network.stack import Stack
from inkproof.transports.appletalk.uri import parse_link
from inkproof.transports.link import LinkError


class Pump:
    """Change `node`, and whatever is built on it, only inside `turn`."""

    def __init__(
        self, link: str, capture: Path | None, server: bool, zone: str, timeout: float
    ) -> None:
        self.link = link
        self.heard_anything = False
        self._failure: str | None = None
        self._changed = threading.Condition()
        self._captures: list[BinaryIO] = []
        with ExitStack() as undo:
            self.port = _open_port(link, timeout, undo)
            data_link = self.port.data_link(Clock(time.monotonic()), Random(), server)
            self._link_type = pcap.ETHERNET if data_link.extended else pcap.LOCALTALK
            if capture:
                undo.enter_context(self.capturing(capture))
            self.node = Stack(data_link, zone)
            self._worker = Worker(f"AppleTalk on {link}", self._step)
            self._worker.start()
            self._resources = undo.pop_all()

    @contextmanager
    def turn(self) -> Iterator[Stack]:
        """It works on a broken link too, so that tidying up cannot fail."""
        with self._changed:
            due = self._next_due
            self.node.clock.advance(time.monotonic())
            try:
                yield self.node
            finally:
                if not self._failure:
                    with self._watching():
                        self._flush()
                    if self.port.backed_up or self._next_due < due:
                        self._worker.wake()

    @contextmanager
    def capturing(self, path: Path) -> Iterator[None]:
        """Writes every frame to a pcap file for the length of the block."""
        with ExitStack() as stack:
            try:
                file = stack.enter_context(path.open("wb", buffering=0))
                file.write(pcap.header(self._link_type))
            except OSError as error:
                raise LinkError(f"cannot write {path}: {error.strerror}") from None
            with self._changed:
                self._captures.append(file)
            try:
                yield
            finally:
                with self._changed:
                    self._captures.remove(file)

    def wait(self, ready: Callable[[], object], timeout: float) -> bool:
        """Whether `ready` came true in time. It raises LinkError if the link breaks first."""
        with self._changed:
            self._changed.wait_for(lambda: ready() or self._failure, max(0, timeout))
            if ready():
                return True
            if self._failure:
                raise LinkError(self._failure)
            return False

    def close(self) -> None:
        with self._changed:
            self._fail(f"{self.link} has been closed")
        if not self._worker.stopped:
            self._worker.stop()
        with suppress(OSError):
            self._resources.close()

    @property
    def _next_due(self) -> float:
        return min(self.node.clock.next_due, self.port.next_due)

    def _step(self) -> None:
        with self._changed:
            reading = [] if self._failure else [self.port.fileno()]
            writing = reading if self.port.backed_up else []
            timeout = self._next_due - time.monotonic() if reading else 60
        readable = self._worker.wait(reading, writing, timeout)
        with self._changed, self._watching():
            if self._failure:
                return
            self.node.clock.advance(time.monotonic())
            for frame in self.port.receive() if readable else []:
                self.heard_anything = True
                self._record([frame])
                self.node.receive(frame)
                self._flush()
            self._flush()
            self._changed.notify_all()

    def _flush(self) -> None:
        link = self.node.link
        frames, link.outbox = link.outbox, []
        self._record(frames)
        self.port.send(frames, link.address.node)

    def _record(self, frames: list[bytes]) -> None:
        for capture in self._captures if frames else ():
            capture.write(b"".join(pcap.record(frame, time.time()) for frame in frames))

    def _fail(self, reason: str) -> None:
        self._failure = self._failure or reason
        self._changed.notify_all()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._fail(f"lost {self.link} ({error.strerror}); was it unplugged?")
        except Exception as error:
            self._fail(f"the node on {self.link} stopped: {error!r}")
            raise


def _open_port(link: str, timeout: float, undo: ExitStack) -> Port:
    kind, target = parse_link(link)
    advice = PORTS[kind].open_advice
    try:
        port = PORTS[kind](target)
        undo.callback(port.close)
        if not port.drain(timeout):
            raise StepError(Step.ADAPTER, f"{link} takes no data", advice)
    except StepError:
        raise
    except LinkError as error:
        raise StepError(Step.ADAPTER, str(error).rstrip("?")) from None
    except OSError as error:
        problem = f"cannot open {link}: {error.strerror or error}"
        raise StepError(Step.ADAPTER, problem, advice) from None
    return port
