"""Each printer of each run, with its sheets and their cells, as the report lays them out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from inkproof.harness.geometry import Box
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.printers.names import badge_of
from inkproof.lab.records.claims import claim_of
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Job, Result, Scan, Sheet, Unit
from inkproof.lab.report.words import MARKS, Mark, mark_of
from inkproof.lab.runs.summary import reason_of


@dataclass(eq=False)
class Column:
    """One printer in one run. It is `latest` unless a later run has the same printer."""

    anchor: str
    folder: RunFolder
    unit: Unit
    when: str  # tells it from the same printer in other runs, if there are any
    latest: bool = True
    leaves: list[Leaf] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"{self.unit.name} ({self.when})" if self.when else self.unit.name

    @property
    def printer(self) -> tuple[str, str, str]:
        return self.unit.name, self.unit.model, self.unit.serial_number

    @property
    def badge(self) -> str:
        model = self.unit.model
        return model.rpartition("/")[2] if self.unit.ppd else badge_of(model)

    @property
    def claim(self) -> str:
        return claim_of(self.unit)

    @property
    def cells(self) -> list[Cell]:
        return [cell for leaf in self.leaves for cell in leaf.cells]

    @property
    def totals(self) -> dict[Mark, int]:
        counts = Counter(cell.mark for cell in self.cells)
        counts["skipped"] += len(self.unit.skipped)
        return {mark: counts[mark] for mark in MARKS if counts[mark]}


@dataclass(eq=False)
class Leaf:
    """A sheet, and the scan of it that counts."""

    anchor: str
    column: Column
    job: Job
    sheet: Sheet
    scan: Scan | None
    cells: list[Cell] = field(default_factory=list)

    @property
    def has_marks(self) -> bool:
        return self.sheet.results[0].about != "page"

    @property
    def is_small(self) -> bool:
        """In a long run, a sheet of a few probes is shown at half the size."""
        return len(self.cells) <= 12 and len(self.column.leaves) > 3

    @property
    def box(self) -> Box:
        """What its pictures cover."""
        return SHEET if self.has_marks else Box(*self.sheet.results[0].box)

    @property
    def absence(self) -> str:
        """Why there may be no picture of it."""
        if self.scan:
            return "scan unreadable" if self.scan.problem else "picture lost"
        if not self.sheet.awaited:
            return "no paper to scan"
        if self.sheet.code in self.column.unit.unconfirmed():
            return "may not have printed"
        return "not scanned yet" if self.job.left_the_host else "not printed yet"


@dataclass(eq=False)
class Cell:
    anchor: str
    leaf: Leaf
    result: Result

    @property
    def mark(self) -> Mark:
        return mark_of(self.result)

    @property
    def reason(self) -> str:
        return reason_of(self.leaf.column.unit, self.result)

    @property
    def seen(self) -> str | None:
        return self.result.judged.outcome if self.result.judged else None

    @property
    def box(self) -> Box:
        box = Box(*self.result.box).intersection(self.leaf.box)
        return self.leaf.box if box.empty else box

    @property
    def place(self) -> str:
        """As a style: left, top, width and height, as shares of the sheet's."""
        box, whole = self.box, self.leaf.box
        wide, high = whole.width or 1, whole.height or 1
        shares = box.left / wide, box.top / high, box.width / wide, box.height / high
        return ";".join(f"--{name}:{share:.4f}" for name, share in zip("xywh", shares, strict=True))


def columns_of(folders: Sequence[RunFolder]) -> list[Column]:
    """Oldest first."""
    columns: list[Column] = []
    for folder in sorted(folders, key=lambda folder: folder.run.started):
        when = f"{folder.run.started.astimezone():%Y-%m-%d}, {folder.run.id}" * (len(folders) > 1)
        for unit in folder.run.units:
            column = Column(f"u{len(columns) + 1}", folder, unit, when)
            column.leaves = [*_leaves(column)]
            for earlier in columns:
                earlier.latest &= earlier.printer != column.printer
            columns.append(column)
    return columns


def _leaves(column: Column) -> Iterator[Leaf]:
    sheets = [(job, sheet) for job in column.unit.jobs for sheet in job.sheets if sheet.results]
    for number, (job, sheet) in enumerate(sheets, 1):
        leaf = Leaf(f"{column.anchor}-{number}", column, job, sheet, sheet.counted_scan)
        leaf.cells = [
            Cell(f"{leaf.anchor}-{index}", leaf, result)
            for index, result in enumerate(sheet.results, 1)
        ]
        yield leaf
