"""What every family of printers has in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box, Paper

if TYPE_CHECKING:
    from inkproof.harness.page import Page


@dataclass(frozen=True, kw_only=True)
class PrinterModel:
    """One model of printer. `dpi` is across, then down."""

    name: str
    family: str
    default_driver: str
    dpi: tuple[int, int]
    colour: bool
    areas: Mapping[Paper, Box] = field(repr=False, hash=False)

    def imageable(self, paper: Paper) -> Box:
        """The part of the paper that the printer can mark, from the paper's top left corner."""
        if paper not in self.areas:
            choices = ", ".join(known.name for known in self.areas)
            raise InputError(f"{self.name} does not take {paper.name} paper; choose from {choices}")
        return self.areas[paper]


class JobError(NamedTuple):
    """Why a printer gave a job up. It is a result of the job, and is never raised."""

    name: str
    command: str

    def __str__(self) -> str:
        return f"{self.name} (offending command: {self.command})"


@dataclass(frozen=True)
class Emulation:
    """What came of a job: whole sheets of paper, and the lines that the printer sent back."""

    pages: list[Page]
    messages: list[str]
    error: JobError | None
