"""Adds printers and jobs to a run. Nothing is sent yet, so bad input costs no paper."""

import platform
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from inkproof.fixtures.probe import REFUSED, Probe, Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import Cell, Layout, draw_sheet, pack, redraw_sheet
from inkproof.harness.drivers import DRIVERS, Placement
from inkproof.harness.drivers.player.play import RefusedError
from inkproof.harness.errors import InputError
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.measures import Measure
from inkproof.harness.judge.outcomes import Outcome
from inkproof.harness.quickdraw import Kind, Picture, read_pict, write_pict
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.macintosh.disks import job_disk
from inkproof.lab.macintosh.in_runs import RunMacintosh, model_expected_of
from inkproof.lab.pictures.rendering import place_within
from inkproof.lab.printing.picture_jobs import check_one_sheet, make_job, setup_for
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.outcomes import Key, read_key, write_key
from inkproof.lab.runs.direct import DirectPlanner, through_driver

_PICTURE_AREA = CONTENT.inset(4, 4)
_LIBRARIES = ("inkproof", "numpy", "opencv-python-headless", "pillow", "pyserial")


@dataclass
class _Draft:
    """A sheet that is drawn, and not yet in the record."""

    code: str
    placements: list[Placement]
    results: list[record.Result] = field(default_factory=list)
    key: Key = field(default_factory=dict)


def tool_versions() -> dict[str, str]:
    versions = {name: metadata.version(name) for name in _LIBRARIES}
    versions |= {"python": platform.python_version(), "system": platform.system()}
    if ghostscript := shutil.which("gs"):
        asked = subprocess.run([ghostscript, "--version"], capture_output=True, timeout=20)
        versions["ghostscript"] = asked.stdout.decode(errors="replace").strip()
    return versions


def target_of(entry: PrinterEntry) -> Target:
    limit = entry.printer_model.path_limit
    return Target(model_expected_of(entry), limit, macintosh=entry.driver_evidence == "macintosh")


class Planner:
    """Plans for one printer. Use it inside `RunFolder.changing`, so that a plan is saved whole."""

    def __init__(self, folder: RunFolder, name: str, entry: PrinterEntry) -> None:
        self._folder = folder
        self._entry = entry
        found = next((unit for unit in folder.run.units if unit.name == name), None)
        self.unit = found or self._new_unit(name)
        driver = DRIVERS.get(self.unit.driver_model or "", entry.driver_model)
        self._target = replace(target_of(entry), driver=driver)
        self.direct = DirectPlanner(folder, self.unit, entry)

    def add_probes(self, probes: Sequence[Probe]) -> list[record.Job]:
        return self._add_pictured(through_driver(probes)) + self.direct.add_probes(probes)

    def _add_pictured(self, probes: Sequence[Probe]) -> list[record.Job]:
        target = self._target
        lacks = {probe.name: probe.needs(target) for probe in probes}
        if len(lacks) < len(probes):
            raise InputError("two probes have the same name")
        self.unit.skipped |= {name: lack for name, lack in lacks.items() if lack}
        jobs = []
        with TemporaryDirectory(prefix="inkproof-") as place:
            resources = write_resource_file(Path(place))
            wanted = (probe for probe in probes if not lacks[probe.name])
            for layouts in pack(wanted, postscript=target.driver.postscript):
                codes = self._folder.next_codes(len(layouts))
                drafts = [*map(self._probe_sheet, layouts, codes)]
                jobs.append(self._add_job(drafts, resources, []))
        return jobs

    def move_probes(self, sheet: record.Sheet, probes: Sequence[str]) -> record.Job:
        """Takes these probes' results off a sheet that has not come out, and gives them another."""
        (code,) = self._folder.next_codes(1)
        drawn = read_pict(self._folder.read(sheet.pictures[0].file))
        key = read_key(self._folder.read(sheet.outcomes))
        draft = _Draft(
            code,
            [Placement(redraw_sheet(drawn, probes, code, self._title()))],
            [result for result in sheet.results if result.probe in probes],
            {name: reading for name, reading in key.items() if name in probes},
        )
        with TemporaryDirectory(prefix="inkproof-") as place:
            job = self._add_job([draft], write_resource_file(Path(place)), [])
        sheet.results = [result for result in sheet.results if result.probe not in probes]
        return job

    def add_picture(
        self,
        picture: Picture,
        name: str,
        measures: Sequence[Measure] = (),
        resources: Path | None = None,
    ) -> record.Job:
        """The picture goes on a sheet of its own. Measures count from its frame's corner."""
        warnings: list[str] = []
        placed = place_within(picture, _PICTURE_AREA, warnings.append)
        if measures and placed.scale < 1:
            size = f"{_PICTURE_AREA.width:g} by {_PICTURE_AREA.height:g} pt"
            raise InputError(f"a picture with measures must fit a sheet unreduced: {size}")
        (code,) = self._folder.next_codes(1)
        sheet = Placement(draw_sheet(Layout(()), code, [*self._title(), name]))
        result = record.Result(
            probe=name,
            question="Is the picture on paper as the emulator draws it?",
            comments=sorted({comment.kind for comment in picture.comments()} & set(Kind)),
            expected="printed",
            box=CONTENT,
        )
        outcomes = {"printed": Outcome("the picture", measures=tuple(measures))}
        draft = _Draft(code, [sheet, placed], [result], {name: ((placed.x, placed.y), outcomes)})
        return self._add_job([draft], resources, warnings)

    def _new_unit(self, name: str) -> record.Unit:
        entry, folder = self._entry, self._folder
        driver: dict[str, Any] = {"driver": entry.driver_model.name}
        if entry.macintosh:
            driver = RunMacintosh(name, entry).unit_fields
        ppd = None
        if entry.model.lower().endswith(".ppd"):
            ppd = folder.add(
                f"printers/{len(folder.run.units) + 1}.ppd", Path(entry.model).read_bytes()
            )
        unit = record.Unit(
            name=name,
            model=entry.printer_model.name,
            ppd=ppd,
            paper=entry.paper_size.name,
            **driver,
            evidence=record.Evidence(
                driver=entry.driver_evidence, printer="hardware" if entry.is_hardware else "virtual"
            ),
            **entry.model_dump(
                include={"uri", "colour", "serial_number", "firmware", "supplies", "notes"}
            ),
        )
        folder.run.units.append(unit)
        return unit

    def _title(self) -> list[str]:
        unit, started = self.unit, self._folder.run.started.astimezone()
        return [f"{unit.name} ({unit.model}), {started:%Y-%m-%d %H:%M}", f"driver {unit.driver}"]

    def _probe_sheet(self, layout: Layout, code: str) -> _Draft:
        judged = () if layout.earlier else layout.cells
        note = ["This page only prepares the next. It need not be scanned."] * bool(layout.earlier)
        remarks = self._target.driver.postscript and len(layout.cells) > 1
        return _Draft(
            code,
            [Placement(draw_sheet(layout, code, [*self._title(), *note], remarks=remarks))],
            [self._result(cell) for cell in judged],
            {cell.probe.name: (cell.corner, cell.probe.outcomes) for cell in judged},
        )

    def _result(self, cell: Cell) -> record.Result:
        probe = cell.probe
        expected = probe.expect(self._target)
        if expected not in probe.outcomes:
            raise InputError(
                f"the probe {probe.name} expects {expected!r}, which is no outcome of it"
            )
        return record.Result(
            probe=probe.name,
            question=probe.question,
            comments=[*map(int, probe.comments)],
            source=probe.source,
            visible=probe.visible,
            expected=expected,
            box=cell.box,
            without_colour=self._without_colour(probe, expected),
        )

    def _without_colour(self, probe: Probe, expected: str) -> record.WithoutColour | None:
        """Only the Macintosh knows its QuickDraw, and it is not started until the plan is made."""
        plain = replace(self._target, colour_quickdraw=False)
        instead = record.WithoutColour(expected=probe.expect(plain), skipped=probe.needs(plain))
        differs = instead.skipped or instead.expected != expected
        return instead if differs and self._entry.macintosh else None

    def _add_job(
        self, drafts: list[_Draft], resources: Path | None, warnings: list[str]
    ) -> record.Job:
        entry, code = self._entry, drafts[0].code
        model = entry.printer_model
        setup = setup_for(
            model, entry.paper_size, colour=entry.colour, resources=resources, title=code
        )
        document = [draft.placements for draft in drafts]
        try:
            data = make_job(document, self._target.driver, model, setup, warnings.append)
            for draft in drafts:
                for placed in draft.placements[1:]:  # the user's picture, after the sheet itself
                    name = draft.results[0].probe
                    check_one_sheet(data, placed.picture, name, model, entry.paper_size)
            file = self._folder.add(
                f"jobs/{code}.{'ps' if entry.driver_model.postscript else 'bin'}", data
            )
        except RefusedError as refusal:
            file = None
            for result in (result for draft in drafts for result in draft.results):
                verdict: record.Verdict = "match" if result.expected == REFUSED else "differs"
                result.judgements.append(
                    record.Judgement(verdict=verdict, outcome=REFUSED, reason=str(refusal))
                )
        job = record.Job(file=file, sheets=[*map(self._store, drafts)], warnings=warnings)
        if entry.macintosh and file:
            job.disk = self._folder.add(f"disks/{code}.dsk", job_disk(document, resources))
        self.unit.jobs.append(job)
        self.unit.evidence.driver = entry.driver_evidence
        return job

    def _store(self, draft: _Draft) -> record.Sheet:
        add = self._folder.add
        pictures = [
            record.Placed(
                file=add(
                    f"pictures/{draft.code}{'-content' * index}.pict", write_pict(placed.picture)
                ),
                x=placed.x,
                y=placed.y,
                scale=placed.scale,
            )
            for index, placed in enumerate(draft.placements)
        ]
        outcomes = add(f"pictures/{draft.code}.outcomes.json", write_key(draft.key))
        return record.Sheet(
            code=draft.code, pictures=pictures, outcomes=outcomes, results=draft.results
        )
