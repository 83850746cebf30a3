"""An ImageWriter is greeted by asking what it is."""

from functools import partial

from inkproof.harness.printers.dialogue import Greeting, Report
from inkproof.harness.printers.imagewriter.commands import SELF_ID
from inkproof.harness.printers.imagewriter.dialogue import IDENTITY
from inkproof.harness.printers.imagewriter.models import IMAGEWRITERS, ImageWriterModel
from inkproof.harness.printers.names import badge_of


def greeting_for(model: ImageWriterModel) -> Greeting:
    return Greeting(SELF_ID, partial(_read_identity, model))


def _read_identity(model: ImageWriterModel, heard: bytes) -> Report | None:
    if not (found := IDENTITY.search(heard)):
        return None
    # The digits of a II's answer are the width of its carriage.
    said = next(one for one in IMAGEWRITERS if one.identity and one.identity[:2] == found[1][:2])
    return Report(f"it says it is an {badge_of(said.name)}", other_model=said.name != model.name)
