"""The run-length code of a StyleWriter's rows."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.printers.stylewriter.commands import BadCommandError

Rows = NDArray[np.uint8]

# The top two bits of a code give its kind, and the rest a count.
_LITERAL, _REPEAT, _WHITE, _BLACK = 0x00, 0x40, 0x80, 0xC0
_LONGEST = 62
_BLANK_ROW = _WHITE
_RUNS = {
    kind + count: byte * count
    for kind, byte in ((_WHITE, b"\0"), (_BLACK, b"\xff"))
    for count in range(1, _LONGEST + 1)
}


def pack_rows(rows: Rows) -> list[bytes]:
    """Codes each row. The repeat code is not used, as only one of the known drivers sends it."""
    coded = [bytes([_BLANK_ROW])] * len(rows)
    inked = np.flatnonzero(rows.any(axis=1))
    if inked.size:
        data, edges = _pack(rows[inked])
        for row, (start, end) in zip(inked.tolist(), pairwise(edges), strict=True):
            coded[row] = data[start:end]
    return coded


def pack_rows_plainly(rows: Rows) -> list[bytes]:
    """With runs of at most half the length, and no code for a whole row."""
    data, edges = _pack(rows, _LONGEST // 2)
    return [data[start:end] for start, end in pairwise(edges)]


def _pack(rows: Rows, longest: int = _LONGEST) -> tuple[bytes, list[int]]:
    """All the rows' codes end to end, and the places at which rows start or end."""
    kinds = (rows == 0) * np.uint8(_WHITE) + (rows == 0xFF) * np.uint8(_BLACK)
    # A lone 00 or FF is cheaper within a literal. Longer runs are always coded, so three FF bytes,
    # which would start a query, never come together.
    kinds[:, 1:-1][(kinds[:, :-2] == _LITERAL) & (kinds[:, 2:] == _LITERAL)] = _LITERAL
    changes = np.ones(rows.shape, bool)
    changes[:, 1:] = kinds[:, 1:] != kinds[:, :-1]
    runs = np.flatnonzero(changes)
    pieces = -(-np.diff(runs, append=rows.size) // longest)
    nth_piece = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    starts = np.repeat(runs, pieces) + nth_piece * longest
    counts, kind = np.diff(starts, append=rows.size), kinds.ravel()[starts]
    sizes = 1 + counts * (kind == _LITERAL)
    places = np.cumsum(sizes) - sizes
    data = np.empty(sizes.sum(), np.uint8)
    is_literal = np.ones(data.size, bool)
    is_literal[places] = False
    data[places] = kind + counts
    data[is_literal] = rows[kinds == _LITERAL]
    return data.tobytes(), [*places[starts % rows.shape[1] == 0].tolist(), data.size]


def unpack_rows(data: bytes, width: int, most: int) -> Rows:
    """Decodes a block of at most `most` rows, each of `width` bytes."""
    rows = bytearray()
    at, size = 0, len(data)
    while at < size:
        end = len(rows) + width
        if end > most * width:
            raise BadCommandError("a block has more rows than its band")
        if data[at] == _BLANK_ROW:
            rows += bytes(width)
            at += 1
        while len(rows) < end and at < size:
            code = data[at]
            at += 1
            if code in _RUNS:
                rows += _RUNS[code]
            elif _LITERAL < code <= _LITERAL + _LONGEST:
                rows += data[at : at + code]
                at += code
            elif _REPEAT < code <= _REPEAT + _LONGEST:
                rows += data[at : at + 1] * (code - _REPEAT)
                at += 1
            else:
                raise BadCommandError(f"a row has the code {code:02X}")
        if len(rows) != end or at > size:
            raise BadCommandError("a row's codes do not add up to its width")
    return np.frombuffer(rows, np.uint8).reshape(-1, width)
