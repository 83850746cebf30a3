"""Writes harness/drivers/metrics.json from the fonts that Ghostscript has.

With the widths stored, a job is the same on every machine and needs no font to be written.
"""

import json
import subprocess
from pathlib import Path

from fontTools.encodings.MacRoman import MacRoman

from inkproof.harness.drivers import fonts

NAMES = [".notdef" if code < 32 or code == 127 else name for code, name in enumerate(MacRoman)]
NAMES[0xCA] = "space"


def measure(font: str) -> list[int]:
    encoding = "" if font in fonts.OWN_ENCODING else f"/Encoding [/{' /'.join(NAMES)}] def"
    program = f"""
        /{font} findfont dup length dict copy begin currentdict /FID undef {encoding}
        /measured currentdict definefont 1000 scalefont setfont
        0 1 255 {{ Encoding 1 index get /.notdef eq
          {{ pop 0 }} {{ ( ) dup 0 4 -1 roll put stringwidth pop round cvi }} ifelse = }} for
    """
    command = ["gs", "-q", "-dSAFER", "-dBATCH", "-dNODISPLAY", "-_"]
    output = subprocess.check_output(command, input=program, text=True, timeout=60)
    return [int(word) for word in output.split()]


def main() -> None:
    widths = {font: measure(font) for font in fonts.printer_fonts()}
    for font in widths.keys() - fonts.OWN_ENCODING:
        for code, symbol_code in fonts.BORROWED.items():
            widths[font][code] = widths[fonts.SYMBOL][symbol_code]
    text = json.dumps({"names": NAMES, "widths": widths}, separators=(",", ":"))
    Path(fonts.__file__).with_name("metrics.json").write_text(text.replace("],", "],\n") + "\n")


if __name__ == "__main__":
    main()
