"""The ImageWriter, ImageWriter II and ImageWriter LQ."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from inkproof.harness.geometry import Box, Paper
from inkproof.harness.printers.family import DialogueMaker, Family, Piece, VirtualMaker
from inkproof.harness.printers.imagewriter.models import IMAGEWRITERS, ImageWriterModel
from inkproof.harness.printers.model import Emulation

if TYPE_CHECKING:
    from inkproof.harness.page import Page
    from inkproof.harness.printers.device import Card, Device
    from inkproof.harness.printers.dialogue import Greeting


class ImageWriters(Family[ImageWriterModel]):
    name = "imagewriter"
    models = IMAGEWRITERS
    usual_model = "imagewriter-ii"
    page_seconds = 240  # owners report 4 to 6 minutes on a II
    appletalk_scheme = "pap"
    prints_any_bytes = True

    def encode(self, pages: Sequence[Page], model: ImageWriterModel, paper: Paper) -> bytes:
        from inkproof.harness.printers.halftone import halftone_all
        from inkproof.harness.printers.imagewriter.encoder import encode

        return encode(halftone_all(pages, model, paper), model, paper)

    def encode_around(
        self, page: Page, pieces: Sequence[Piece], model: ImageWriterModel, paper: Paper
    ) -> bytes:
        from inkproof.harness.printers.halftone import halftone
        from inkproof.harness.printers.imagewriter.splicing import encode_around
        from inkproof.harness.printers.ink import Ink

        return encode_around(halftone(page, model, paper)[Ink.BLACK], pieces, model, paper)

    def among_others(
        self, job: bytes, model: ImageWriterModel, paper: Paper, *, macintosh: bool
    ) -> bytes:
        from inkproof.harness.printers.imagewriter.splicing import among_others

        return among_others(job, model, paper, macintosh=macintosh)

    def loading(self, *, macintosh: bool) -> str:
        place = "23 mm past" if macintosh else "level with"
        return f"Use continuous paper, with a sheet's top edge {place} the print head."

    def emulate(
        self,
        job: bytes,
        model: ImageWriterModel,
        paper: Paper,
        dpi: tuple[float, float] | None,
        dots: bool,
    ) -> Emulation:
        from inkproof.harness.printers.imagewriter.emulator import emulate

        return emulate(job, model, paper, dpi, dots)

    def own_letters(
        self, job: bytes, model: ImageWriterModel, paper: Paper, number: int
    ) -> list[Box]:
        from inkproof.harness.printers.imagewriter.emulator import own_letters

        return own_letters(job, model, paper, number)

    def is_job(self, data: bytes, model: ImageWriterModel, paper: Paper) -> bool:
        from inkproof.harness.printers.imagewriter.vetting import is_job

        return is_job(data, model, paper)

    def check_job(self, job: bytes, channel: str) -> None:
        from inkproof.harness.printers.imagewriter.vetting import check_harmless

        if channel != "file":
            check_harmless(job)

    def dialogue(self, channel: str, raw: bool) -> DialogueMaker[ImageWriterModel] | None:
        from inkproof.harness.printers.imagewriter.dialogue import CardDialogue, ImageWriterDialogue

        dialogues: dict[str, DialogueMaker[ImageWriterModel]] = {
            "serial": ImageWriterDialogue,
            "pap": CardDialogue,
        }
        return None if raw else dialogues.get(channel)

    def greeting(self, model: ImageWriterModel) -> Greeting | None:
        from inkproof.harness.printers.imagewriter.greeting import greeting_for

        return greeting_for(model) if model.identity else None

    def device(self) -> VirtualMaker[ImageWriterModel, Device]:
        from inkproof.harness.printers.imagewriter.virtual import VirtualImageWriter

        return VirtualImageWriter

    def card(self) -> VirtualMaker[ImageWriterModel, Card]:
        from inkproof.harness.printers.imagewriter.virtual_card import ImageWriterCard

        return ImageWriterCard
