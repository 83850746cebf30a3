"""Joins its standard input and output to a virtual printer's serial port.

Basilisk II runs this as a serial port. It cannot be given the printer's pty directly, as it would
then show the Macintosh an undefined CTS. When the port is closed, it hangs up and then waits for
this program. A hang-up drops what is still unread, so the input never waits for the printer.
"""

import os
import sys
import threading
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

_FROM_MACINTOSH, _TO_MACINTOSH = 0, 1
_TURN_SECONDS = 0.005
_DRAIN_SECONDS = 60


def _listen(heard: SimpleQueue[bytes]) -> None:
    with suppress(OSError):  # which is how a pty tells of a hang-up
        while data := os.read(_FROM_MACINTOSH, 4096):
            heard.put(data)
    heard.put(b"")


def _relay(heard: SimpleQueue[bytes], uri: str) -> None:
    from inkproof.transports import LinkError, open_link  # slow, so the listening starts first

    waiting = b""
    with suppress(LinkError), closing(open_link(uri)) as link:
        while True:
            with suppress(Empty):
                if not (waiting := waiting or heard.get(timeout=_TURN_SECONDS)):
                    break
            transfer = link.exchange(waiting, _TURN_SECONDS if waiting else 0)
            waiting = waiting[transfer.sent :]
            if transfer.received:
                with suppress(OSError):
                    os.write(_TO_MACINTOSH, transfer.received)
        link.finish(_DRAIN_SECONDS)


if __name__ == "__main__":
    chunks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[chunks], daemon=True).start()
    _relay(chunks, sys.argv[1])
