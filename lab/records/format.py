"""What run.json holds. Every report is made from this, and from nothing else.

A later release may add fields. Those that this one does not know are kept when it writes.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import PurePosixPath
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

FORMAT = 1

Verdict = Literal["match", "differs", "inconclusive"]
Status = Verdict | Literal["pending", "skipped"]
Counted = Status | Literal["overridden"]
ScanKind = Literal["scanner", "file", "simulated"]
Edges = tuple[float, float, float, float]

_TOTALS: list[Counted] = ["match", "differs", "inconclusive", "overridden", "pending", "skipped"]


def _inside_the_run(name: str) -> str:
    path = PurePosixPath(name)
    if not name or path.is_absolute() or ".." in path.parts or "\\" in name or "\0" in name:
        raise ValueError(f"{name!r} is not a path inside the run's folder")
    return name


File = Annotated[str, AfterValidator(_inside_the_run)]


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow")


class Evidence(_Part):
    """Which of the three parts were real. `scan` is None until a sheet has been scanned."""

    driver: Literal["macintosh", "model"]
    printer: Literal["hardware", "virtual"]
    scan: ScanKind | None = None

    @property
    def real_paper(self) -> bool:
        return self.printer == "hardware" and self.scan in ("scanner", "file")

    @property
    def claim(self) -> str:
        """All that a run with this evidence shows."""
        real_paper = self.real_paper
        if self.driver == "macintosh":
            shown = "what Apple's driver does with the comments"
            return f"This shows {shown}" + (", on paper." if real_paper else ". No paper was read.")
        if real_paper:
            return "This shows what the printer puts on paper. The driver is a model of Apple's."
        if self.printer == "hardware":
            return "Jobs from a driver model went to a real printer. No paper has been read."
        return "The driver and the printer are stand-ins, so this tests inkproof itself."


class Measurement(_Part):
    name: str
    value: float | None
    low: float
    high: float
    unit: str
    verdict: Verdict


class Region(_Part):
    """A place on the sheet, in points, where the scan and the expected page differ."""

    box: Edges
    kind: str


class Judgement(_Part):
    """`who` names an operator. An entry that `withdraws` hands the verdict back to the judge."""

    at: AwareDatetime = Field(default_factory=now)
    by: Literal["judge", "operator"] = "judge"
    who: str = ""
    withdraws: bool = False
    verdict: Verdict
    reason: str = ""
    outcome: str | None = None
    measures: list[Measurement] = []
    regions: list[Region] = []
    scan: File | None = None
    difference: File | None = None


class WithoutColour(_Part):
    """What holds instead, if the Macintosh turns out to have no Color QuickDraw."""

    expected: str
    skipped: str | None = None


class Result(_Part):
    """One probe on one printer. No judgement is ever removed.

    The operator's last judgement stands unless it withdraws, and otherwise the judge's last.

    `about` is `driver` for a picture. No driver has a part in the others: `language` for the
    printer's commands, `device` for its own figures, `assumption` for rival readings of either,
    and `page` for a page of a ready job, which has no marks.
    """

    probe: str
    question: str
    comments: list[int] = []
    source: str = ""
    visible: bool = True
    about: str = "driver"
    expected: str
    box: Edges
    skipped: str | None = None
    without_colour: WithoutColour | None = None
    judgements: list[Judgement] = []

    @property
    def judged(self) -> Judgement | None:
        """What the judge last found, whether or not it stands."""
        return next((one for one in reversed(self.judgements) if one.by == "judge"), None)

    @property
    def override(self) -> Judgement | None:
        last = next((one for one in reversed(self.judgements) if one.by == "operator"), None)
        return None if last is None or last.withdraws else last

    @property
    def judgement(self) -> Judgement | None:
        return self.override or self.judged

    @property
    def status(self) -> Status:
        if judgement := self.judgement:
            return judgement.verdict
        return "skipped" if self.skipped else "pending"

    @property
    def counted_as(self) -> Counted:
        """In a total, a person's verdict is never added to the judge's."""
        return "overridden" if self.override else self.status


class Placed(_Part):
    """A picture's place on a sheet."""

    file: File
    x: float = 0
    y: float = 0
    scale: float = 1


class Health(_Part):
    """One sign of the printer's own state, from the calibration strip."""

    name: str
    value: float
    unit: str
    problem: str | None = None


class Scan(_Part):
    """`views` are the expected page, the scan and their difference, aligned on the sheet.

    `notes` tell what belongs to the printer, the paper or the scanner, and counts against no probe.
    """

    at: AwareDatetime = Field(default_factory=now)
    kind: ScanKind
    file: File
    source: str = ""
    made: AwareDatetime | None = None  # when the source was last written
    problem: str | None = None
    health: list[Health] = []
    notes: list[str] = []
    views: dict[Literal["expected", "scanned", "difference"], File] = {}


class Sheet(_Part):
    """`outcomes` is the file that tells how its probes are read. One with no results is not."""

    code: str = Field(pattern=r"^[0-9A-Z-]{1,16}$")
    pictures: list[Placed]
    outcomes: File
    results: list[Result] = []
    scans: list[Scan] = []

    @property
    def notes(self) -> list[str]:
        """Those of the last scan that could be read."""
        return next((scan.notes for scan in reversed(self.scans) if scan.problem is None), [])

    @property
    def counted_scan(self) -> Scan | None:
        """The one that the verdicts stand on."""
        judged = (result.judged for result in self.results)
        files = {judgement.scan for judgement in judged if judgement}
        return next((scan for scan in reversed(self.scans) if scan.file in files), None)

    @property
    def awaited(self) -> bool:
        return any(result.status == "pending" for result in self.results)


class JobError(_Part):
    name: str
    command: str


class Attempt(_Part):
    """One sending of a job. With neither `seconds` nor `fault`, inkproof died during it.

    `came_out` is the operator's word, or False if the job was refused.
    """

    at: AwareDatetime = Field(default_factory=now)
    wire_log: File
    capture: File | None = None  # a pcap file, on AppleTalk
    seconds: float | None = None
    bytes_sent: int | None = None
    pages_before: int | None = None
    pages_after: int | None = None
    messages: list[str] = []
    error: JobError | None = None
    fault: str | None = None
    retries: int | None = None
    unconfirmed: str | None = None
    came_out: bool | None = None

    @property
    def completed(self) -> bool:
        return self.seconds is not None and self.fault is None

    @property
    def doubt(self) -> str | None:
        """Why a job that has all gone may not have printed, until someone says whether it has."""
        if not self.completed or self.came_out is not None:
            return None
        # The first release had only a message for it.
        said = (text for text in self.messages if text.endswith("the job is unconfirmed"))
        return self.unconfirmed or next(said, None)


class Job(_Part):
    """`file` is None if the driver refused the picture.

    With a `disk`, a Macintosh is to make the job. Once it has, our model's moves to `model_file`.
    `screens` show a Macintosh that ran out of time.
    """

    file: File | None
    disk: File | None = None
    model_file: File | None = None
    screens: list[File] = []
    sheets: list[Sheet]
    warnings: list[str] = []
    attempts: list[Attempt] = []

    @property
    def through_driver(self) -> bool:
        return all(one.about == "driver" for sheet in self.sheets for one in sheet.results)

    @property
    def codes(self) -> str:
        return ", ".join(sheet.code for sheet in self.sheets)

    @property
    def left_the_host(self) -> bool:
        """Whether any of it may have. One that inkproof died in sending may have."""
        return any(attempt.completed or attempt.bytes_sent != 0 for attempt in self.attempts)

    @property
    def printed(self) -> bool:
        return bool(self.attempts) and self.attempts[-1].completed


class Unit(_Part):
    """One printer of the bench, and all that it was asked to do.

    With a `runner`, `driver` is the one on its disk, and is held against `driver_model`.
    """

    name: str
    model: str
    ppd: File | None = None
    uri: str
    paper: str
    colour: bool = False
    driver: str
    driver_version: str = ""
    driver_model: str | None = None
    runner: str | None = None
    evidence: Evidence
    serial_number: str = ""
    firmware: str = ""
    supplies: str = ""
    notes: str = ""
    fault: str | None = None
    skipped: dict[str, str] = {}
    jobs: list[Job] = []

    def sheets(self) -> Iterator[Sheet]:
        return (sheet for job in self.jobs for sheet in job.sheets)

    def results(self) -> Iterator[Result]:
        return (result for sheet in self.sheets() for result in sheet.results)

    def attempts(self) -> Iterator[Attempt]:
        return (attempt for job in self.jobs for attempt in job.attempts)

    def retries(self) -> int | None:
        """How often packets or questions were sent again, if the link tells."""
        counts = [one.retries for one in self.attempts() if one.retries is not None]
        return sum(counts) if counts else None

    def unconfirmed(self) -> dict[str, str]:
        """By code, why each sheet that is still awaited may never have come out."""
        return {
            sheet.code: doubt
            for job in self.jobs
            if job.attempts and (doubt := job.attempts[-1].doubt)
            for sheet in job.sheets
            if sheet.awaited
        }

    def page_count(self) -> int | None:
        """The pages that the printer has printed in its life, if it tells."""
        counts = [count for one in self.attempts() for count in (one.pages_before, one.pages_after)]
        return max((count for count in counts if count is not None), default=None)

    def health(self) -> dict[str, Health]:
        """Each sign from the last scan of each sheet: the first that is amiss, or the median."""
        signs: dict[str, list[Health]] = {}
        for sheet in self.sheets():
            for sign in next((scan.health for scan in reversed(sheet.scans) if scan.health), []):
                signs.setdefault(sign.name, []).append(sign)
        return {
            name: next((one for one in found if one.problem), None)
            or sorted(found, key=lambda one: one.value)[len(found) // 2]
            for name, found in signs.items()
        }

    def sheet_notes(self) -> dict[str, list[str]]:
        """Each note once, with the codes of the sheets that have it."""
        codes: dict[str, list[str]] = {}
        for sheet in self.sheets():
            for note in sheet.notes:
                codes.setdefault(note, []).append(sheet.code)
        return codes

    def totals(self) -> dict[Counted, int]:
        counts = Counter(result.counted_as for result in self.results())
        counts["skipped"] += len(self.skipped)
        return {status: counts[status] for status in _TOTALS}


class Request(_Part):
    """What a run was asked for. It is kept only until the plan is saved, which replaces it."""

    printers: list[str]
    select: str | None = None
    pictures: list[str] = []
    resources: str | None = None


class Run(_Part):
    """One run of a bench. `files` gives the SHA-256 of every other file that belongs to it."""

    format: Literal[1] = 1
    id: str = Field(pattern=r"^[0-9A-Z]{8}$")
    started: AwareDatetime = Field(default_factory=now)
    operator: str = ""
    notes: str = ""
    tools: dict[str, str] = {}
    request: Request | None = None
    units: list[Unit] = []
    files: dict[File, str] = {}

    @property
    def status(self) -> Status:
        """A difference counts for more than a doubt. With nothing judged there is no match."""
        statuses = {result.status for unit in self.units for result in unit.results()}
        order: tuple[Status, ...] = "differs", "inconclusive", "pending", "match"
        return next((status for status in order if status in statuses), "inconclusive")
