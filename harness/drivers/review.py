"""Finds what Apple's documents forbid in a picture's use of comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import Comment, Kind, LineWidth, RecordError
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.values import Verb

PATH_LIMIT = 1500

_CLOSED_BY = {
    Kind.TextBegin: Kind.TextEnd,
    Kind.StringBegin: Kind.StringEnd,
    Kind.PolyBegin: Kind.PolyEnd,
    Kind.PostScriptBegin: Kind.PostScriptEnd,
    Kind.PSBeginNoSave: Kind.PostScriptEnd,
    Kind.RotateBegin: Kind.RotateEnd,
    Kind.FormsPrinting: Kind.EndFormsPrinting,
    Kind.DashedLine: Kind.DashedStop,
}
_MAY_REPEAT = (Kind.DashedLine, Kind.FormsPrinting)  # a second one replaces the first
# Comments that mean something only inside a pair, by the pair's end.
_BELONGS_BEFORE = {
    Kind.TextCenter: Kind.TextEnd,
    Kind.PolyIgnore: Kind.PolyEnd,
    Kind.PolySmooth: Kind.PolyEnd,
    Kind.PolyClose: Kind.PolyEnd,
    Kind.PostScriptHandle: Kind.PostScriptEnd,
    Kind.PostScriptFile: Kind.PostScriptEnd,
    Kind.TextIsPostScript: Kind.PostScriptEnd,
    Kind.ResourcePS: Kind.PostScriptEnd,
}
_FORBIDDEN = re.compile(
    rb"(?<![^\s{}\[\]()<>])(showpage|initgraphics|erasepage|grestoreall|exitserver)(?![^\s{}\[\]()<>/%])"
)
_PIECE = re.compile(rb"\\[\\()]?|[()%\r\n]|[^\\()%\r\n]+")
_KINDS = frozenset(Kind)
_LARGEST_WIDTH_TERM = 255


class Finding(NamedTuple):
    operation: int  # counted from 0
    problem: str


def review(picture: Picture) -> list[Finding]:
    comments = [
        (index, item)
        for index, item in enumerate(picture.operations)
        if isinstance(item, Comment) and item.kind in _KINDS
    ]
    return sorted([*_pairs(comments), *_records(comments), *_code(comments), *_paths(picture)])


def _opener(end: Kind) -> str:
    return next(begin.name for begin, closer in _CLOSED_BY.items() if closer is end)


def _pairs(comments: list[tuple[int, Comment]]) -> Iterator[Finding]:
    waiting: dict[Kind, list[tuple[int, Kind]]] = {end: [] for end in _CLOSED_BY.values()}
    for index, comment in comments:
        kind = Kind(comment.kind)
        if kind in _CLOSED_BY:
            opened = waiting[_CLOSED_BY[kind]]
            if opened and kind in _MAY_REPEAT:
                continue
            if opened:
                yield Finding(index, f"{kind.name} is nested in {opened[-1][1].name}")
            opened.append((index, kind))
        elif waiting.get(kind):
            waiting[kind].pop()
        elif kind in waiting:
            yield Finding(index, f"{kind.name} has no {_opener(kind)} before it")
        elif (end := _BELONGS_BEFORE.get(kind)) and not waiting[end]:
            yield Finding(index, f"{kind.name} is outside {_opener(end)} and {end.name}")
    for end, opened in waiting.items():
        for index, kind in opened:
            yield Finding(index, f"{kind.name} has no {end.name} after it")


def _records(comments: list[tuple[int, Comment]]) -> Iterator[Finding]:
    for index, comment in comments:
        if comment.kind == Kind.Reserved:
            yield Finding(index, "comment 250 is reserved for the IIgs ImageWriter driver")
        try:
            record = comment.record()
        except RecordError as error:
            yield Finding(index, str(error))
            continue
        terms = (record.numerator, record.denominator) if isinstance(record, LineWidth) else (0,)
        if max(terms) > _LARGEST_WIDTH_TERM:
            yield Finding(index, "SetLineWidth has a term over 255, which Laser Prep cannot hold")


def _code(comments: list[tuple[int, Comment]]) -> Iterator[Finding]:
    """Handles that follow each other are one piece of code, as in Listing B-11."""
    pieces: list[tuple[int, bytearray]] = []
    last = -2
    for index, comment in comments:
        if comment.kind == Kind.PostScriptHandle:
            if index != last + 1:
                pieces.append((index, bytearray()))
            pieces[-1][1].extend(comment.data)
            last = index
    for index, code in pieces:
        if code and not code.endswith(b"\r"):
            yield Finding(index, "embedded PostScript does not end with a carriage return")
        for name in sorted(set(_FORBIDDEN.findall(_without_strings_and_remarks(bytes(code))))):
            yield Finding(index, f"embedded PostScript uses {name.decode()}")


def _without_strings_and_remarks(code: bytes) -> bytes:
    kept = bytearray()
    depth, in_remark = 0, False
    for match in _PIECE.finditer(code):
        piece = match[0]
        if in_remark or (piece == b"%" and not depth):
            in_remark = piece not in b"\r\n"
        elif piece in b"()":
            depth = max(depth + (1 if piece == b"(" else -1), 0)
        elif not depth:
            kept += piece
            continue
        kept += b" "
    return bytes(kept)


def _paths(picture: Picture) -> Iterator[Finding]:
    problem = f"a path of {{:,}} points passes Level 1's limit of {PATH_LIMIT:,}"
    lines, smooth, counting = 0, False, False
    for index, item in enumerate(picture.operations):
        match item:
            case op.Polygon(verb, points) if verb is not Verb.FRAME and len(points) > PATH_LIMIT:
                yield Finding(index, problem.format(len(points)))
            case op.Line():
                lines += counting
            case Comment(Kind.PolyBegin):
                lines, smooth, counting = 0, False, True
            case Comment(Kind.PolySmooth):
                smooth = True
            case Comment(Kind.PolyIgnore):
                counting = False
            case Comment(Kind.PolyEnd):
                points_made = 3 * lines + 1 if smooth else lines + 1
                if points_made > PATH_LIMIT:
                    yield Finding(index, problem.format(points_made))
                lines, counting = 0, False
