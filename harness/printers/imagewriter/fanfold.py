"""Continuous paper. Hosts feed past the end of a form and back, so it is cut into sheets last."""

from collections import defaultdict

import numpy as np

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.printers.imagewriter.models import FEEDS_AN_INCH
from inkproof.harness.printers.ink import Patch
from inkproof.harness.printers.model import MOST_PAGES

_SKIP = FEEDS_AN_INCH // 2
LOADED_FOR_MACINTOSH = 130
"""How far past the head Apple's drivers take the top edge to be, before a job and after it.

They start by winding back 58 steps, to a margin of half an inch. Other hosts print from where
the paper stands, and at most take up the slack with the `SLACK` steps back and forth.
"""
SLACK = 18
_WITHIN_REACH = 3
"""Sheets behind the head to which a job may still wind back."""
_MOST_BYTES = 256 << 20
_BYTES_A_PATCH = 400


class Fanfold:
    """Positions are in feed steps from the top edge of the first sheet."""

    def __init__(self, paper: Paper) -> None:
        self.sheet_length = round(paper.height * FEEDS_AN_INCH / POINTS_PER_INCH)
        self.form_length = self.sheet_length
        self.position = self.top_of_form = 0
        self._sheets: defaultdict[int, list[Patch]] = defaultdict(list)
        self._first_attached = self._bytes = 0
        self.loaded_at = 0
        """Where the head was when the paper was last loaded."""
        self._fresh = True

    @property
    def sheet(self) -> int:
        """How many sheets have gone past the head."""
        return self.position // self.sheet_length

    @property
    def marked(self) -> bool:
        """Whether any page is still attached."""
        return bool(self._sheets)

    @property
    def mid_page(self) -> bool:
        """Whether the sheet under the head has been printed on."""
        return self.sheet in self._sheets

    @property
    def mid_job(self) -> bool:
        """Whether a host is sure to have more to send, as the paper is not where it will rest."""
        for_macintosh = self.loaded_at % self.sheet_length
        return self.mid_page or bool(
            for_macintosh and (self.position - self.loaded_at) % self.form_length
        )

    def feed(self, distance: int, skip_perforation: bool) -> None:
        self.position += distance
        # The job shows how its owner loads the paper: it would not wind the top edge out again.
        if self._fresh and self.position < self.loaded_at - SLACK:
            self._fresh = False
            self.position += LOADED_FOR_MACINTOSH
            self.loaded_at += LOADED_FOR_MACINTOSH
        into_gap = (self.position - self.top_of_form + _SKIP) % self.form_length
        if skip_perforation and distance > 0 and into_gap < 2 * _SKIP:
            self.position += 2 * _SKIP - into_gap

    def feed_form(self) -> None:
        # A blank sheet counts as a page only when a form feed asks for the whole of it.
        if self.position % self.sheet_length == 0 and self.sheet >= self._first_attached:
            self._keep(self.sheet)
        self.position += self.form_length - (self.position - self.top_of_form) % self.form_length

    def strike(self, patch: Patch) -> bool:
        """Prints a patch whose `y` is from the top wire. False if some of it misses the paper."""
        self._fresh = False
        top = self.position + patch.y * FEEDS_AN_INCH
        bottom = top + (len(patch.dots) - 1) * patch.pitch[1] * FEEDS_AN_INCH
        first, last = int(top // self.sheet_length), int(bottom // self.sheet_length)
        for sheet in range(max(first, self._first_attached), last + 1):
            y = (top - sheet * self.sheet_length) / FEEDS_AN_INCH
            if first == last or self._marks(patch, y):
                self._keep(sheet).append(patch._replace(y=y))
                self._bytes += _size(patch)
        if self._bytes > _MOST_BYTES:
            raise InputError(f"the job's dots need over {_MOST_BYTES >> 20} MiB; split the job")
        return first >= self._first_attached

    def tear_off(self, everything: bool) -> list[list[Patch]]:
        """The sheets that have gone past the head, or all of them, which leaves a fresh one."""
        if everything and (self._sheets or self.position % self.sheet_length):
            after = max([-(-self.position // self.sheet_length), *(n + 1 for n in self._sheets)])
            self.position = self.top_of_form = max(after, self._first_attached) * self.sheet_length
        if everything:
            self.loaded_at, self._fresh = self.position, True
        return self._tear_before(self.sheet)

    def out_of_reach(self) -> list[list[Patch]]:
        """Tears off the sheets that no job will come back to, so that a long one holds few."""
        first = self.sheet - _WITHIN_REACH
        return self._tear_before(first) if first > self._first_attached else []

    def _tear_before(self, sheet: int) -> list[list[Patch]]:
        self._first_attached = max(self._first_attached, sheet)
        torn = [self._sheets.pop(n) for n in sorted(self._sheets) if n < self._first_attached]
        self._bytes -= sum(_size(patch) for sheet in torn for patch in sheet)
        return torn

    def _marks(self, patch: Patch, y: float) -> bool:
        rows = np.flatnonzero(patch.dots.any(axis=1))
        steps = ((y + rows * patch.pitch[1]) * FEEDS_AN_INCH).round(3)
        return bool(((steps >= 0) & (steps < self.sheet_length)).any())

    def _keep(self, sheet: int) -> list[Patch]:
        if sheet not in self._sheets and len(self._sheets) >= MOST_PAGES:
            raise InputError(f"the job has more than {MOST_PAGES} pages")
        return self._sheets[sheet]


def _size(patch: Patch) -> int:
    return patch.dots.size + _BYTES_A_PATCH
