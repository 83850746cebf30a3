"""The host's side of printing to a LaserWriter over PAP, without the I/O."""

import re

from inkproof.harness.printers.dialogue import Failure, Need, Patience
from inkproof.harness.printers.laserwriter.messages import (
    COUNT_QUERY,
    MOST_MESSAGES,
    PASSING,
    LineReader,
    fields,
    firmware,
    job_error,
    page_count,
    refusal,
)
from inkproof.harness.printers.laserwriter.serial_channel import unframed
from inkproof.harness.printers.laserwriter.syntax import job_label
from inkproof.harness.printers.model import PrinterModel
from inkproof.harness.printers.pap import POLL_SECONDS, PapDialogue
from inkproof.harness.printers.script import Steps

_PIECE = 4096
_BETWEEN_JOBS = ("idle", "waiting")
_QUIET_POLLS = 3
_NO_COUNT = "no page count came after the job, which may have gone to a spooler"
_WHOLE_HEADER = re.compile(rb"%!PS-Adobe-\S+(?![^\r\n]*Query)(?:[^\r\n]*[\r\n]+%)+?%EndComments")
_LONGEST_HEADER = 8192
_HEADER = b"%!PS-Adobe-2.0\n%%EndComments\n"
"""Netatalk's papd drops all that precedes the first line, and spools nothing before the second."""


class LaserWriterPapDialogue(PapDialogue):
    """Counts the printer's pages, sends the job and counts again, all on one connection."""

    _passing = PASSING

    def __init__(
        self, job: bytes, model: PrinterModel, name: str, patience: Patience, now: float
    ) -> None:
        self._job, self._label = unframed(job), job_label(name)
        if not _WHOLE_HEADER.match(self._job[:_LONGEST_HEADER]):
            self._label = _HEADER + self._label
        super().__init__(len(self._job), patience, now)
        self._reader = LineReader()
        self._count: int | None = None
        self._counting = self._job_began = False
        self._quiet_polls = 0
        self._start(self._print())

    def abandon(self) -> None:
        """Is never due, as closing the connection ends its job."""

    def _print(self) -> Steps[None]:
        self.receipt.pages_before = yield from self._count_pages()
        # A printer that closes after each job would drop one that came sooner.
        closes = yield from self._ask_link(Need.HUNG_UP)
        self._job_began = True
        yield from self._send(self._label)
        for start in range(0, len(self._job), _PIECE):
            if self.receipt.error:
                break  # The printer would throw the rest away.
            yield from self._send(self._job[start : start + _PIECE], of_job=True)
        yield from self._end("finish the job")
        if closes:
            yield from self._ask_link(Need.HUNG_UP)
        yield from self._await_last_page()
        if not self.job_is_out:
            return
        self.receipt.unconfirmed = _NO_COUNT
        self.receipt.pages_after = yield from self._count_pages()
        if self.receipt.pages_after is not None:
            self.receipt.unconfirmed = None

    def _count_pages(self) -> Steps[int | None]:
        self._count, self._counting = None, True
        yield from self._send(COUNT_QUERY)
        yield from self._end("give its page count")
        self._counting = False
        return self._count

    def _end(self, aim: str) -> Steps[None]:
        """Some printers never answer an end of file. They have finished when they stay idle
        and say no more, since an idle printer may still hold output."""
        yield from self._ask_link(Need.END_OF_FILE)
        since = polled_at = self._now
        self._quiet_polls = 0
        while self._quiet_polls < _QUIET_POLLS and not (
            yield from self._ask_link(Need.PRINTERS_END)
        ):
            if self._now - polled_at >= POLL_SECONDS:
                delivered = yield from self._ask_link(Need.DELIVERY)
                report = yield from self._sound_status()
                state = fields(f"%%[{report.text}]%%").get("status", "").lower()
                quiet = delivered and state in _BETWEEN_JOBS
                self._quiet_polls = self._quiet_polls + 1 if quiet else 0
                polled_at = self._now
                self._check_overdue(since, aim, report)
        for line in self._reader.finish():
            self._read(line)
        if self._failure:
            yield None

    def _hear(self, received: bytes) -> None:
        if received:
            self._quiet_polls = 0
        for line in self._reader.feed(received):
            self._read(line)

    def _read(self, line: str) -> None:
        if words := refusal(line):
            self._failure = self._failure or Failure(f"the spooler refuses the job: {words}", True)
        elif fields(line).get("status") == "Processing...":
            return  # papd says so after every read.
        elif self._counting and "pagecount" in fields(line):
            self._count = page_count(line)
            self.receipt.firmware = firmware(line)
        elif self._job_began and not (self._counting and "pagecount" in line):
            if len(self.receipt.messages) < MOST_MESSAGES:
                self.receipt.messages.append(line)
            self.receipt.error = self.receipt.error or job_error(line)
