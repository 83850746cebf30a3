"""Sheets of probes and pages of planted faults, each as a job and as a scan of its paper."""

import random
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.probe import Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import draw_sheet, own_job, pack
from inkproof.harness.drivers import Placement, driver_model, rasterise
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.locate import locate, project
from inkproof.harness.judge.outcomes import Outcome
from inkproof.harness.printers import RasterModel, emulate, encode, printer_model
from inkproof.harness.scan.files import load_scans
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.records.format import Result
from inkproof.lab.runs.judging import examine, printing_of
from support.paper.heads import head_print, job_print
from support.paper.laser import laser_print, toner_print
from support.paper.scanner import scanned
from support.printer_probing import jobs_of, printer_named
from support.random_pages import FAULTS, compose, drawn_for, postscript

# The model, and whether it prints in colour. The first LaserWriter lacks fonts that `laser` has.
_PRINTERS = (
    ("laserwriter-iint", False),
    ("imagewriter-ii", False),
    ("stylewriter-ii", False),
    ("laserwriter-plus", False),
    ("imagewriter-lq", True),
    ("stylewriter-2400", True),
    ("laserwriter-select-360", False),
    ("imagewriter", False),
    ("stylewriter", False),
)


class Trial(NamedTuple):
    """`scan` is a JPEG file. `faults` names what was planted in each probe that has a fault."""

    printer: str
    job: bytes
    results: list
    key: dict
    scan: bytes
    about: str
    faults: dict


def healthy_sheet(seed, printer, *, colour=False, dpi=300, probes=PROBES, slips=0, **laser):
    """As many of the probes as fit a sheet, in an order that the seed picks.

    The drawings of `slips` of them are 2 points out of place on the paper.
    """
    model, rng = printer_model(printer), np.random.default_rng(seed)
    driver = driver_model(model.default_driver)
    target = Target(driver, model.path_limit)
    chosen = [one for one in probes if not one.needs(target)]
    chosen = [replace(one, job=None) for one in chosen if _can_share(one, target)]
    random.Random(seed).shuffle(chosen)
    layout = pack(chosen, postscript=driver.postscript)[0][0]
    document = [[Placement(draw_sheet(layout, f"B-{seed}", [printer]))]]
    with tempfile.TemporaryDirectory() as folder:
        setup = setup_for(model, LETTER, colour=colour, resources=write_resource_file(Path(folder)))
        if isinstance(model, RasterModel):
            (page,) = rasterise(document, driver, setup, dpi=model.dpi)
            job, printed = encode([page], model, LETTER), head_print(page, model, rng)
        else:
            job = make_job(document, driver, model, setup)
            printed = laser_print(job, model.dpi[0], rng, **laser)
    results = [
        Result(probe=cell.probe.name, question="", expected=cell.probe.expect(target), box=cell.box)
        for cell in layout.cells
    ]
    key = {cell.probe.name: (cell.corner, cell.probe.outcomes) for cell in layout.cells}
    faults = dict.fromkeys(_slip(printed, layout.cells, slips, rng), "probe moved 2 pt")
    scan, about = scanned(printed, rng, dpi)
    return Trial(printer, job, results, key, scan, f"{printed.about}; {about}", faults)


def _can_share(probe, target):
    """Some probes have a job of their own only in case a driver or a printer chokes on them."""
    apart = own_job(probe, postscript=target.driver.postscript)
    return not apart or probe.name == "path-under-limit" or apart.startswith("iigs")


def printers_own_sheet(seed, printer, *, colour=False, dpi=300, holding=None):
    """One of the sheets that probe the printer itself: the seed's, or that `holding` a probe."""
    asked, rng = printer_named(printer), np.random.default_rng(seed)
    sheets = [
        (sheet, job)
        for sheet, job in jobs_of(printer)
        if holding in (None, *(probe.name for probe in sheet.cells))
    ]
    sheet, job = sheets[seed // len(_PRINTERS) % len(sheets)]
    if isinstance(asked.model, RasterModel):
        printed = job_print(job, asked.model, rng)
    else:
        printed = toner_print(emulate(job, asked.model, LETTER).pages[0], rng)
    results = [
        Result(probe=probe.name, question="", expected=probe.reading(asked), box=cell.box)
        for probe, cell in sheet.cells.items()
    ]
    key = {probe.name: (cell.corner, probe.judged_by()) for probe, cell in sheet.cells.items()}
    scan, about = scanned(printed, rng, dpi)
    return Trial(printer, job, results, key, scan, f"{printed.about}; {about}", {})


def _slip(printed, cells, count, rng):
    """Moves the ink of some cells that have any, and gives their probes' names."""
    if not count:
        return []
    black = printed.layers[-1].cover
    to_pixels = locate(~black, tuple(np.divide(black.shape[::-1], (8.5, 11)))).to_pixels
    names = []
    for cell in (cells[number] for number in rng.permutation(len(cells))):
        # The caption above and the next cell's rule below spread a little, and are not the drawing.
        drawing = cell.box._replace(top=cell.corner[1]).inset(0, 1.5)
        corners = np.reshape(drawing, (2, 2)).astype(np.float64)
        (left, top), (right, bottom) = project(to_pixels, corners).round().astype(int)
        parts = [layer.cover[top:bottom, left:right] for layer in printed.layers]
        if len(names) < count and parts[-1].any():
            axis = rng.integers(2)
            steps = round(2 * black.shape[axis] / (792, 612)[axis])
            across, down = (0, steps) if axis == 0 else (steps, 0)
            for layer, part in zip(printed.layers, parts, strict=True):
                moved, part[:] = part.copy(), 0
                target = layer.cover[top + down : bottom + down, left + across : right + across]
                np.maximum(target, moved, out=target)
            names.append(cell.probe.name)
    return names


def faulty_page(seed, printer, *, colour=False, dpi=300, marks=True, kinds=FAULTS, **laser):
    """The job is right, and half of the cells on the paper are not. No cell has a measure."""
    model, rng = printer_model(printer), np.random.default_rng(seed)
    cells = compose(seed, colour=colour, kinds=kinds)
    job, wrong = (postscript(cells, faulty=faulty, marks=marks) for faulty in (False, True))
    if isinstance(model, RasterModel):
        job = encode([drawn_for(job, model, colour=colour)], model, LETTER)
        printed = head_print(drawn_for(wrong, model, colour=colour), model, rng)
    else:
        printed = laser_print(wrong, model.dpi[0], rng, **laser)
    named = {f"{n}: {cell.fault}": cell for n, cell in enumerate(cells)}
    results = [
        Result(probe=name, question="", expected="drawn", box=cell.box)
        for name, cell in named.items()
    ]
    key = {name: (cell.box[:2], {"drawn": Outcome("the drawing")}) for name, cell in named.items()}
    faults = {name: cell.fault for name, cell in named.items() if cell.planted}
    scan, about = scanned(printed, rng, dpi)
    return Trial(printer, job, results, key, scan, f"{printed.about}; {about}", faults)


def scan_of(trial):
    return loaded(trial.scan)


def loaded(jpeg):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scan.jpg").write_bytes(jpeg)
        return load_scans(Path(folder, "scan.jpg"), reduced=True)[0]


def examined(trial, scan=None):
    """What a run would find, on the trial's own scan or on another of the same sheet."""
    model = printer_model(trial.printer)
    expected = emulate(trial.job, model, LETTER).pages[0]
    printing = printing_of(trial.job, model, LETTER, 0)
    return examine(trial.results, trial.key, expected, scan or scan_of(trial), printing)


def conditions(seed):
    """The printer for a seed, and how it prints and is scanned. The families have equal shares."""
    printer, colour = _PRINTERS[seed % len(_PRINTERS)]
    return printer, {"colour": colour, "dpi": 600 if seed % 14 == 0 else 300}
