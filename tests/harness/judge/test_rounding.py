import pytest

from inkproof.harness.judge.align import align
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.scan.simulator import simulate_scan
from support.paper.trials import examined, faulty_page
from support.trial_sheets import cell, painted, trial_sheet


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
