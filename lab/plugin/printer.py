"""What a test holds: a printer of the bench, and the proof that comes back from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from inkproof.fixtures.probe import Probe
from inkproof.harness.errors import BenchError
from inkproof.harness.judge.measures import Measure
from inkproof.harness.quickdraw import Canvas, Picture
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.records.format import Result, Unit
from inkproof.lab.runs.planning import target_of
from inkproof.lab.runs.runner import Runner
from inkproof.lab.runs.summary import reason_of
from inkproof.lab.runs.verdicts import describe


@dataclass(frozen=True)
class Proof:
    """A judged sheet or probe. `verdict` is "match" or "differs": anything less is an error."""

    name: str
    verdict: str
    outcome: str | None
    measures: dict[str, float | None]
    explanation: str = field(repr=False)
    difference: Path | None = field(repr=False)

    def __str__(self) -> str:
        return self.explanation


class BenchPrinter:
    def __init__(
        self,
        name: str,
        entry: PrinterEntry,
        runner: Callable[[], Runner],
        selected: Callable[[], Sequence[Probe]],
    ) -> None:
        self.name = name
        self.model = entry.printer_model
        self.driver = target_of(entry).driver
        self._runner = runner
        self._selected = selected
        self._results: dict[str, Result] = {}
        self._unit: Unit | None = None
        self._test_name = name
        self._proofs: list[Proof] = []

    def prove(
        self, picture: Picture | Canvas, *measures: Measure, resources: Path | None = None
    ) -> Proof:
        """Prints a picture on a sheet of its own, scans it and judges it."""
        drawn = picture.picture if isinstance(picture, Canvas) else picture
        runner = self._working_runner()
        with runner.planning([self.name]) as (planner,):
            job = planner.add_picture(drawn, self._test_name, measures, resources)
        self._unit = planner.unit
        runner.carry_out([self.name])
        return self._proof(planner.unit, job.sheets[0].results[0])

    def result_of(self, probe: Probe) -> Proof:
        """The first call prints every probe that this session has selected for this printer."""
        if probe.name not in self._results:
            runner = self._working_runner()
            wanted = {one.name: one for one in (*self._selected(), probe)}
            with runner.planning([self.name]) as (planner,):
                jobs = planner.add_probes(
                    [p for p in wanted.values() if p.name not in self._results]
                )
            self._unit = planner.unit
            sheets = (sheet for job in jobs for sheet in job.sheets)
            self._results |= {result.probe: result for sheet in sheets for result in sheet.results}
            runner.carry_out([self.name])
        assert self._unit is not None
        if probe.name in self._unit.skipped:
            pytest.skip(self._unit.skipped[probe.name])
        return self._proof(self._unit, self._results[probe.name])

    def _working_runner(self) -> Runner:
        """After a fault, more jobs would only wait out the same deadline again."""
        if self._unit is not None and self._unit.fault:
            raise BenchError(f"{self.name}: {self._unit.fault}")
        return self._runner()

    def _proof(self, unit: Unit, result: Result) -> Proof:
        judgement, folder = result.judgement, self._runner().folder.path
        if result.status == "skipped":
            pytest.skip(reason_of(unit, result))
        if judgement is None or judgement.verdict == "inconclusive":
            raise BenchError(f"{self.name}: {reason_of(unit, result)} (run {folder})")
        difference = folder / judgement.difference if judgement.difference else None
        lines = [
            f"{result.probe} on {self.name}: {judgement.verdict}. {judgement.reason}".rstrip(),
            *(f"  {measure.verdict}: {describe(measure)}" for measure in judgement.measures),
            *([f"  difference image: {difference}"] if difference else []),
        ]
        measures = {measure.name: measure.value for measure in judgement.measures}
        proof = Proof(
            result.probe,
            judgement.verdict,
            judgement.outcome,
            measures,
            "\n".join(lines),
            difference,
        )
        self._proofs.append(proof)
        return proof
