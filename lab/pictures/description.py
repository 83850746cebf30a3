"""What `inkproof inspect` tells of a picture."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from inkproof.harness.drivers import DRIVERS
from inkproof.harness.drivers.review import review
from inkproof.harness.quickdraw import Comment, Kind, Picture
from inkproof.harness.quickdraw.comments import ProfilePiece, RecordError

_NAMES = {int(kind): kind.name for kind in Kind} | {
    100: "application data",
    130: "picture begin",
    131: "picture end",
    140: "group begin",
    141: "group end",
    142: "bitmap begin",
    143: "bitmap end",
    498: "creator",
}
_SHOWN_BYTES = 60


@dataclass(frozen=True)
class CommentUse:
    kind: int
    name: str
    count: int
    honoured_by: list[str]


@dataclass(frozen=True)
class Problem:
    problem: str
    count: int
    first_operation: int


@dataclass(frozen=True)
class Inspection:
    version: str
    frame: dict[str, int]
    resolution: tuple[float, float]
    operations: int
    comments: list[CommentUse]
    warnings: list[Problem]
    each: list[tuple[int, int, str]]

    def as_json(self) -> dict[str, object]:
        return asdict(self)


def inspect_picture(picture: Picture, *, each: bool) -> Inspection:
    uses = [
        CommentUse(
            kind,
            _NAMES.get(kind, "private"),
            count,
            [name for name, model in DRIVERS.items() if kind in model.honours],
        )
        for kind, count in sorted(Counter(comment.kind for comment in picture.comments()).items())
    ]
    places: dict[str, list[int]] = {}
    for finding in review(picture):
        places.setdefault(finding.problem, []).append(finding.operation)
    return Inspection(
        picture.version,
        picture.frame._asdict(),
        picture.resolution,
        len(picture.operations),
        uses,
        [Problem(problem, len(found), found[0]) for problem, found in places.items()],
        [
            (index, item.kind, _content(item))
            for index, item in enumerate(picture.operations if each else ())
            if isinstance(item, Comment)
        ],
    )


def describe(found: Inspection) -> Iterator[str]:
    frame = found.frame
    size = f"{frame['right'] - frame['left']} by {frame['bottom'] - frame['top']} pt"
    yield f"PICT version {found.version}, {size}, {found.operations:,} operations"
    yield (
        f"\n{'kind':>5}  {'comment':<18}{'count':>6}  honoured by"
        if found.comments
        else ("No picture comments.")
    )
    for use in found.comments:
        drivers = ", ".join(use.honoured_by) or "no driver"
        yield f"{use.kind:>5}  {use.name:<18}{use.count:>6}  {drivers}"
    if found.each:
        yield ""
    for index, kind, content in found.each:
        yield f"operation {index}: {kind} {_NAMES.get(kind, 'private')} {content}".rstrip()
    if found.warnings:
        yield ""
    for item in found.warnings:
        times = f"{item.count:,} times, first " if item.count > 1 else ""
        yield f"warning: {item.problem} ({times}at operation {item.first_operation})"


def _content(comment: Comment) -> str:
    try:
        record = comment.record()
    except RecordError:
        record = None
    if isinstance(record, ProfilePiece):
        return f"{record.step.name.lower()}, {len(record.data):,} bytes"
    if record is not None:
        fields = asdict(record).items()
        return ", ".join(f"{key}={getattr(value, 'name', value)!r}" for key, value in fields)
    more = f" and {len(comment.data) - _SHOWN_BYTES:,} more bytes"
    shown = repr(comment.data[:_SHOWN_BYTES])[1:] if comment.data else ""
    return shown + (more if len(comment.data) > _SHOWN_BYTES else "")
