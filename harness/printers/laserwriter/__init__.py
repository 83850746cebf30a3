"""The PostScript LaserWriters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.family import DialogueMaker, Family, VirtualMaker
from inkproof.harness.printers.laserwriter.messages import PASSING, LineReader, job_error
from inkproof.harness.printers.laserwriter.models import LASERWRITERS, LaserWriterModel
from inkproof.harness.printers.model import Emulation

if TYPE_CHECKING:
    from inkproof.harness.page import Page
    from inkproof.harness.printers.device import Card, Device
    from inkproof.harness.printers.dialogue import Greeting, Receipt, Report


class LaserWriters(Family[LaserWriterModel]):
    name = "laserwriter"
    models = LASERWRITERS
    usual_model = "laserwriter-iint"
    page_seconds = 20
    appletalk_scheme = "pap"
    passing_troubles = PASSING

    def encode(self, pages: Sequence[Page], model: LaserWriterModel, paper: Paper) -> bytes:
        from inkproof.harness.printers.laserwriter.encoder import encode

        return encode(pages, paper)

    def emulate(
        self,
        job: bytes,
        model: LaserWriterModel,
        paper: Paper,
        dpi: tuple[float, float] | None,
        dots: bool,
    ) -> Emulation:
        from inkproof.harness.printers.laserwriter.emulator import emulate

        return emulate(job, model, paper, dpi, dots=dots)

    def find_interpreter(self) -> str:
        from inkproof.harness.printers.laserwriter.ghostscript import find_ghostscript

        return find_ghostscript()

    def is_job(self, data: bytes, model: LaserWriterModel, paper: Paper) -> bool:
        """PostScript is known by its first line, so this is something else."""
        return False

    def check_job(self, job: bytes, channel: str) -> None:
        from inkproof.harness.printers.laserwriter.serial_channel import check_harmless

        # On a serial line, the dialogue checks this and more.
        if channel not in ("file", "serial"):
            check_harmless(job)

    def portable(self, job: bytes, lasting: Sequence[bytes] = ()) -> bytes:
        from inkproof.harness.printers.laserwriter.portable import portable

        return portable(job, lasting)

    def dialogue(self, channel: str, raw: bool) -> DialogueMaker[LaserWriterModel] | None:
        """Even a raw job needs one, as the printer has to be told where a job ends."""
        from inkproof.harness.printers.laserwriter.dialogue import SerialDialogue
        from inkproof.harness.printers.laserwriter.pap_dialogue import LaserWriterPapDialogue

        dialogues: dict[str, DialogueMaker[LaserWriterModel]] = {
            "serial": SerialDialogue,
            "pap": LaserWriterPapDialogue,
        }
        return dialogues.get(channel)

    def read_replies(self, replies: bytes, receipt: Receipt) -> None:
        reader = LineReader()
        receipt.messages = reader.feed(replies) + reader.finish()
        receipt.error = next(filter(None, map(job_error, receipt.messages)), None)

    def greeting(self, model: LaserWriterModel) -> Greeting:
        from inkproof.harness.printers.laserwriter.greeting import GREETING

        return GREETING

    def ask_model(self, model: LaserWriterModel, send: Callable[[bytes], Receipt]) -> Report:
        from inkproof.harness.printers.laserwriter.greeting import PRODUCT_QUERY, read_product

        return read_product(model, send(PRODUCT_QUERY))

    def device(self) -> VirtualMaker[LaserWriterModel, Device]:
        from inkproof.harness.printers.laserwriter.virtual_serial import SerialLaserWriter

        return SerialLaserWriter

    def card(self) -> VirtualMaker[LaserWriterModel, Card]:
        from inkproof.harness.printers.laserwriter.virtual_card import LaserWriterCard

        return LaserWriterCard
