from dataclasses import replace

import numpy as np
import pytest

from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.judge.align import align
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.lettering.lines import reporting
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.rounding import out_of_phase
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.scan.simulator import simulate_scan
from support.paper.trials import examined, faulty_page
from support.trial_sheets import cell, painted, trial_sheet

WIDER = "line 0.75 pt wider"


@pytest.mark.parametrize(("rasteriser", "rounding"), [("poppler", 0.1), ("MuPDF", -0.15)])
def test_the_slanting_edges_show_how_a_printer_rounds(rasteriser, rounding):
    trial = faulty_page(2, "laserwriter-iint", rasteriser=rasteriser)
    assert examined(trial).alignment.rounding == pytest.approx(rounding, abs=0.05)


def test_one_drawing_does_not_calibrate_its_own_width():
    kept = cell("thick line wider")

    def alone(page):
        for side in ("left", "top", "right", "bottom"):
            opposite = {"left": "right", "top": "bottom", "right": "left", "bottom": "top"}[side]
            page = painted(page, CONTENT._replace(**{opposite: getattr(kept, side)}))
        return page

    paper = alone(trial_sheet("laser", ("thick line wider",)))
    assert align(alone(trial_sheet()), simulate_scan(paper, 1)).rounding is None
    assert align(trial_sheet(), simulate_scan(trial_sheet(), 1)).rounding == pytest.approx(
        0, abs=0.04
    )


@pytest.mark.parametrize("start", ["", "letter", "initgraphics", "showpage", "showpage note"])
def test_a_job_out_of_phase_draws_half_a_dot_aside_however_it_starts_its_page(start):
    def origin(job):
        done = emulate(job, printer_model("laserwriter-iint"), LETTER, (72, 72))
        return np.array([line for line in done.messages if "inkproof" not in line], float)

    job = f"%!\n{start} 0 0 transform = = showpage\n".encode()
    moved = origin(reporting(out_of_phase(job, 300))) - origin(reporting(job))
    assert np.abs(moved) == pytest.approx(0.5, abs=0.01)


def test_a_wider_line_is_found_though_the_emulator_has_rounded_the_right_one_up():
    trial = faulty_page(1038, "laserwriter-plus")
    (box,) = (Box(*one.box) for one in trial.results if trial.faults.get(one.probe) == WIDER)
    alignment = examined(trial).alignment
    assert [str(one.kind) for one in compare(alignment, box)] == ["wider"]
    assert compare(replace(alignment, twin=None), box) == []


def test_a_thin_slanting_line_may_lose_most_of_its_ink_where_the_page_is_rounded_down():
    trial = faulty_page(3000090, "laserwriter-plus")
    (box,) = (
        Box(*one.box)
        for one in trial.results
        if one.probe.endswith(WIDER) and one.probe not in trial.faults
    )
    alignment = examined(trial).alignment
    assert compare(alignment, box) == []
    assert compare(replace(alignment, rounding=None), box)
