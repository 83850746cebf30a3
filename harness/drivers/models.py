"""Apple's printer drivers, as far as they differ from each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box, Paper
from inkproof.harness.quickdraw.comments import Kind

Margins = tuple[float, float, float, float]  # left, top, right, bottom


class Habit(Enum):
    """What a driver was seen to do, and Appendix B does not say."""

    GATHERS_LINES = auto()  # between StringBegin and StringEnd too
    ENLARGES_SUBSTITUTES = auto()  # the printer font is not of the size that was asked for
    WHOLE_PITCH = auto()  # Courier is resized to a pitch of whole points
    DRAWS_IGNORED_LINES = auto()  # PolyIgnore acts only in a smoothed polygon
    CURVES_AS_DRAWN = auto()  # a curve has its lines' pen, and is filled if a region follows
    RECORD_CLOSES = auto()  # PolySmooth undoes a PolyClose before it
    UNSIGNED_OFFSET = auto()  # a dash offset of -5 is one of 251
    STROKES_FRAMES = auto()  # a frame is a stroke along its middle, not the shape less its inset
    LASER_PREP_SHAPES = auto()  # corners are circular, and a pen wider than its shape overflows it
    PADS_BITS = auto()  # two blank rows follow a bitmap
    FEW_MODES = auto()  # text is in srcOr or srcBic, xor is or, and bits have no mask
    INVERTS_PATTERNS = auto()  # in the four notPat modes
    COLOUR_PATTERNS = auto()  # though it writes PostScript
    PLAIN_PORT = auto()  # with its default settings, it does not print colours as they are
    TURNS_ONLY = auto()  # it needs TextCenter, does not justify, and loses flipped text
    DROPS_CODE_TEXT = auto()  # text after TextIsPostScript is neither run nor printed
    HAIRLINE_PEN = auto()  # a pen of 1 pt is one dot
    PLAIN_PATTERNS = auto()  # a colour pattern prints as its black and white version
    NO_NOT_COPY = auto()  # with Color QuickDraw, bits in notSrcCopy are copied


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
    # "light weights": eight more. "spaces": they take all of it.
    layout: Literal["weights", "light weights", "80/20", "spaces"] = "80/20"
    habits: frozenset[Habit] = frozenset()
    observed: tuple[str, ...] = ()  # the drivers that it is held to; none if it rests on documents
    pattern_size: float = 1  # of a QuickDraw model's patterns, against the screen's

    @property
    def magic_pen(self) -> bool:
        """Whether pen mode 23 draws."""
        return self.postscript and self.machine == "macintosh"

    @property
    def gathers_lines(self) -> bool:
        """Whether strings that follow on from each other are laid out as one line."""
        return self.magic_pen or Habit.GATHERS_LINES in self.habits

    def page_rect(self, paper: Paper) -> Box:
        """Where on the paper an application may draw."""
        left, top, right, bottom = self.margins.get(paper.name, self.margins["letter"])
        return Box(left, top, paper.width - right, paper.height - bottom)


_MACINTOSH = frozenset(kind for kind in Kind if kind <= Kind.CMComment)
_COLORSYNC = frozenset(kind for kind in _MACINTOSH if kind >= Kind.CMBeginProfile)
_LAYOUT = frozenset({Kind.LineLayoutOff, Kind.LineLayoutOn})
_TEXT_ROTATION = frozenset({Kind.TextBegin, Kind.TextCenter, Kind.TextEnd})
_IIGS_POSTSCRIPT = frozenset(map(Kind, range(Kind.PostScriptBegin, Kind.TextIsPostScript + 1)))
_IIGS_COLOUR = frozenset({Kind.FillColorTable, Kind.ChangeSCBs})
_NONE: frozenset[Kind] = frozenset()
_ANY_LASERWRITER = frozenset(
    {Habit.GATHERS_LINES, Habit.ENLARGES_SUBSTITUTES, Habit.DRAWS_IGNORED_LINES}
    | {Habit.STROKES_FRAMES, Habit.FEW_MODES}
)
_DOT_MATRIX = frozenset(
    {Habit.HAIRLINE_PEN, Habit.PLAIN_PATTERNS, Habit.NO_NOT_COPY, Habit.PLAIN_PORT}
)

_LASERWRITER: dict[str, Margins] = {"letter": (30, 31, 30, 31), "a4": (29, 30, 28, 31)}
_IMAGEWRITER: dict[str, Margins] = {"letter": (18, 36, 18, 4), "a4": (10, 36, 9, 6)}
_QUICKDRAW_LASER: dict[str, Margins] = {"letter": (18, 15, 18, 15)}
_STYLEWRITER: dict[str, Margins] = {"letter": (18, 18, 22, 24)}

_MODELS = (
    DriverModel(
        "laserwriter",
        "LaserWriter 5.2 and 7.0, with Laser Prep",
        _MACINTOSH - _COLORSYNC - {Kind.PolyClose},
        (300, 300),
        _LASERWRITER,
        postscript=True,
        line_width="pen",
        layout="weights",
        habits=_ANY_LASERWRITER
        | {Habit.WHOLE_PITCH, Habit.CURVES_AS_DRAWN, Habit.PLAIN_PORT}
        | {Habit.LASER_PREP_SHAPES, Habit.PADS_BITS},
        observed=("LaserWriter 5.2", "LaserWriter 7.0"),
    ),
    DriverModel(
        "laserwriter-8",
        "LaserWriter 8.3.4",
        _MACINTOSH - _COLORSYNC - {Kind.ResourcePS},
        (300, 300),
        _LASERWRITER | {"letter": (31, 31, 29, 31)},
        postscript=True,
        layout="weights",
        habits=_ANY_LASERWRITER
        | {Habit.RECORD_CLOSES, Habit.UNSIGNED_OFFSET}
        | {Habit.COLOUR_PATTERNS, Habit.INVERTS_PATTERNS},
        observed=("LaserWriter 8 8.3.4",),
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
    DriverModel(
        "imagewriter",
        "ImageWriter 2.7 and 7.0.1, for the ImageWriter I and II",
        _NONE,
        (160, 144),
        _IMAGEWRITER,
        layout="spaces",
        habits=_DOT_MATRIX,
        observed=("AppleTalk ImageWriter 2.7", "ImageWriter 2.7", "ImageWriter 7.0.1"),
    ),
    DriverModel(
        "imagewriter-lq",
        "ImageWriter LQ 2.0 and 7.0",
        _LAYOUT,
        (320, 216),
        _IMAGEWRITER,
        layout="weights",
        habits=_DOT_MATRIX | {Habit.GATHERS_LINES},
        observed=("LQ AppleTalk Imagewriter 2.0", "LQ ImageWriter 2.0", "LQ ImageWriter 7.0"),
    ),
    DriverModel(
        "stylewriter-2.1",
        "StyleWriter 1200, version 2.1.1",
        _LAYOUT | _TEXT_ROTATION | {Kind.SetLineWidth},
        (360, 360),
        _STYLEWRITER,
        layout="light weights",
        habits=frozenset({Habit.TURNS_ONLY, Habit.DROPS_CODE_TEXT}),
        observed=("StyleWriter 1200 2.1.1",),
        pattern_size=0.8,
    ),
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
