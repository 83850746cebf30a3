"""All that code outside a family of printers may ask of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box, Paper
from inkproof.harness.printers.model import Emulation, PrinterModel

if TYPE_CHECKING:
    from inkproof.harness.page import Page
    from inkproof.harness.printers.device import Card, Device, Faults, FinishedJob
    from inkproof.harness.printers.dialogue import Dialogue, Greeting, Patience, Receipt, Report

Model = TypeVar("Model", bound=PrinterModel)
_Made = TypeVar("_Made")

DialogueMaker = Callable[[bytes, Model, str, "Patience", float], "Dialogue"]
"""Takes the job, the model, the job's name, the patience and the time."""
VirtualMaker = Callable[
    [Model, Paper, "Faults", "Callable[[FinishedJob], None] | None", float | None], _Made
]
"""Takes the model, the paper, the faults, whom to tell of each job, and the drain."""

_THUMBNAIL_DPI = (8, 8)


class Piece(NamedTuple):
    """Commands that print part of a page, from `top` to `bottom` in points down the paper.

    A `late` one is sent after the rest of the page, in the order in which it was given.
    """

    top: float
    bottom: float
    code: bytes
    late: bool = False


class Family(ABC, Generic[Model]):
    """Printers that share a language. A `channel` is that of a transport's `Link`.

    Every command loads every family, so each method imports what it needs when it is called.
    """

    name: str
    models: Sequence[Model]
    usual_model: str
    """The best guess, when only the family is known."""
    page_seconds: int
    """Roughly what the mechanism needs for a page of graphics, however fast the link."""
    appletalk_scheme: str | None = None
    """`pap` or `adsp`. A family that has one also needs a `card`."""
    passing_troubles: frozenset[str] = frozenset()
    """What it reports for a while after it is switched on, and needs nobody for."""
    prints_any_bytes: bool = False
    """Whether it makes pages of a file in another language, without complaint."""

    @abstractmethod
    def encode(self, pages: Sequence[Page], model: Model, paper: Paper) -> bytes:
        """The job that prints these whole-paper pages."""

    @abstractmethod
    def emulate(
        self, job: bytes, model: Model, paper: Paper, dpi: tuple[float, float] | None, dots: bool
    ) -> Emulation:
        """What the printer makes of a job."""

    def encode_around(
        self, page: Page, pieces: Sequence[Piece], model: Model, paper: Paper
    ) -> bytes:
        """The job that prints a page in black, with each piece sent as the paper reaches it."""
        raise InputError(f"a {self.name}'s own commands cannot be put on a sheet")

    def among_others(self, job: bytes, model: Model, paper: Paper, *, macintosh: bool) -> bytes:
        """The job, made to take its turn in a run whose other jobs are ours or a Macintosh's."""
        return job

    def own_letters(self, job: bytes, model: Model, paper: Paper, number: int) -> list[Box]:
        """Where on a page, counted from 0, the emulator's letters stand in for the ROM's."""
        return []

    def loading(self, *, macintosh: bool) -> str | None:
        """Where the paper must stand for such a run, if the printer does not find that itself."""
        return None

    def find_interpreter(self) -> str | None:
        """The program that the emulator runs, if any. Raises BenchError if it is missing."""
        return None

    def is_job(self, data: bytes, model: Model, paper: Paper) -> bool:
        """Whether a file of no known kind is a job. A wrong guess wastes paper."""
        emulation = self.emulate(data, model, paper, _THUMBNAIL_DPI, dots=True)
        return bool(emulation.pages) and not emulation.error

    def check_job(self, job: bytes, channel: str) -> None:
        """Raises InputError for a job that would change the printer for good."""
        return

    def portable(self, job: bytes, lasting: Sequence[bytes] = ()) -> bytes:
        """A job that a virtual printer received, in a form that any link may bring to any unit.

        `lasting` are the earlier jobs that left something in that printer for this one.
        """
        return job

    def dialogue(self, channel: str, raw: bool) -> DialogueMaker[Model] | None:
        """With None, the job is sent as it is. `raw` asks for that, if the printer can bear it."""
        return None

    def read_replies(self, replies: bytes, receipt: Receipt) -> None:
        """Notes what the printer said of a job that was sent without a dialogue."""
        return

    def greeting(self, model: Model) -> Greeting | None:
        """None is for a printer that never says anything."""
        return None

    def ask_model(self, model: Model, send: Callable[[bytes], Receipt]) -> Report | None:
        """For a printer that tells its model only to a job. `send` runs one that prints nothing."""
        return None

    def device(self) -> VirtualMaker[Model, Device]:
        """The virtual printer, as its serial port sees it."""
        raise InputError(f"there is no virtual {self.name} for a serial line")

    def card(self) -> VirtualMaker[Model, Card]:
        """The virtual printer, as AppleTalk sees it."""
        raise InputError(f"there is no virtual {self.name} for AppleTalk")
