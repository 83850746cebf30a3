"""A fault that is planted in one probe fails that probe alone."""

from contextlib import closing
from dataclasses import replace

import pytest

from inkproof.fixtures.catalogue import select
from inkproof.harness.quickdraw import Kind
from inkproof.harness.quickdraw.comments import Centre, Dashes, GreyLevel, Rotation
from inkproof.lab.bench.file import load_bench
from inkproof.lab.records.folder import open_run
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.runner import Runner, start_run
from support.benches import SIMULATED, printer, write_bench

FIRST, VICTIM, LAST = select("dashed-stop or set-line-width or limit-invert")


def code(text):
    def plant(canvas):
        with canvas.postscript(text):
            pass

    return plant


def turned(canvas):
    canvas.comment(Kind.RotateCenter, Centre(0, 0))
    canvas.comment(Kind.RotateBegin, Rotation(angle=20))


def run_with(tmp_path, plant, **entry):
    def draw(canvas):
        VICTIM.draw(canvas)
        plant(canvas)

    bench = load_bench(write_bench(tmp_path, printer(**entry), SIMULATED))
    with (
        start_run(bench, tmp_path / "runs") as folder,
        closing(Runner(folder, bench, Attendant())) as runner,
    ):
        with runner.planning(bench.chosen()) as (planner,):
            planner.add_probes([FIRST, replace(VICTIM, draw=draw), LAST])
        runner.carry_out()
    with open_run(folder.path) as saved:
        (unit,) = saved.run.units
    statuses = sorted((result.probe, result.status) for result in unit.results())
    assert statuses == [(FIRST.name, "match"), (LAST.name, "match"), (VICTIM.name, "differs")]
    return unit, next(r.judgement.reason for r in unit.results() if r.probe == VICTIM.name)


@pytest.mark.parametrize(
    ("plant", "reason"),
    [
        (code("frobnicate"), "undefined (offending command: frobnicate)"),
        (lambda canvas: canvas.comment(Kind.SetGrayLevel, GreyLevel(0.7)), "after the probe"),
        (lambda canvas: canvas.comment(Kind.DashedLine, Dashes((3, 5))), "after the probe"),
        (lambda canvas: canvas.send_postscript("9 30 translate"), "after the probe"),
        (turned, "after the probe"),
    ],
    ids=["error", "grey", "dashes", "bare code", "rotation"],
)
def test_through_a_postscript_driver(tmp_path, plant, reason):
    unit, said = run_with(tmp_path, plant)
    assert reason in said
    assert sum(len(job.attempts) for job in unit.jobs) == 2


def test_through_a_quickdraw_driver(tmp_path):
    entry = {"model": "stylewriter-1200", "more": 'driver = "stylewriter-2.1"'}
    assert "after the probe" in run_with(tmp_path, lambda c: c.line_width(1, 3), **entry)[1]


def test_an_error_that_only_the_printer_meets_is_traced_on_the_printer(tmp_path):
    zigzag = [(n % 100, 24 + n % 3) for n in range(1600)]
    unit, said = run_with(tmp_path, lambda canvas: canvas.polygon(zigzag))
    assert "limitcheck" in said
    assert [len(job.attempts) for job in unit.jobs] == [2, 1, 1]
    assert unit.jobs[0].warnings[-1].startswith(f"{VICTIM.name} ends the job with an error, so ")
