"""A LaserWriter on AppleTalk that answers a driver's queries, and keeps its document.

Apple's drivers send their dictionary with `exitserver`, as a job of its own that stays in the
printer. Here it becomes the start of the document, which can then be printed anywhere, and changes
no printer for good. A document's error is kept from the driver, which would wait at an alert.
"""

import re
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel, emulate
from inkproof.harness.printers.laserwriter.serial_channel import unframed
from inkproof.harness.printers.laserwriter.syntax import executable_names
from inkproof.transports import LinkError
from inkproof.transports.appletalk import PapServer, Session

_EXIT_SERVER = re.compile(rb"(?<![^\s{}])exitserver(?![^\s{}%])")
_LEAVE_SERVERDICT = b"clear end"  # all that exitserver does, but for ending the job's save
_COPIES = re.compile(rb"/#copies\s+\d+\s+def\b")  # Executor 2000 asks for 256 when it means 1
_EXITED = "%%[ exitserver: permanent state may be changed ]%%"
_QUERY = re.compile(rb"%!PS-Adobe-\S+ Query|%%\?Begin")
_LONGEST_JOB = 64 << 20
_TURN_SECONDS = 0.1
_COARSE = (18.0, 18.0)  # the pages are only counted


def made_harmless(job: bytes) -> bytes:
    """The same pages, once each, with definitions that last only as long as the job does."""
    job = _COPIES.sub(b"/#copies 1 def", job)
    return _EXIT_SERVER.sub(_LEAVE_SERVERDICT, job) if _exits_server(job) else job


def _exits_server(job: bytes) -> bool:
    return b"exitserver" in executable_names(job)


class Spool:
    """Takes whole jobs, one after another. `document` is all that they would print."""

    def __init__(self, model: PrinterModel, paper: Paper) -> None:
        self._model, self._paper = model, paper
        self._resident = b""
        self._said_by_resident = 0
        self._printing: list[bytes] = []

    @property
    def document(self) -> bytes:
        return self._resident + b"\n".join(self._printing) if self._printing else b""

    def take(self, job: bytes) -> list[str]:
        """Gives the printer's replies."""
        stays, job = _exits_server(job), made_harmless(unframed(job))
        done = emulate(self._resident + job, self._model, self._paper, _COARSE)
        if done.pages or (done.error and not _QUERY.search(job[:1024])):
            self._printing.append(job)
            return []
        replies = done.messages[self._said_by_resident :]
        if stays:
            self._resident += job + b"\n"
            self._said_by_resident = len(done.messages)
        return [_EXITED] * stays + replies


@contextmanager
def spooling(server: PapServer, spool: Spool) -> Iterator[None]:
    """Serves in a thread. What has already arrived is taken before the block ends."""
    stop = threading.Event()
    with ThreadPoolExecutor(1) as thread:
        serving = thread.submit(_serve, server, spool, stop)
        try:
            yield
        finally:
            stop.set()
        serving.result()


def _serve(server: PapServer, spool: Spool, stop: threading.Event) -> None:
    while not stop.is_set():
        if session := server.accept(_TURN_SECONDS):
            with session, suppress(LinkError):
                _converse(session, spool, stop)


def _converse(session: Session, spool: Spool, stop: threading.Event) -> None:
    job = bytearray()
    while (chunk := session.read(_TURN_SECONDS)) is not None and len(job) < _LONGEST_JOB:
        job += chunk.data
        if chunk.end:
            for reply in spool.take(bytes(job)) if job.strip() else ():
                session.write(reply.encode("latin-1", "replace") + b"\n")
            session.end_job()
            job.clear()
        elif stop.is_set() and not chunk.data:
            return
