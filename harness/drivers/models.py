"""Apple's printer drivers, as far as they differ from each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box, Paper
from inkproof.harness.quickdraw.comments import Kind

Margins = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class DriverModel:
    """One player serves every model. These are the things that it asks."""

    name: str
    summary: str
    honours: frozenset[Kind]
    dpi: tuple[int, int]
    margins: Mapping[str, Margins] = field(hash=False)  # by paper; "letter" serves for the rest
    postscript: bool = False
    machine: Literal["macintosh", "iigs"] = "macintosh"
    refuses: frozenset[Kind] = frozenset()
    # What SetLineWidth does. "pen": it scales the current pen and replaces the factor for later
    # pens. "accumulates" and "replaces" speak of one factor for all pens.
    line_width: Literal["pen", "accumulates", "replaces"] = "replaces"
    # How a line's layout error is shared. "weights": a space takes ten parts more than a letter.
    layout: Literal["weights", "80/20"] = "80/20"

    @property
    def magic_pen(self) -> bool:
        """Whether pen mode 23 draws."""
        return self.postscript and self.machine == "macintosh"

    @property
    def gathers_lines(self) -> bool:
        """Whether strings that follow on from each other are laid out as one line."""
        return self.postscript and self.machine == "macintosh"

    def page_rect(self, paper: Paper) -> Box:
        """Where on the paper an application may draw."""
        left, top, right, bottom = self.margins.get(paper.name, self.margins["letter"])
        return Box(left, top, paper.width - right, paper.height - bottom)


_MACINTOSH = frozenset(kind for kind in Kind if kind <= Kind.CMComment)
_LAYOUT = frozenset({Kind.LineLayoutOff, Kind.LineLayoutOn})
_TEXT_ROTATION = frozenset({Kind.TextBegin, Kind.TextCenter, Kind.TextEnd})
_IIGS_POSTSCRIPT = frozenset(map(Kind, range(Kind.PostScriptBegin, Kind.TextIsPostScript + 1)))
_IIGS_COLOUR = frozenset({Kind.FillColorTable, Kind.ChangeSCBs})
_NONE: frozenset[Kind] = frozenset()

_LASERWRITER: dict[str, Margins] = {"letter": (30, 31, 30, 31), "a4": (29, 30, 28, 31)}
_IMAGEWRITER: dict[str, Margins] = {"letter": (18, 36, 18, 4), "a4": (10, 36, 9, 6)}
_QUICKDRAW_LASER: dict[str, Margins] = {"letter": (18, 15, 18, 15)}
_STYLEWRITER: dict[str, Margins] = {"letter": (18, 18, 22, 24)}

_MODELS = (
    DriverModel(
        "laserwriter",
        "PostScript, as Laser Prep does it",
        _MACINTOSH,
        (300, 300),
        _LASERWRITER,
        postscript=True,
        line_width="pen",
        layout="weights",
    ),
    DriverModel(
        "laserwriter-appendix-b",
        "PostScript, as Appendix B describes it",
        _MACINTOSH,
        (300, 300),
        _LASERWRITER,
        postscript=True,
        line_width="accumulates",
    ),
    DriverModel(
        "laserwriter-sc",
        "LaserWriter IISC",
        _LAYOUT | {Kind.SetLineWidth},
        (300, 300),
        _QUICKDRAW_LASER,
    ),
    DriverModel("laserwriter-ls", "Personal LaserWriter LS", _NONE, (300, 300), _QUICKDRAW_LASER),
    DriverModel("imagewriter", "ImageWriter I and II", _NONE, (160, 144), _IMAGEWRITER),
    DriverModel("imagewriter-lq", "ImageWriter LQ", _LAYOUT, (320, 216), _IMAGEWRITER),
    DriverModel("stylewriter-7.1", "StyleWriter, before 7.2", _LAYOUT, (360, 360), _STYLEWRITER),
    DriverModel("stylewriter", "StyleWriter, after 7.2", _NONE, (360, 360), _STYLEWRITER),
    DriverModel(
        "quickdraw-text-rotation",
        "a third party's, which turns text",
        _TEXT_ROTATION,
        (300, 300),
        _QUICKDRAW_LASER,
    ),
    DriverModel(
        "iigs-laserwriter",
        "Apple IIgs LaserWriter 2.2",
        _IIGS_POSTSCRIPT,
        (300, 300),
        _LASERWRITER,
        postscript=True,
        machine="iigs",
    ),
    DriverModel(
        "iigs-imagewriter",
        "Apple IIgs ImageWriter 4.0",
        _IIGS_COLOUR,
        (160, 144),
        _IMAGEWRITER,
        machine="iigs",
        refuses=frozenset({Kind.Reserved}),
    ),
)
DRIVERS = {model.name: model for model in _MODELS}


def driver_model(name: str) -> DriverModel:
    try:
        return DRIVERS[name.lower()]
    except KeyError:
        raise InputError(f"unknown driver {name!r}; choose from {', '.join(DRIVERS)}") from None
