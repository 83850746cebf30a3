"""What every sheet carries around its content, so that a scan of it can be read.

All of it is rectangles on whole points. The black ones every driver prints alike. The grey ones are
black or missing from a Macintosh without Color QuickDraw, and older sheets have none.
"""

import re
from itertools import groupby

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box

SHEET = Box(0, 0, 536, 720)
CONTENT = Box(4, 64, 532, 688)
TITLE = Box(32, 0, 344, 52)

# A mark is a square ring around a square core. The middle two are off each other's axis, so the
# set looks different upside down.
MARK_SIZE = 24
MARK_RING = 4
MARK_CORE = 8
MARKS = tuple(
    Box(left, top, left + MARK_SIZE, top + MARK_SIZE)
    for left, top in ((0, 0), (352, 0), (512, 0), (0, 696), (256, 696), (512, 696))
)

# Ticks down both edges show how the paper was fed. Their pitch is a whole number of dots at 144,
# 216, 300 and 360 dpi, so a printer rounds them all alike.
TICK_PITCH = 24
LEFT_TICKS = tuple(Box(0, top, 2, top + 4) for top in range(46, 672, TICK_PITCH))
RIGHT_TICKS = tuple(tick.moved(SHEET.width - tick.width, 0) for tick in LEFT_TICKS)

# The calibration strip. The black patch is taller than any print head, so it shows banding.
BLACK_PATCH = Box(36, 696, 96, 720)
WHITE_PATCH = Box(100, 696, 144, 720)
# One step for each row of a head pass: a dead pin or nozzle takes steps away.
PIN_LADDER = tuple(Box(148 + 6 * row, 700 + row, 154 + 6 * row, 701 + row) for row in range(16))
# The bars' pitch is no whole number of dots, so their mean width is free of rounding.
BAR_WIDTH = 3
BAR_PITCH = 7
UPRIGHT_BARS = tuple(Box(x, 696, x + BAR_WIDTH, 720) for x in range(296, 338, BAR_PITCH))
LEVEL_BARS = tuple(
    Box(left, top, left + 32, top + BAR_WIDTH)
    for left, first in ((348, 697), (388, 700))
    for top in range(first, first + 3 * BAR_PITCH, BAR_PITCH)
)
# One point wide and several head passes tall: shear leans them, and two-way printing breaks them.
PLUMB_LINES = tuple(Box(x, 696, x + 1, 720) for x in range(436, 478, BAR_PITCH))

# The grey wedge, as each step's place and its part of black. It shows the printer's tone curve.
WEDGE = tuple(
    (Box(32 + 24 * step, 53, 56 + 24 * step, 62), darkness)
    for step, darkness in enumerate((0.06, 0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.88))
)
WEDGE_AREA = WEDGE[0][0]._replace(right=WEDGE[-1][0].right)

# A Data Matrix of 12 by 26 holds 16 characters and mends 7 bad bytes of its 30.
CODE_MODULE = 4
CODE_ROWS, CODE_COLUMNS = 12, 26
CODE = Box(392, 0, 392 + CODE_COLUMNS * CODE_MODULE, CODE_ROWS * CODE_MODULE)
CODE_PATTERN = re.compile(r"[0-9A-Z-]{1,16}")
_DATA_MATRIX_12_BY_26 = 27


def furniture(code: str) -> list[Box]:
    """The black rectangles of a sheet named `code`: marks, ticks, strip and the code itself."""
    return [*fixed_furniture(), *_code_boxes(code)]


def fixed_furniture() -> list[Box]:
    """The rectangles that are the same on every sheet."""
    marks = [box for mark in MARKS for box in _mark_boxes(mark)]
    strip = [BLACK_PATCH, *PIN_LADDER, *UPRIGHT_BARS, *LEVEL_BARS, *PLUMB_LINES]
    return [*marks, *LEFT_TICKS, *RIGHT_TICKS, *strip]


def mark_core(mark: Box) -> Box:
    margin = (MARK_SIZE - MARK_CORE) // 2
    return mark.inset(margin, margin)


def _mark_boxes(mark: Box) -> list[Box]:
    hole = mark.inset(MARK_RING, MARK_RING)
    return [
        mark._replace(bottom=hole.top),
        mark._replace(top=hole.bottom),
        hole._replace(left=mark.left, right=hole.left),
        hole._replace(left=hole.right, right=mark.right),
        mark_core(mark),
    ]


def _code_boxes(code: str) -> list[Box]:
    """The dark modules as runs along each row, with like runs of adjoining rows joined."""
    boxes: dict[tuple[float, float, float], Box] = {}
    for row, modules in enumerate(_code_modules(code)):
        left, top = CODE.left, CODE.top + row * CODE_MODULE
        for dark, run in groupby(modules):
            right = left + len(list(run)) * CODE_MODULE
            if dark:
                above = boxes.pop((left, right, top), Box(left, top, right, top))
                boxes[left, right, top + CODE_MODULE] = above._replace(bottom=top + CODE_MODULE)
            left = right
    return list(boxes.values())


def _code_modules(code: str) -> list[list[bool]]:
    if not CODE_PATTERN.fullmatch(code):
        raise InputError(f"a sheet code is 1 to 16 characters of 0-9, A-Z and '-', not {code!r}")
    import numpy as np
    import zxingcpp

    symbol = zxingcpp.create_barcode(
        code, zxingcpp.BarcodeFormat.DataMatrix, version=_DATA_MATRIX_12_BY_26
    )
    modules: list[list[bool]] = (np.array(symbol.to_image(add_quiet_zones=False)) == 0).tolist()
    return modules
