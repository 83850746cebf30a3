"""Reading a picture's bytes in order, with errors that give the offset."""

import struct
from typing import Any

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.limits import Allowance, parts_allowance
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Colour, Point, Rect

REGION_END = 0x7FFF


class PictError(InputError):
    """A picture is cut off, damaged or past a limit."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(f"at byte {offset}: {cause}")
        self.offset = offset


class Cursor:
    def __init__(self, data: bytes, offset: int, parts: Allowance | None = None) -> None:
        self.data = data
        self.offset = offset
        self.subject = "the header"
        self._parts = parts or parts_allowance()

    def error(self, cause: str) -> PictError:
        return PictError(self.offset, f"{cause}, in {self.subject}")

    def count_parts(self, count: int) -> None:
        """For the things inside an operation, which cost far more memory and time than bytes."""
        try:
            self._parts.spend(count)
        except InputError as error:
            raise self.error(str(error)) from None

    def take(self, count: int) -> bytes:
        end = self.offset + count
        if end > len(self.data):
            left = max(len(self.data) - self.offset, 0)
            raise self.error(f"the picture is cut off ({count} bytes needed, {left} left)")
        taken = self.data[self.offset : end]
        self.offset = end
        return taken

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size))

    def counted(self, size: int) -> bytes:
        """Bytes that follow their own count, which takes `size` bytes."""
        return self.take(self.unsigned(size))

    def point(self) -> Point:
        y, x = struct.unpack(">hh", self.take(4))
        return Point(x, y)

    def rect(self) -> Rect:
        top, left, bottom, right = struct.unpack(">hhhh", self.take(8))
        return Rect(left, top, right, bottom)

    def colour(self) -> Colour:
        return Colour(*self.unpack(">HHH"))

    def bounded_words(self, what: str) -> tuple[Rect, tuple[int, ...]]:
        """A polygon or region: its size, its bounds and the words that remain."""
        size = self.unsigned(2)
        if size < 10:
            raise self.error(f"a {what} cannot be {size} bytes long")
        bounds, body = self.rect(), self.take(size - 10)
        self.count_parts(len(body) // 4)
        return bounds, struct.unpack_from(f">{len(body) // 2}h", body)

    def region(self) -> Region:
        bounds, words = self.bounded_words("region")
        toggles: list[tuple[int, tuple[int, ...]]] = []
        edges: set[int] = set()
        start = 0
        while start < len(words) and words[start] != REGION_END:
            try:
                end = words.index(REGION_END, start)
            except ValueError:
                raise self.error("a region's row has no end") from None
            if toggles and words[start] < toggles[-1][0]:
                raise self.error("a region's rows are out of order")
            toggles.append((words[start], words[start + 1 : end]))
            # A row of four bytes repeats all the spans of the row above.
            edges ^= set(toggles[-1][1])
            self.count_parts(len(edges) // 2)
            start = end + 1
        return Region(bounds, tuple(toggles))
