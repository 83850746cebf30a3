"""Finds the probe that spoils a sheet for the others, so that they can be printed without it.

What a driver does is all in its job, so a rehearsal in the emulator shows a leak at no cost in
paper. An error may also be the printer's own, and then the printer is asked where it stopped.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from inkproof.fixtures import cells
from inkproof.harness.geometry import Box
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import InkMap, ink_map
from inkproof.harness.judge.outcomes import take
from inkproof.harness.printers import emulate
from inkproof.harness.quickdraw import Picture, read_pict
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import Corner, read_key, write_key

# A driver that is at fault itself would otherwise have every probe put on a sheet of its own.
_MOST_SHEETS_GIVEN_UP = 8


class Parting(NamedTuple):
    """Groups of probes that are each to have a job, and why."""

    groups: list[list[str]]
    reason: str


class Isolator:
    """Answers for the jobs of one printer."""

    def __init__(self, folder: RunFolder, unit: record.Unit, entry: PrinterEntry) -> None:
        self._folder, self._unit, self._entry = folder, unit, entry

    def can_part(self, job: record.Job) -> bool:
        given_up = sum(not any(sheet.results for sheet in one.sheets) for one in self._unit.jobs)
        shared = len(job.sheets[0].results) > 1
        return shared and given_up < _MOST_SHEETS_GIVEN_UP and self._is_sheet_of_probes(job)

    def rehearse(self, job: record.Job, data: bytes) -> Parting | None:
        """A probe that leaks, and is not to be parted from others, is judged by its rule too."""
        if not self._is_sheet_of_probes(job):
            return None
        (sheet,), entry = job.sheets, self._entry
        if entry.macintosh is None and cells.is_tidy(self._picture(sheet)):
            return None  # our own models leak nothing that a probe has ended
        tried = emulate(cells.traced(data), entry.printer_model, entry.paper_size)
        if not tried.pages:
            can_tell = tried.error is not None and self.can_part(job)
            return self.after_error(job, data, tried.messages) if can_tell else None
        try:
            leaking = self._leaking(sheet, ink_map(tried.pages[0]))
        except UnreadableError:
            # Our own models draw the marks well, so with one of them a probe has wiped them out.
            ours = entry.macintosh is None and self.can_part(job)
            return _halves(sheet, "a probe draws over the sheet's marks") if ours else None
        if leaking and self.can_part(job):
            return _apart(sheet, leaking, "leaves the driver's state changed")
        if leaking:
            self._judge_by_rule(sheet, leaking)
        return None

    def after_error(self, job: record.Job, data: bytes, messages: Sequence[str]) -> Parting | None:
        """`messages` are the answer to the traced job. None if it failed before any probe."""
        sheet, reached = job.sheets[0], cells.last_reached(messages)
        for result in sheet.results:
            if cells.number_of(Box(*result.box)) == reached:
                return _apart(sheet, [result.probe], "ends the job with an error")
        if reached is None and cells.traced(data) != data:
            return None
        return _halves(sheet, "the job ends in an error that cannot be traced to one probe")

    def _is_sheet_of_probes(self, job: record.Job) -> bool:
        if not job.through_driver or len(job.sheets) > 1 or len(job.sheets[0].pictures) != 1:
            return False
        return cells.has_owners(self._picture(job.sheets[0]))

    def _picture(self, sheet: record.Sheet) -> Picture:
        return read_pict(self._folder.read(sheet.pictures[0].file))

    def _leaking(self, sheet: record.Sheet, ink: InkMap) -> list[str]:
        """Those after which the state is first seen to be wrong. The key is in drawing order."""
        leaking, was_right, last = [], False, ""
        for name, (corner, _) in read_key(self._folder.read(sheet.outcomes)).items():
            met, left = (_rule_holds(ink, corner, half) for half in (0, 1))
            if was_right and not met:
                leaking.append(last)
            if met and not left:
                leaking.append(name)
            was_right, last = left, name
        return leaking

    def _judge_by_rule(self, sheet: record.Sheet, probes: Sequence[str]) -> None:
        key = read_key(self._folder.read(sheet.outcomes))
        for name in probes:
            corner, outcomes = key[name]
            signs = cells.rule_signs(1)
            key[name] = corner, {label: replace(o, measures=signs) for label, o in outcomes.items()}
        file = self._folder.add(f"pictures/{sheet.code}.leaks.json", write_key(key))
        with self._folder.changing():
            sheet.outcomes = file


def _rule_holds(ink: InkMap, corner: Corner, half: int) -> bool:
    return all(take(sign, ink, corner).within for sign in cells.rule_signs(half))


def _apart(sheet: record.Sheet, suspects: Sequence[str], does: str) -> Parting:
    names = [result.probe for result in sheet.results]
    groups = [[name for name in names if name not in suspects]]
    groups += [[name] for name in names if name in suspects]
    return Parting([group for group in groups if group], f"{', '.join(suspects)} {does}")


def _halves(sheet: record.Sheet, reason: str) -> Parting:
    names = [result.probe for result in sheet.results]
    return Parting([names[: len(names) // 2], names[len(names) // 2 :]], reason)
