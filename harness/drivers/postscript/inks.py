"""What a PostScript driver makes of QuickDraw's patterns and transfer modes."""

from collections.abc import Callable

from inkproof.harness.drivers.device import Paint
from inkproof.harness.drivers.models import Habit
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import BLACK, WHITE, Colour, Mode, Patterns

Warn = Callable[[str], None]

# The modes that bits can be painted in: the bit that is painted, and whether in the foreground.
STENCILS: dict[int, tuple[bool, bool]] = {
    Mode.SRC_OR: (True, True),
    Mode.SRC_BIC: (True, False),
    Mode.NOT_SRC_OR: (False, True),
    Mode.NOT_SRC_BIC: (False, False),
}
COPIES = (Mode.SRC_COPY, Mode.NOT_SRC_COPY)

_DOCUMENTED = (*COPIES, Mode.SRC_OR, Mode.SRC_BIC, Mode.NOT_SRC_BIC)
_FOR_XOR: dict[int, Mode] = {Mode.SRC_XOR: Mode.SRC_OR, Mode.NOT_SRC_XOR: Mode.NOT_SRC_OR}
_NOT_PATTERN = range(Mode.NOT_PAT_COPY, Mode.NOT_PAT_BIC + 1)
# Those that LaserWriter 7.0 was seen to print as greys. The same a row lower is a pattern to it.
_GREYS = {
    bytes.fromhex(rows * (16 // len(rows)))
    for rows in (
        *("00", "8000000008000000", "80000800", "88002200", "8822", "4411"),
        *("aa00", "aa55", "55ff", "77dd", "dd77", "bbee", "77ffddff", "ddff77ff", "7ffff7ff"),
        *("7ffffffff7ffffff", "ff"),
    )
}


def resolve(
    paint: Paint, habits: frozenset[Habit], warn: Warn
) -> tuple[bytes | None, Colour, Colour]:
    """A pattern and its two colours, or no pattern and the one colour that stands for it."""
    pattern, mode, ink, paper = paint.pattern, paint.mode, paint.foreground, paint.background
    if mode in _NOT_PATTERN and Habit.INVERTS_PATTERNS in habits:
        mode, ink, paper = mode - 4, paper, ink
    as_good_as_copy = paint.mode == Mode.PAT_OR and pattern == Patterns.BLACK
    if mode not in (Mode.PAT_COPY, Mode.SRC_COPY) and not as_good_as_copy:
        warn(f"shapes in pen mode {paint.mode} are copied by the PostScript driver")
    if isinstance(pattern, PixelPattern):
        if not isinstance(pattern.content, PixMap):
            return None, pattern.content, paper
        warn("a colour pattern prints as its black and white version on Level 1")
        pattern, ink, paper = pattern.fallback, BLACK, WHITE
    if pattern in _GREYS:
        return None, grey_of(pattern, ink, paper), paper
    return pattern, ink, paper


def text_mode(mode: int, habits: frozenset[Habit], warn: Warn) -> int:
    kept = (Mode.SRC_OR, Mode.SRC_BIC) if Habit.FEW_MODES in habits else _DOCUMENTED
    if mode in kept or mode == Mode.GREYISH_TEXT:
        return mode
    warn(f"text in mode {mode} is drawn in srcOr by the PostScript driver")
    return Mode.SRC_OR


def bits_mode(mode: int, pixmap: PixMap, habits: frozenset[Habit], warn: Warn) -> int:
    seen = pixmap.bilevel and Habit.FEW_MODES in habits
    if seen and mode in _FOR_XOR:
        warn(f"bits in mode {mode} are drawn in mode {_FOR_XOR[mode]} by the PostScript driver")
        return _FOR_XOR[mode]
    if mode in COPIES or (pixmap.bilevel and mode in _DOCUMENTED) or (seen and mode in STENCILS):
        return mode
    warn(f"bits in mode {mode} are copied by the PostScript driver")
    return Mode.SRC_COPY


def grey_of(pattern: bytes, ink: Colour, paper: Colour) -> Colour:
    return mix(ink, paper, int.from_bytes(pattern).bit_count() / 64)


def mix(ink: Colour, paper: Colour, share: float) -> Colour:
    return Colour(*(round(a * share + b * (1 - share)) for a, b in zip(ink, paper, strict=True)))
