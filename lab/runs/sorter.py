"""Takes a pile's pages, newest first, and judges those that tell something new."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from inkproof.harness.judge.code import named
from inkproof.harness.judge.register import Registration
from inkproof.harness.page import Page
from inkproof.lab.records.format import ScanKind
from inkproof.lab.runs import rescans, whole_pages
from inkproof.lab.runs.judging import SheetRef, encoded, judge_scan, twin_of


class Arrival(NamedTuple):
    """A page, and how it is named to a person. With `as_it_is`, its file can be kept unchanged."""

    page: Page
    label: str
    source: rescans.Source
    kind: ScanKind
    as_it_is: bool


@dataclass
class Sorted:
    """`strangers` says why each other page was not judged, and `unreadable` each other file.

    `notes` tell which of a sheet's scans counts. `blank` and `known` name pages passed over.
    """

    judged: list[str] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    blank: list[str] = field(default_factory=list)
    known: list[str] = field(default_factory=list)

    def remarks(self) -> Iterator[str]:
        yield from self.notes
        kinds = {"blank page{}": len(self.blank), "scan{} judged before": len(self.known)}
        if passed := [f"{n} {kind.format('s' * (n > 1))}" for kind, n in kinds.items() if n]:
            yield f"Passed over {' and '.join(passed)}."


@dataclass
class Turn:
    """A page is `placed` once its sheet is known, and `over` once it has been dealt with."""

    placed: threading.Event = field(default_factory=threading.Event)
    over: threading.Event = field(default_factory=threading.Event)


class Sorter:
    """Several threads may `take` pages. Those of one sheet are still judged in their order."""

    def __init__(
        self,
        find: Callable[[str], SheetRef | None],
        uncoded: Callable[[], Iterable[SheetRef]],
        unwanted: str,
    ) -> None:
        self.pile = Sorted()
        self._find, self._uncoded, self._unwanted = find, uncoded, unwanted
        self._finding = threading.Lock()
        self._last_turns: dict[str | None, Turn] = {}
        self._settled_by: dict[str, Path] = {}

    def take(self, arrival: Arrival, before: Turn | None, turn: Turn) -> SheetRef | None:
        """The sheet, if the page was judged. The page of the turn `before` must have been begun."""
        try:
            code, placed = named(arrival.page)
            if before:
                before.placed.wait()
            with self._finding:
                ref = self._find(code) if code else None
            earlier, self._last_turns[code] = self._last_turns.get(code), turn
            turn.placed.set()
            if ref is None:
                return self._take_stranger(arrival, code)
            if earlier:
                earlier.over.wait()
            return ref if ref.sheet.results and self._judge(ref, arrival, placed) else None
        finally:
            turn.placed.set()
            turn.over.set()

    def _take_stranger(self, arrival: Arrival, code: str | None) -> SheetRef | None:
        page, label = arrival.page, arrival.label
        # One at a time, so that two like pages are not both taken for the first.
        with self._finding:
            if found := whole_pages.likest(self._uncoded(), page):
                whole_pages.keep(*found, encoded(page, "PNG"), ".png", arrival.kind, label)
                self.pile.judged.append(found[0].sheet.code)
                return found[0]
        if code:
            self.pile.strangers.append(f"{label}: sheet {code} {self._unwanted}")
        elif rescans.is_blank(page):
            self.pile.blank.append(label)
        else:
            self.pile.strangers.append(f"{label}: no sheet's code can be read")
        return None

    def _judge(self, ref: SheetRef, arrival: Arrival, placed: Page | Registration) -> bool:
        sheet, (path, made, is_named), label = ref.sheet, arrival.source, arrival.label
        data = path.read_bytes() if arrival.as_it_is else encoded(arrival.page, "PNG")
        counted, twin = sheet.counted_scan, twin_of(ref, data)
        settled_by = self._settled_by.get(sheet.code)
        if twin and (twin is not counted or settled_by or not is_named):
            self.pile.known.append(label)
            return False
        outdated = settled_by not in (None, path) or rescans.newer_scan(sheet, made)
        if counted and outdated and not twin:
            self.pile.notes.append(f"{sheet.code}: {counted.source} counts; {label} is older")
            return False
        ending = path.suffix.lower() if arrival.as_it_is else ".png"
        kept = judge_scan(ref, placed, data, ending, arrival.kind, label, made)
        if not kept.problem:
            self._settled_by[sheet.code] = path
            if counted and not twin:
                self.pile.notes.append(f"{sheet.code}: {label} now counts, not {counted.source}")
        self.pile.judged.append(sheet.code)
        return True
