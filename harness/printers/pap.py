"""What the dialogues over PAP share: a status that can be asked for at any time."""

from inkproof.harness.printers.dialogue import Attention, Errand, Need, Patience, Report
from inkproof.harness.printers.script import GiveUpError, ScriptedDialogue, SilenceError, Steps

POLL_SECONDS = 1.0
_REST_POLL_SECONDS = 0.2


class PapDialogue(ScriptedDialogue):
    """Whenever it has to wait, it asks the printer why."""

    _passing: frozenset[str] = frozenset()
    """Troubles that need nobody."""

    def __init__(self, job_size: int, patience: Patience, now: float) -> None:
        super().__init__(job_size, patience, now)
        self._helped_at = now

    def _await_delivery(self) -> Steps[None]:
        waiting = self._stoppage()
        while not (yield from self._ask_link(Need.DELIVERY)):
            yield next(waiting)

    def _await_rest(self) -> Steps[Report]:
        since = self._now
        while (report := (yield from self._sound_status())).printing:
            self._check_overdue(since, "deliver the last page", report)
            yield from self._pause(_REST_POLL_SECONDS)
        return report

    def _await_last_page(self) -> Steps[None]:
        """Once the printer has the whole job. One that hangs up then owes no more answers."""
        try:
            yield from self._await_rest()
            self.job_is_out = True
        except SilenceError:
            if not (yield from self._ask_link(Need.HUNG_UP)):
                raise
            self.receipt.unconfirmed = "the printer took all of the job, hung up and fell silent"

    def _stoppage(self) -> Steps[None]:
        since = self._now
        while True:
            yield from self._pause(POLL_SECONDS)
            self._check_overdue(since, "take more of the job", (yield from self._sound_status()))

    def _sound_status(self) -> Steps[Report]:
        """The status, once someone has seen to any trouble in it."""
        deadline, reported = self._now + self._patience.paper, None
        while True:
            report = yield from self._status()
            if not report.trouble or report.trouble in self._passing:
                return report
            if report.trouble != reported:
                reported = report.trouble
                self._note_trouble(reported)
                yield Attention(reported)
            if self._now >= deadline:
                raise GiveUpError(f"the printer reports: {reported}")
            yield from self._pause(POLL_SECONDS)
            self._helped_at = self._now

    def _note_trouble(self, trouble: str) -> None:
        if not any(trouble in message.lower() for message in self.receipt.messages):
            self.receipt.messages.append(trouble)

    def _status(self) -> Steps[Report]:
        deadline = self._now + self._patience.silence
        while True:
            yield (errand := Errand(Need.STATUS))
            if errand.report:
                return errand.report
            if self._now > deadline:
                raise SilenceError(
                    f"the printer has not answered for {self._patience.silence:g} s; "
                    "check the cable and the power"
                )

    def _check_overdue(self, since: float, aim: str, report: Report) -> None:
        if self._now - max(since, self._helped_at) > self._patience.busy:
            raise GiveUpError(
                f"the printer did not {aim} within {self._patience.busy:g} s "
                f"(its last status: {report.text})"
            )
