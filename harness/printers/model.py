"""What every family of printers has in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Box, Paper

if TYPE_CHECKING:
    from inkproof.harness.page import Page

MOST_PAGES = 2000  # in one job


@dataclass(frozen=True, kw_only=True)
class PrinterModel:
    """One model of printer. `dpi` is across, then down."""

    name: str
    family: str
    default_driver: str
    dpi: tuple[int, int]
    colour: bool
    """Whether it can take a colour ribbon or cartridge."""
    areas: Mapping[Paper, Box] = field(repr=False, hash=False)
    buffer_size: int = 4096
    baud: int = 9600
    flow: str = "xonxoff"
    """`baud` and `flow` are the serial port's factory settings."""
    needs_dialogue: bool = False
    """Whether it cannot print unless the host reads its replies."""
    appletalk_type: str | None = None
    """The type under which it is found on AppleTalk."""
    postscript: bool = False
    fonts: frozenset[str] | None = field(default=None, repr=False)
    """The PostScript fonts that it has."""
    path_limit: int | None = None
    """The most points that a PostScript path may have."""

    def imageable(self, paper: Paper) -> Box:
        """The part of the paper that the printer can mark, from the paper's top left corner."""
        if paper not in self.areas:
            choices = ", ".join(known.name for known in self.areas)
            raise InputError(f"{self.name} does not take {paper.name} paper; choose from {choices}")
        return self.areas[paper]

    def dot_area(self, paper: Paper) -> tuple[int, int, int, int]:
        """The imageable area in whole dots: left, top, right and bottom."""
        left, top, right, bottom = (
            round(edge * per_inch / POINTS_PER_INCH)
            for edge, per_inch in zip(self.imageable(paper), self.dpi * 2, strict=True)
        )
        return left, top, right, bottom


@dataclass(frozen=True, kw_only=True)
class RasterModel(PrinterModel):
    """A printer whose host places every dot."""

    dot_size: float
    """The diameter of a dot on paper, in points."""
    fine_grid: tuple[int, int]
    """A multiple of `dpi` on which the emulator places dots before it draws them."""
    page_dpi: int
    """The resolution of an emulated page, unless another is asked for."""
    inks: Mapping[str, tuple[int, int, int]] = field(repr=False, hash=False)
    """How the coloured inks look on white paper."""


class JobError(NamedTuple):
    """Why a printer gave a job up. It is a result of the job, and is never raised."""

    name: str
    command: str

    def __str__(self) -> str:
        return f"{self.name} (offending command: {self.command})"


@dataclass(frozen=True)
class Emulation:
    """What came of a job: whole sheets of paper, and the lines that the printer sent back.

    The pages of a long job wait on disk, and each is drawn when its pixels are asked for.
    """

    pages: list[Page]
    messages: list[str]
    error: JobError | None
