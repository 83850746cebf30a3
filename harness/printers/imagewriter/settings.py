"""What an ImageWriter remembers between commands, and the commands that only change that."""

from dataclasses import dataclass, field

# Soft switches, with bank A in the low byte and bank B in the high. A set bit is a closed switch.
LANGUAGE = 0x0007
IGNORE_SELECT = 0x0010
FEED_WHEN_FULL = 0x0020
FEED_PRINTS = 0x0040
FEED_AFTER_RETURN = 0x0080
SLASHED_ZERO = 0x0100
NO_PERFORATION_SKIP = 0x0400
SEVEN_BITS = 0x2000

DRAFT = 1
_PITCHES = {"n": 72, "N": 80, "E": 96, "e": 107, "q": 120, "Q": 136, "p": 144, "P": 160}
_PROPORTIONAL = (144, 160)


@dataclass
class Settings:
    """As at power-on with the factory's DIP switches. Lengths across are in inches."""

    switches: int = IGNORE_SELECT | FEED_PRINTS | NO_PERFORATION_SKIP | SEVEN_BITS
    dpi: int = 96
    spacing: int = 24
    direction: int = 1
    margin: float = 0
    tabs: set[float] = field(default_factory=set)
    feed_keeps_column: int = 0
    colour: int = 0
    quality: int = DRAFT
    bold: bool = False
    underline: bool = False
    double_width: bool = False
    half_height: bool = False
    script: str = ""
    letter_spacing: int = 0
    repertoire: str = "normal"
    wire_shift: int = 0

    @property
    def proportional(self) -> bool:
        return self.dpi in _PROPORTIONAL

    @property
    def character_width(self) -> float:
        """The unit of margins and tab stops."""
        return (16 if self.proportional else 8) / self.dpi

    @property
    def wide_dpi(self) -> int:
        """Columns an inch in the LQ's 24-wire graphics."""
        return 216 if self.dpi == _PITCHES["e"] else 2 * self.dpi


SET_TO: dict[str, tuple[str, object]] = {
    **{letter: ("dpi", dpi) for letter, dpi in _PITCHES.items()},
    "A": ("spacing", 24),
    "B": ("spacing", 18),
    "f": ("direction", 1),
    "r": ("direction", -1),
    "m": ("quality", 0),
    "M": ("quality", 2),
    "!": ("bold", True),
    '"': ("bold", False),
    "X": ("underline", True),
    "Y": ("underline", False),
    "\x0e": ("double_width", True),
    "\x0f": ("double_width", False),
    "w": ("half_height", True),
    "W": ("half_height", False),
    "x": ("script", "superscript"),
    "y": ("script", "subscript"),
    "z": ("script", ""),
    "$": ("repertoire", "normal"),
    "&": ("repertoire", "mousetext"),
    "'": ("repertoire", "custom"),
    "*": ("repertoire", "high custom"),
}
SET_TO_NUMBER = {
    "T": "spacing",
    "l": "feed_keeps_column",
    "K": "colour",
    "a": "quality",
    "s": "letter_spacing",
    "t": "wire_shift",
}
