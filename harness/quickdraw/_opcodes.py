"""The sizes of opcodes' data, which the reader and the writer must agree on."""

from inkproof.harness.quickdraw.operations import PatternRole, Setting

END = 0xFF
HEADER = 0x0C00
QUICKTIME = 0x8200
# A pen of this height, just after a QuickTime image, gives the length of the fallback as its width.
FALLBACK_MARK = 0x00AE

SETTING_LAYOUTS = {
    Setting.FONT: ">H",
    Setting.TEXT_STYLE: ">B",
    Setting.TEXT_MODE: ">H",
    Setting.SPACE_EXTRA: ">i",
    Setting.PEN_MODE: ">H",
    Setting.TEXT_SIZE: ">h",
    Setting.OLD_FOREGROUND: ">i",
    Setting.OLD_BACKGROUND: ">i",
    Setting.PEN_FRACTION: ">H",
    Setting.CHARACTER_EXTRA: ">h",
}

PIXEL_PATTERN_OPCODES = {
    PatternRole.BACKGROUND: 0x12,
    PatternRole.PEN: 0x13,
    PatternRole.FILL: 0x14,
}

# Opcodes whose data follows a count: first, last, and the bytes that the count takes.
_COUNTED = (
    (0x24, 0x27, 2),
    (0x2C, 0x2F, 2),
    (0x92, 0x97, 2),
    (0x9C, 0x9F, 2),
    (0xA2, 0xAF, 2),
    (0xD0, 0xFE, 4),
    (0x8100, 0xFFFF, 4),
)
# The reserved verbs of each shape: first, last, and the size of the data.
_FIXED = (
    (0x11, 0x11, 1),
    (0x35, 0x37, 8),
    (0x45, 0x47, 8),
    (0x55, 0x57, 8),
    (0x65, 0x67, 12),
    (0x6D, 0x6F, 4),
)


def count_size(opcode: int) -> int:
    """How many bytes give the length of an uninterpreted opcode's data; 0 if it is fixed."""
    return next((size for first, last, size in _COUNTED if first <= opcode <= last), 0)


def fixed_size(opcode: int) -> int:
    if 0x0100 <= opcode <= 0x7FFF:
        return 2 * (opcode >> 8)
    return next((size for first, last, size in _FIXED if first <= opcode <= last), 0)
