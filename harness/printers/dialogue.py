"""What the host's side of a conversation with any printer yields and allows."""

from dataclasses import dataclass, field

from inkproof.harness.printers.model import JobError


@dataclass(frozen=True)
class Patience:
    """How many seconds to wait for each thing."""

    paper: float = 120
    """For someone to load paper, clear a jam or close the cover."""
    silence: float = 20
    """For any reply from a printer that has been asked its status."""
    busy: float = 600
    """For a printer that is alive to take more of the job, or to finish it."""


@dataclass
class Receipt:
    """What is known of a job that was sent. A page count is None if the printer gave none."""

    pages_before: int | None = None
    pages_after: int | None = None
    messages: list[str] = field(default_factory=list)
    seconds: float = 0
    error: JobError | None = None
