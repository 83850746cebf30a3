"""Asks the person at the bench about sheets for which no printer has vouched."""

from inkproof.harness.errors import BenchError
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.runs.attendant import Attendant
from inkproof.transports import link_class


class Confirmer:
    """Answers are recorded, so nobody is asked twice. Without one, nothing is printed again."""

    def __init__(self, folder: RunFolder, name: str, uri: str, attendant: Attendant) -> None:
        self._folder, self._name, self._uri, self._attendant = folder, name, uri, attendant
        self._just_sent: dict[str, str] = {}
        self._asked = False

    def is_wanted_again_now(self, job: record.Job) -> bool:
        """Straight after a job. Raises BenchError if it did not come out and is left at that."""
        if not (doubt := job.attempts[-1].doubt):
            return False
        if doubt not in self._just_sent.values():
            self._attendant.tell(f"{self._name}: sheet {job.codes} is unconfirmed: {doubt}")
        self._just_sent[job.codes] = doubt
        # One sheet shows whether a port leads anywhere. A queue may not print for a long time.
        if self._asked or getattr(link_class(self._uri), "channel", None) != "serial":
            return False
        if self._ask(job, "once the printer has stopped, did") is not False:
            self._asked = True
            return False
        advice = "check the cable, the power and the Select lamp"
        if self._attendant.confirm(f"{self._name}: {advice}. Print it again?"):
            return True
        raise BenchError(f"sheet {job.codes} did not come out; {advice}")

    def is_wanted_again(self, job: record.Job) -> bool:
        """For a job that failed or is unconfirmed, when its run is taken up again."""
        last = job.attempts[-1]
        if last.came_out is not None:
            return not last.came_out
        if last.completed and (not last.doubt or job.codes in self._just_sent):
            return False
        if (came_out := self._ask(job, "did")) is None:
            self._attendant.tell(
                f"{self._name}: sheet {job.codes} may have come out, so it is not printed again. "
                "Scan it, or resume at a terminal to be asked."
            )
        return came_out is False

    def _ask(self, job: record.Job, opening: str) -> bool | None:
        answer = self._attendant.confirm(
            f"{self._name}: {opening} sheet {job.codes} come out whole?"
        )
        if answer is not None:
            with self._folder.changing():
                job.attempts[-1].came_out = answer
        return answer
