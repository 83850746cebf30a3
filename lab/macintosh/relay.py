"""Joins its standard input and output to a virtual printer's serial port.

Basilisk II runs this as a serial port. It cannot be given the printer's pty directly, as it would
then show the Macintosh an undefined CTS. It waits for this program whenever the port is closed.
"""

import os
import select
import sys
import termios
import tty
from contextlib import closing, suppress

from inkproof.transports import Link, LinkError, open_link

_MACINTOSH = 0  # a pty, which goes both ways
_TURN_SECONDS = 0.005
_DRAIN_SECONDS = 60


def _relay(link: Link) -> None:
    waiting = b""
    with suppress(OSError):  # which is how a pty tells of a hang-up
        while True:
            if not waiting and select.select([_MACINTOSH], [], [], _TURN_SECONDS)[0]:
                waiting = os.read(_MACINTOSH, 4096)
                if not waiting:
                    break
            transfer = link.exchange(waiting, _TURN_SECONDS if waiting else 0)
            waiting = waiting[transfer.sent :]
            if transfer.received:
                os.write(_MACINTOSH, transfer.received)
    link.finish(_DRAIN_SECONDS)


if __name__ == "__main__":
    with suppress(LinkError), closing(open_link(sys.argv[1])) as printer:
        if os.isatty(_MACINTOSH):
            tty.setraw(_MACINTOSH, termios.TCSANOW)
        _relay(printer)
