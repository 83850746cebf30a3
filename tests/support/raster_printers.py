"""Pages for the raster printers, and a cable with a simulated clock."""

import numpy as np

from inkproof.harness.geometry import LETTER
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate
from inkproof.harness.printers.dialogue import Attention, Failure
from inkproof.harness.printers.ink import page_shape


def blank_page(model, paper=LETTER, colour=False):
    shape = page_shape(paper, model.dpi) + ((3,) if colour else ())
    return Page(np.full(shape, 255, np.uint8), model.dpi)


def noisy_page(model, rows=60, seed=0):
    """Its dots do not compress, so a few rows make a job larger than the printer's buffer."""
    page = blank_page(model)
    noise = np.random.default_rng(seed).integers(0, 2, (rows, 1000))
    page.pixels[200 : 200 + rows, 100:1100] = 255 * noise
    return page


def black_dots(page):
    return page.pixels == 0


def same_pages(pages, job, model):
    expected = emulate(job, model, LETTER).pages
    return len(pages) == len(expected) and all(
        np.array_equal(one.pixels, other.pixels) for one, other in zip(pages, expected, strict=True)
    )


class Cable:
    """Runs a dialogue against a device, 16 bytes every 10 ms."""

    def __init__(self, device, return_wire=True, flow_control=True):
        self.device, self.return_wire, self.flow_control = device, return_wire, flow_control
        self.now = 0.0
        self.events = []

    def run(self, dialogue, attend=False, until=lambda: False):
        """Returns the reason if the dialogue fails."""
        while not (dialogue.done or until()):
            assert self.now < 2000
            stalled = self.device.stopped and self.flow_control
            data = b"" if stalled else dialogue.outgoing[:16]
            replies = self.turn(data)
            event = dialogue.advance(self.now, len(data), replies, stalled)
            if isinstance(event, Failure):
                return event.reason
            if isinstance(event, Attention):
                self.events.append(event.cause)
                if attend:
                    self.device.attend()
        return None

    def turn(self, data=b""):
        self.now += 0.01
        if data:
            self.device.receive(data)
        self.device.advance(self.now)
        replies = bytes(self.device.outgoing)
        self.device.outgoing.clear()
        return replies if self.return_wire else b""

    def wait(self, seconds):
        for _ in range(seconds * 100):
            self.turn()
