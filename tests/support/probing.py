"""Prints probes through a driver model and reads them off simulated paper."""

import tempfile
from pathlib import Path

from inkproof.fixtures.probe import Target
from inkproof.fixtures.resources import write_resource_file
from inkproof.fixtures.sheets import draw_sheet, pack
from inkproof.harness.drivers import Placement, Setup, rasterise, write_postscript
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.runs.verdicts import judge_probe

PRINTER = printer_model("laserwriter")


def judged(probes, driver, documented=None, seed=None):
    """Each probe's judgement by outcome and measures alone, with no expected page.

    `documented` is the model whose behaviour is expected, if that is not the one that prints.
    """
    target = Target(documented or driver, PRINTER.path_limit)
    judgements = {}
    with tempfile.TemporaryDirectory() as folder:
        setup = Setup(colour=False, resources=write_resource_file(Path(folder)))
        for layouts in pack(probes):
            document = [[Placement(draw_sheet(layout, "TEST", []))] for layout in layouts]
            if driver.postscript:
                pages = emulate(write_postscript(document, driver, setup), PRINTER, LETTER).pages
            else:
                pages = rasterise(document, driver, setup)
            ink = ink_map(pages[-1] if seed is None else simulate_scan(pages[-1], seed))
            for cell in layouts[-1].cells:
                probe = cell.probe
                judgements[probe.name] = judge_probe(
                    probe.expect(target), probe.outcomes, ink, cell.corner, [], None
                )
    return judgements
