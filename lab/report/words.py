"""The record's terms, as they are put to a reader."""

from typing import Literal

from inkproof.lab.records.format import Attempt, Counted, Measurement, Result, Unit

Mark = Counted | Literal["unseen"]

# From what most needs a look to what least does.
MARKS: dict[Mark, str] = {
    "differs": "differs",
    "inconclusive": "inconclusive",
    "overridden": "overridden",
    "pending": "not judged yet",
    "match": "matches",
    "unseen": "nothing to see",
    "skipped": "skipped",
}
TO_LOOK_AT: tuple[Mark, ...] = "differs", "inconclusive", "overridden"

_BOOKS = {"Appendix B": "Inside Macintosh: Imaging With QuickDraw, Appendix B"}
_SCANS = {"scanner": "from a scanner", "file": "from files", "simulated": "simulated"}


def mark_of(result: Result) -> Mark:
    """That a comment with no mark of its own did no harm does not show that it worked."""
    return "unseen" if result.counted_as == "match" and not result.visible else result.counted_as


def several(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def counted(count: int, mark: Mark) -> str:
    if mark == "unseen":
        return f"{counted(count, 'match')} with nothing to see"
    plural = {"match": "match", "differs": "differ"}.get(mark, MARKS[mark])
    return f"{count} {MARKS[mark] if count == 1 else plural}"


def source_of(result: Result) -> str:
    first, comma, rest = result.source.partition(",")
    return _BOOKS.get(first, first) + comma + rest


def evidence_of(unit: Unit) -> list[tuple[str, bool]]:
    """The driver, the printer and the scans, each with whether it was real."""
    evidence, driver = unit.evidence, f"{unit.driver} {unit.driver_version}".strip()
    apples, hardware = evidence.driver == "macintosh", evidence.printer == "hardware"
    return [
        (f"Apple's driver {driver}" if apples else f"driver model {driver}", apples),
        ("real printer" if hardware else "virtual printer", hardware),
        (
            f"scans {_SCANS[evidence.scan]}" if evidence.scan else "no scans yet",
            evidence.scan in ("scanner", "file"),
        ),
    ]


def limits(measure: Measurement) -> str:
    if not measure.unit:
        return f"{max(measure.low, 0):.0%} to {min(measure.high, 1):.0%} would do"
    return f"{measure.low:g} to {measure.high:g} would do"


def measured(measure: Measurement) -> str:
    if measure.value is None:
        return "not found"
    if not measure.unit:
        return f"{measure.value:.0%} inked"
    return f"{measure.value:g} {measure.unit}".rstrip()


def reading(name: str, value: float, unit: str) -> str:
    """A sign of health."""
    if name == "darkness" or unit == "ink":
        return f"{value:.0%} of solid black" if round(value, 2) or unit != "ink" else "none seen"
    if unit == "steps":
        return f"{value:g} of the ladder's steps lost" if value else "none seen"
    return f"{value:.3g}{'' if unit == '%' else ' '}{unit}".strip()


def attempt_in_words(attempt: Attempt) -> str:
    if attempt.fault:
        return f"stopped: {attempt.fault}"
    if attempt.seconds is None:
        return "cut off, as inkproof itself was stopped"
    if attempt.error:
        return f"ended in the error {attempt.error.name}, at {attempt.error.command}"
    remarks = {
        f"retries: {attempt.retries}": attempt.retries,
        f"unconfirmed: {attempt.doubt}": attempt.doubt,
        "lost or spoilt": attempt.came_out is False,
    }
    said = "; ".join(filter(remarks.get, remarks))
    return f"sent in {max(round(attempt.seconds), 1)} s" + f" ({said})" * bool(said)
