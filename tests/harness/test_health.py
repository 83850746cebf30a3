"""Ailments are planted in the dots, before the emulator gives them their size."""

import numpy as np
import pytest

from inkproof.fixtures.catalogue import select
from inkproof.fixtures.sheets import draw_sheet, pack
from inkproof.harness.drivers import DRIVERS, Placement, Setup, rasterise
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.align import align
from inkproof.harness.judge.health import check_health
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate, encode, printer_model
from inkproof.harness.scan.mishaps import photographed
from inkproof.harness.scan.simulator import GENTLE, TYPICAL, ScanSettings, simulate_scan
from inkproof.lab.records.format import Result
from inkproof.lab.runs.judging import examine

((LAYOUT,),) = pack(select("set-line-width or dashed-stop"))
PASS_ROWS = {"imagewriter-ii": 16, "imagewriter-lq": 24, "stylewriter-ii": 64}


def printed(model, ail=None):
    printer = printer_model(model)
    document = [[Placement(draw_sheet(LAYOUT, "HEALTH", []))]]
    (page,) = rasterise(
        document, DRIVERS[printer.default_driver], Setup(colour=False), dpi=printer.dpi
    )
    dots = page.pixels.copy()
    if ail:
        ail(dots, np.arange(len(dots)), PASS_ROWS[model])
    return emulate(encode([Page(dots, page.dpi)], printer, LETTER), printer, LETTER).pages[0]


def health(model, paper, seed=4, settings=TYPICAL):
    scan = simulate_scan(paper, seed, settings=settings)
    return {sign.name: sign for sign in check_health(align(printed(model), scan), scan)}


def ailing(signs):
    return [name for name, sign in signs.items() if sign.problem]


def dead_pin(dots, rows, per_pass):
    dots[rows % per_pass // 2 == 3] = 255  # two rows: both passes of a II, or neighbouring nozzles


def stuck_pin(dots, rows, per_pass):
    strip = (rows % per_pass == 5) & (rows > len(rows) * 0.85) & (rows < len(rows) * 0.965)
    dots[strip, dots.shape[1] // 6 : dots.shape[1] // 3] = 0


def two_way(dots, rows, per_pass):
    backwards = rows // per_pass % 2 == 1
    dots[backwards] = np.roll(dots[backwards], round(dots.shape[1] / 612 * 0.8), axis=1)


@pytest.mark.parametrize("model", PASS_ROWS)
@pytest.mark.parametrize(
    ("ail", "wanted"),
    [
        (None, []),
        (dead_pin, ["dead pins"]),
        (stuck_pin, ["stuck pin"]),
        (two_way, ["two-way misalignment"]),
    ],
)
def test_each_ailment_of_the_head_is_named_alone(model, ail, wanted):
    assert ailing(health(model, printed(model, ail))) == wanted


@pytest.mark.parametrize(("black", "wanted"), [(105, []), (150, ["darkness"])])
def test_a_ribbons_black_is_grey_and_is_faded_only_when_paler_still(black, wanted):
    paper = printed("imagewriter-ii")
    scan = simulate_scan(paper, 4, settings=GENTLE)
    low, high = np.percentile(scan.pixels, (0.5, 60))
    scan = Page(np.interp(scan.pixels, (low, high), (black, 245)).astype(np.uint8), scan.dpi)
    assert ailing({one.name: one for one in check_health(align(paper, scan), scan)}) == wanted


def test_bands_of_tone_are_not_taken_for_a_dead_pin():
    paper = printed("imagewriter-lq")
    pixels = paper.pixels.copy()
    light = np.arange(len(pixels)) // 40 % 2 == 0
    pixels[light] = np.maximum(pixels[light], 70)
    assert ailing(health("imagewriter-lq", Page(pixels, paper.dpi))) == ["banding"]


def test_a_faded_ribbon():
    paper = printed("imagewriter-ii")
    signs = health("imagewriter-ii", Page(np.maximum(paper.pixels, 140), paper.dpi))
    assert ailing(signs) == ["darkness"]
    assert signs["darkness"].value == pytest.approx(0.42, abs=0.06)


def test_shear():
    paper = printed("stylewriter-ii")
    rows = [
        np.roll(row, round(y * np.tan(np.radians(1.5))) - 50) for y, row in enumerate(paper.pixels)
    ]
    signs = health("stylewriter-ii", Page(np.array(rows), paper.dpi))
    assert ailing(signs) == ["shear"]
    assert abs(signs["shear"].value) == pytest.approx(1.5, abs=0.3)


def test_scale_and_margins():
    paper = printed("imagewriter-lq")
    squashed = Page(paper.pixels, (paper.dpi[0], paper.dpi[1] / 0.94))
    signs = health("imagewriter-lq", squashed, settings=ScanSettings(scale=0, black_lid=True))
    assert ailing(signs) == ["scale down"]
    values = [
        signs[name].value for name in ("scale across", "scale down", "left margin", "top margin")
    ]
    assert values == pytest.approx([100, 94, 18, 36 * 0.94], abs=1)


def test_a_camera_is_not_blamed_on_the_printer():
    paper = printed("stylewriter-ii", dead_pin)
    scan = photographed(paper, 1)
    signs = {one.name: one for one in check_health(align(printed("stylewriter-ii"), scan), scan)}
    assert ailing(signs) == ["dead pins"]
    assert not signs.keys() & {"shear", "scale across", "scale down", "darkness", "left margin"}


@pytest.mark.parametrize("ail", [stuck_pin, two_way])
def test_a_printer_without_a_head_has_no_signs_of_one(ail):
    scan = simulate_scan(printed("stylewriter-ii", ail), 4)
    signs = check_health(align(printed("stylewriter-ii"), scan), scan, has_head=False)
    assert [sign.name for sign in signs if sign.problem or "pin" in sign.name] == []
    assert {"banding", "darkness", "scale across"} <= {sign.name for sign in signs}


def test_a_tired_printer_gets_no_probe_called_wrong():
    results = [
        Result(probe=c.probe.name, question="", expected=e, box=c.box)
        for c, e in zip(LAYOUT.cells, ("ended", "ignored"), strict=True)
    ]
    key = {cell.probe.name: (cell.corner, cell.probe.outcomes) for cell in LAYOUT.cells}
    scan = simulate_scan(printed("imagewriter-ii", dead_pin), 2)
    judgements = examine(results, key, printed("imagewriter-ii"), scan).judgements
    assert [(one.verdict, "pin or nozzle is dead" in one.reason) for one in judgements] == [
        ("inconclusive", True)
    ] * 2
