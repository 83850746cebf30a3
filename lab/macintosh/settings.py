"""Changes to a driver's default print record, which otherwise follows the System's country."""

import struct
from typing import NamedTuple

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.quickdraw.containers import Resources

_ANY, _IMAGEWRITER, _LASERWRITER, _IMAGEWRITER_LQ, _STYLEWRITER = (
    -1,
    1,
    3,
    5,
    0x63,
)  # the high byte of wDev
_W_DEV, _PAPER_HEIGHT, _PAPER_WIDTH, _DOC_LOOP = 24, 26, 28, 68
_BEST, _PORTRAIT, _TALL_ADJUSTED, _HALF_SIZE, _NO_GAPS = 1, 2, 4, 8, 16
_NOT_DRAFT = 0x0100
_UNITS_AN_INCH = 120
_APPLES_A4 = 990, 1400  # 8 1/4 by 11 2/3 in
_LASERWRITERS_A4_HEIGHT = 1403  # LaserWriter 5.2 takes no other
_DEFAULT_RECORDS = (b"PREC", 0), (b"PREC", 1)


class _Change(NamedTuple):
    """Of the word at `offset`, the bits in `mask` become those of `value`."""

    device: int
    offset: int
    value: int
    mask: int = 0xFFFF


_TRUE_SIZE_AT_BEST = [
    change
    for device in (_IMAGEWRITER, _IMAGEWRITER_LQ)
    for wanted in [_BEST | _PORTRAIT | _TALL_ADJUSTED]
    for change in (
        _Change(device, _W_DEV, wanted, wanted | _HALF_SIZE | _NO_GAPS),
        _Change(device, _DOC_LOOP, _NOT_DRAFT, 0xFF00),
    )
]


def settings_resource(paper: Paper | None) -> bytes:
    """As guest.s reads it. With no `paper`, the driver's own is kept."""
    changes = list(_TRUE_SIZE_AT_BEST)
    if paper is not None:
        width, height = _in_record_units(paper)
        changes += [_Change(_ANY, _PAPER_WIDTH, width), _Change(_ANY, _PAPER_HEIGHT, height)]
        if paper.name == "a4":
            changes.append(_Change(_LASERWRITER, _PAPER_HEIGHT, _LASERWRITERS_A4_HEIGHT))
    return struct.pack(">H", len(changes)) + b"".join(
        struct.pack(">hHHH", one.device, one.offset, one.mask ^ 0xFFFF, one.value)
        for one in changes
    )


def default_paper(driver: Resources, paper: Paper) -> Resources:
    """For a StyleWriter's driver, which takes a record with another paper back to its default."""
    size = struct.pack(">HH", *reversed(_in_record_units(paper)))
    return {
        key: record[:_PAPER_HEIGHT] + size + record[_PAPER_HEIGHT + len(size) :]
        for key in _DEFAULT_RECORDS
        if (record := driver.get(key, b""))[_W_DEV : _W_DEV + 1] == bytes([_STYLEWRITER])
    }


def _in_record_units(paper: Paper) -> tuple[int, int]:
    if paper.name == "a4":
        return _APPLES_A4
    scale = _UNITS_AN_INCH / POINTS_PER_INCH
    return round(paper.width * scale), round(paper.height * scale)
