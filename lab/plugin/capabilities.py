"""What the `printer_needs` marker may ask for."""

from inkproof.harness.errors import InputError
from inkproof.harness.printers import FAMILIES
from inkproof.harness.quickdraw import Kind
from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.runs.planning import target_of

_COMMENTS = {kind.name.lower(): kind for kind in Kind} | {str(int(kind)): kind for kind in Kind}


def lack(entry: PrinterEntry, capability: str | int) -> str | None:
    """Why a printer does not have a capability, or None if it has."""
    wanted, driver, model = str(capability).lower(), target_of(entry).driver, entry.printer_model
    if wanted in _COMMENTS:
        kind = _COMMENTS[wanted]
        return None if kind in driver.honours else f"its driver {driver.name} ignores {kind.name}"
    abilities = {
        "postscript": (driver.postscript, "it does not take PostScript"),
        "colour": (entry.colour, "it has no colour ribbon or cartridge"),
        "hardware": (entry.is_hardware, "it is a stand-in"),
    } | {
        family: (model.family == family, f"it is not of the {family} family") for family in FAMILIES
    }
    if wanted not in abilities:
        raise InputError(
            f"printer_needs({capability!r}): give a comment or one of {', '.join(abilities)}"
        )
    able, reason = abilities[wanted]
    return None if able else reason
