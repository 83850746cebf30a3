"""An ImageWriter is greeted by asking what it is."""

from inkproof.harness.printers.dialogue import Greeting, Report
from inkproof.harness.printers.imagewriter.commands import SELF_ID
from inkproof.harness.printers.imagewriter.dialogue import IDENTITY


def _read_identity(heard: bytes) -> Report | None:
    found = IDENTITY.search(heard)
    return Report(f"it is {found[1].decode()}") if found else None


GREETING = Greeting(SELF_ID, _read_identity)
