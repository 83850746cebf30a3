"""How busy a paced link keeps its line when the printer never says stop.

The share is the bytes that the virtual printer received, over what the line could have carried
between the first write and the moment when the last byte has had time to leave.
"""

import sys
import time
from contextlib import closing

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.virtual import virtual_printer
from inkproof.transports import open_link

SECONDS = 3
WINDOW_SECONDS = 0.04  # the longest that bytes are on the line after their write returns
LEAST_SHARE = 0.9
CASES = (
    ("virtual:serial", 9600, "flow=none&pace=960"),
    ("virtual:serial", 57600, "flow=xonxoff&pace=5760"),
    ("virtual:rfc2217", 9600, "flow=dsr"),
    ("virtual:rfc2217", 19200, "flow=dcd"),
)


def measure(place: str, baud: int, options: str) -> tuple[float, float]:
    """Returns the shares of the line and of one core, the latter for the sender alone."""
    size = baud // 10 * SECONDS
    with virtual_printer(printer_model("imagewriter-lq"), place, LETTER) as printer:
        uri = f"{printer.uri.partition('?')[0]}?baud={baud}&{options}"
        with closing(open_link(uri)) as link:
            unsent, started, worked = bytes(size), time.monotonic(), time.thread_time()
            while unsent:
                unsent = unsent[link.exchange(unsent, 1).sent :]
            link.finish(10)
            seconds = time.monotonic() - started + WINDOW_SECONDS
            worked = time.thread_time() - worked
        printer.take_pages()
        return (size - printer.lost_bytes) * 10 / baud / seconds, worked / seconds


def main() -> int:
    shares = []
    for place, baud, options in CASES:
        share, load = measure(place, baud, options)
        shares.append(share)
        print(f"{place:16} {baud:6} baud  {options:23} {share:6.1%} busy  {load:5.1%} of a core")
    return int(min(shares) < LEAST_SHARE)


if __name__ == "__main__":
    sys.exit(main())
