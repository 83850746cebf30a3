"""What is wrong with an emulator's pages as a whole, which is said once and not for each probe."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

Subject = Literal["scale", "margins", "marks", "dots", "coarse", "pages"]


@dataclass(frozen=True)
class Finding:
    """One that `fails` counts against the emulator. The others are notes."""

    subject: Subject
    text: str
    fails: bool = False
    printer: str = ""
    sheets: list[str] = field(default_factory=list)


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    """One for each printer and subject, in its first sheet's words. Failures come first."""
    first: dict[tuple[str, str, bool], Finding] = {}
    for one in findings:
        kept = first.setdefault((one.printer, one.subject, one.fails), replace(one, sheets=[]))
        kept.sheets.extend(one.sheets)
    return sorted(first.values(), key=lambda one: not one.fails)
