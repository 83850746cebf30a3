"""The StyleWriters and Color StyleWriters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.family import DialogueMaker, Family, Piece, VirtualMaker
from inkproof.harness.printers.model import Emulation
from inkproof.harness.printers.stylewriter.models import STYLEWRITERS, StyleWriterModel
from inkproof.harness.printers.stylewriter.troubles import HOLDING

if TYPE_CHECKING:
    from inkproof.harness.page import Page
    from inkproof.harness.printers.device import Card, Device
    from inkproof.harness.printers.dialogue import Greeting


class StyleWriters(Family[StyleWriterModel]):
    name = "stylewriter"
    models = STYLEWRITERS
    usual_model = "stylewriter-ii"
    page_seconds = 90  # owners report about a minute on the first model
    appletalk_scheme = "adsp"
    passing_troubles = frozenset({HOLDING})

    def encode(self, pages: Sequence[Page], model: StyleWriterModel, paper: Paper) -> bytes:
        from inkproof.harness.printers.halftone import halftone_all
        from inkproof.harness.printers.stylewriter.encoder import encode

        return encode(halftone_all(pages, model, paper), model, paper)

    def encode_around(
        self, page: Page, pieces: Sequence[Piece], model: StyleWriterModel, paper: Paper
    ) -> bytes:
        from inkproof.harness.printers.halftone import halftone
        from inkproof.harness.printers.ink import Ink
        from inkproof.harness.printers.stylewriter.splicing import encode_around

        return encode_around(halftone(page, model, paper)[Ink.BLACK], pieces, model, paper)

    def emulate(
        self,
        job: bytes,
        model: StyleWriterModel,
        paper: Paper,
        dpi: tuple[float, float] | None,
        dots: bool,
    ) -> Emulation:
        from inkproof.harness.printers.stylewriter.emulator import emulate

        return emulate(job, model, paper, dpi, dots)

    def dialogue(self, channel: str, raw: bool) -> DialogueMaker[StyleWriterModel] | None:
        """Even a raw job needs one, as the printer has to be asked for room."""
        from inkproof.harness.printers.stylewriter.dialogue import (
            AdapterDialogue,
            StyleWriterDialogue,
        )

        if channel in ("serial", "stream"):
            return StyleWriterDialogue
        return AdapterDialogue if channel == "adsp" else None

    def greeting(self, model: StyleWriterModel) -> Greeting:
        from inkproof.harness.printers.stylewriter.greeting import greeting_for

        return greeting_for(model)

    def device(self) -> VirtualMaker[StyleWriterModel, Device]:
        from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter

        return VirtualStyleWriter

    def card(self) -> VirtualMaker[StyleWriterModel, Card]:
        from inkproof.harness.printers.stylewriter.virtual_adapter import StyleWriterAdapter

        return StyleWriterAdapter
