"""Writes a first bench file from what discovery found."""

import json
from collections.abc import Sequence

from inkproof.harness.printers import FAMILIES, PRINTERS
from inkproof.lab.bench.discovery import Found

_TO_TRY = """# A stand-in, so that this file works as it is. Remove it when you add a printer.
[printers.virtual]
model = "laserwriter"
uri = "virtual:serial"
"""


def first_bench(found: Sequence[Found]) -> str:
    """Only what is known to be an Apple printer is switched on, as a run sends it jobs."""
    printers = [one for one in found if one.kind != "scanner"]
    scanners = [one for one in found if one.kind == "scanner"]
    parts = [
        "# Check this file with: inkproof doctor --bench FILE\n"
        "# The models are:\n" + "".join(f"#   {name}\n" for name in PRINTERS) + 'operator = ""\n',
        *(_printer(one, number) for number, one in enumerate(printers, 1)),
    ]
    if any(one.family in FAMILIES for one in printers):
        in_use = _text(scanners.pop(0).uri if scanners else "files")
    else:
        parts.append(_TO_TRY)
        in_use = '"simulated"'
    others = "".join(f"# uri = {_text(one.uri)}  # {_line(one.description)}\n" for one in scanners)
    advice = '# For paper: "files" (give scans to `inkproof judge`), "folder:DIR" or "sane:DEVICE".'
    return "\n".join([*parts, f"[scanner]\n{advice}\nuri = {in_use}\n{others}"])


def _printer(found: Found, number: int) -> str:
    model = FAMILIES[found.family].usual_model if found.family in FAMILIES else None
    lines = [
        f"[printers.{found.family or found.kind}-{number}]",
        f'model = "{model or ""}"' + "  # a guess from its family" * bool(model),
        f"uri = {_text(found.uri)}",
        'paper = "letter"',
    ]
    if model is None:
        lines = ["# To use it, take out the marks and give the model.", *(f"# {x}" for x in lines)]
    return "\n".join([f"# {_line(found.description)}", *lines, ""])


def _line(text: str) -> str:
    """A device names itself, and its name must not end a comment."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _text(text: str) -> str:
    return json.dumps(_line(text), ensure_ascii=False)
