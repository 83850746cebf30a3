"""AppleTalk names, and how they are compared."""

from typing import NamedTuple

from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.fields import ENCODING

ANY, ANY_RUN, THIS_ZONE = "=", "\N{ALMOST EQUAL TO}", "*"
LONGEST = 32
IMAGEWRITER_TYPES = ("ImageWriter", "LQ")
PAP_TYPES = ("LaserWriter", *IMAGEWRITER_TYPES)
ADSP_TYPES = ("ColorStyleWriter2400AT", "StyleWriter1200AT")
_UPPER = bytes.maketrans(
    bytes.fromhex("88 8a 8b 8c 8d 8e 96 9a 9b 9f be bf cf"),
    bytes.fromhex("cb 80 cc 81 82 83 84 85 cd 86 ae af ce"),
)


class Name(NamedTuple):
    object: str = ANY
    type: str = ANY
    zone: str = THIS_ZONE

    def __str__(self) -> str:
        return f"{self.object}:{self.type}@{self.zone}"

    def matches(self, other: "Name") -> bool:
        """Whether this pattern fits the object and type of `other`."""
        return _fits(self.object, other.object) and _fits(self.type, other.type)

    def check(self) -> None:
        """Raises ValueError for a name that cannot go on the wire."""
        for part in self:
            try:
                encoded = part.encode(ENCODING)
            except UnicodeEncodeError:
                raise ValueError(f"{part!r} has a character that a Macintosh lacks") from None
            if not 0 < len(encoded) <= LONGEST:
                raise ValueError(f"{part!r} must be 1 to {LONGEST} characters long")
            if encoded[0] == 0xFF:
                raise ValueError(f"a name cannot start with {part[0]!r}")


class Entity(NamedTuple):
    """A name, and the socket that answers to it."""

    name: Name
    address: Address


def fold(text: str) -> bytes:
    """AppleTalk's upper case, which covers only some accented letters."""
    return text.encode(ENCODING, "replace").upper().translate(_UPPER)


def is_one_of(kind: str, kinds: tuple[str, ...]) -> bool:
    return fold(kind) in map(fold, kinds)


def _fits(pattern: str, text: str) -> bool:
    head, wildcard, tail = fold(pattern).partition(fold(ANY_RUN))
    folded = fold(text)
    if wildcard:
        return folded.startswith(head) and folded[len(head) :].endswith(tail)
    return pattern == ANY or head == folded
