"""What an application hands to a driver: pictures placed on pages, and the page set-up."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER, Box, Paper
from inkproof.harness.quickdraw.picture import Picture


@dataclass(frozen=True)
class Placement:
    """A picture with its frame's corner at (x, y), measured from the page rectangle's corner.

    `scale` reduces it as Page Setup would, embedded PostScript and all. Nothing is drawn
    outside `limit`.
    """

    picture: Picture
    x: float = 0
    y: float = 0
    scale: float = 1
    limit: Box | None = None

    @classmethod
    def fitted(cls, picture: Picture, area: Box) -> "Placement":
        """In the corner of an area, and reduced if it would not fit."""
        frame = picture.frame
        if frame.empty or picture.source.empty:
            raise InputError("the picture's frame is empty, so it draws nothing")
        scale = min(1, area.width / frame.width, area.height / frame.height)
        return cls(picture, area.left, area.top, scale, area)


Document = Sequence[Sequence[Placement]]  # pages, and what is on each


@dataclass(frozen=True)
class Setup:
    """`resources` is the one folder or resource file that PostScriptFile and ResourcePS may read.

    `fonts` are those in the printer; None stands for the usual 35.
    """

    paper: Paper = LETTER
    colour: bool = True
    fonts: frozenset[str] | None = None
    resources: Path | None = None
    title: str = "inkproof"
