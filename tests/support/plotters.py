"""A made-up family, written as an outsider would: each dot is a letter, and each row a line."""

from dataclasses import dataclass

import numpy as np

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER, Box
from inkproof.harness.page import Page
from inkproof.harness.printers import Emulation, Family, PrinterModel
from inkproof.harness.printers.script import ScriptedDialogue

MELT = b"melt"


@dataclass(frozen=True, kw_only=True)
class PlotterModel(PrinterModel):
    mark: bytes


class Polite(ScriptedDialogue):
    def __init__(self, job, model, name, patience, now):
        super().__init__(len(job), patience, now)
        self._start(self._send(b"hello " + name.encode() + b"\f" + job))


class Plotters(Family[PlotterModel]):
    name = "plotter"
    usual_model = "plotter-1"
    page_seconds = 5
    models = (
        PlotterModel(
            name="plotter-1",
            family="plotter",
            default_driver="imagewriter",
            dpi=(36, 36),
            colour=False,
            areas={LETTER: Box(0, 0, LETTER.width, LETTER.height)},
            mark=b"#",
        ),
    )

    def encode(self, pages, model, paper):
        sheets = (np.where(page.grey() < 128, model.mark, b".") for page in pages)
        return b"".join(b"\n".join(map(b"".join, sheet)) + b"\f" for sheet in sheets)

    def emulate(self, job, model, paper, dpi, dots):
        sheets = ([list(row) for row in sheet.split()] for sheet in job.split(b"\f")[:-1])
        marked = (np.array(sheet) == ord(model.mark) for sheet in sheets)
        pages = [Page(np.where(one, 0, 255).astype(np.uint8), model.dpi) for one in marked]
        return Emulation(pages, [], None)

    def check_job(self, job, channel):
        if MELT in job:
            raise InputError("the job would melt the pen")

    def dialogue(self, channel, raw):
        return Polite if channel == "file" and not raw else None
