"""Turns the player's drawing into PostScript, within the limits that Apple's driver has."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from inkproof.harness.drivers.device import (
    IDENTITY,
    XY,
    Area,
    Curve,
    Figure,
    Glyphs,
    Matrix,
    Paint,
    Pen,
)
from inkproof.harness.drivers.models import Habit
from inkproof.harness.drivers.postscript import inks, lettering, paths
from inkproof.harness.drivers.postscript.syntax import CodeFilter, numbers, precise
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw.limits import MAX_JOB_BYTES, Allowance
from inkproof.harness.quickdraw.pixmap import PixMap
from inkproof.harness.quickdraw.values import Colour, Mode, Rect, Style

_THINNEST = 0.01  # still a line of dots, where an area of nothing might be dropped
_FINE_PEN = 1  # up to which a stroked frame is the same as QuickDraw's
_LONGEST_DASH_ARRAY = 11
_UNMOVED: XY = (0, 0)


class PostScriptWriter:
    """Sends state only when it changes. Embedded code may lean on that, as it does with Apple's."""

    def __init__(
        self, *, colour: bool, warn: Callable[[str], None], habits: frozenset[Habit] = frozenset()
    ) -> None:
        self.fonts = lettering.FontList()
        self.keeps_page = False
        self._colour = colour
        self._warn = warn
        self._habits = habits
        self._parts: list[str] = []
        self._sent: dict[str, str] = {}
        self._room = _page_room()
        self._origin = self._sent_origin = _UNMOVED
        self._stack: list[tuple[dict[str, str], XY]] = []
        self._saved: tuple[dict[str, str], XY, int] = ({}, _UNMOVED, 0)
        self._clip: Area | None = None
        self._filter: CodeFilter | None = None
        self._code_ran = False

    def begin_picture(self, limit: Box, matrix: Matrix) -> None:
        self._sent, self._stack, self._clip, self._code_ran = {"clip": "Qi"}, [], None, False
        self._origin = self._sent_origin = _UNMOVED
        self._emit(f"{paths.rectangle(limit)} QB {precise(*matrix)} Qy")

    def end_picture(self) -> None:
        self._emit("QE")

    def take_page(self) -> str:
        parts, self._parts, self._room = self._parts, [], _page_room()
        return "".join(parts)

    def keep_page(self, keep: bool) -> None:
        self.keeps_page = keep

    def shift_origin(self, dx: float, dy: float) -> None:
        # It is sent with the clip, as a `restore` or `grestore` may undo it before it is needed.
        self._origin = self._origin[0] + dx, self._origin[1] + dy

    def clip(self, area: Area | None) -> None:
        self._clip = area

    def lines(self, points: Sequence[XY], pen: Pen, paint: Paint) -> None:
        if not self._ready(paint):
            return
        if pen.dashes:
            self._stroke(paths.polyline(points), pen, paint)
            return
        self._set("pen", f"{numbers(max(pen.width, _THINNEST), max(pen.height, _THINNEST))} Qw")
        for start, end in pairwise(points):
            self._fill(paths.sweep(start, end), paint)

    def polygon(self, points: Sequence[XY], paint: Paint) -> None:
        if self._ready(paint):
            self._fill(paths.polyline(points), paint)

    def figure(self, figure: Figure, pen: Pen | None, paint: Paint) -> None:
        if not self._ready(paint):
            return
        if pen is None:
            self._fill(paths.filled(figure), paint)
        elif pen.dashes:
            self._stroke(paths.outline(figure.inset(pen.width / 2, pen.width / 2)), pen, paint)
        else:
            visible = Pen(max(pen.width, _THINNEST), max(pen.height, _THINNEST))
            self._frame(figure, visible, paint)

    def _frame(self, figure: Figure, pen: Pen, paint: Paint) -> None:
        if self._strokes(figure, pen):
            line = paths.middle(figure, pen, laser_prep=Habit.LASER_PREP_SHAPES in self._habits)
            # The path keeps its place, and the scale then shapes the pen alone.
            uneven = f"{paths.outline(line)} 1 {precise(pen.height / pen.width)} scale"
            self._stroke(uneven, pen, paint)
        else:
            self._fill(paths.framed(figure, pen), paint)

    def _strokes(self, figure: Figure, pen: Pen) -> bool:
        if Habit.STROKES_FRAMES not in self._habits or max(pen.width, pen.height) <= _FINE_PEN:
            return False
        if figure.box.inset(pen.width / 2, pen.height / 2).empty:
            return Habit.LASER_PREP_SHAPES in self._habits
        return all(figure.corner)

    def curve(self, curve: Curve, pen: Pen | None, paint: Paint) -> None:
        if not self._ready(paint):
            return
        if pen is None:
            self._fill(paths.curve(curve), paint)
        elif pen.dashes or self._resolve(paint)[0] is None:
            self._stroke(paths.curve(curve), pen, paint)
        else:
            # A pattern needs the stroke's outline, which has many times the points of the curve.
            for stretch in paths.stretches(curve):
                self._stroke(paths.curve(stretch), pen, paint)

    def region(self, area: Area, pen: Pen | None, paint: Paint) -> None:
        self._warn("regions are left out: the PostScript driver does not draw them")

    def text(self, glyphs: Glyphs, matrix: Matrix) -> None:
        if not self._ready(glyphs.paint):
            return
        self._set("font", f"{self.fonts.number(glyphs)} Qt")
        if matrix != IDENTITY:
            self.begin_transform(matrix)
        ink, paper = glyphs.paint.foreground, glyphs.paint.background
        mode = inks.text_mode(glyphs.paint.mode, self._habits, self._warn)
        if mode in (Mode.NOT_SRC_COPY, Mode.SRC_BIC):
            ink, paper = paper, ink
        elif mode == Mode.GREYISH_TEXT:
            ink = inks.mix(ink, paper, 0.5)
        if mode in inks.COPIES:
            self._fill_box(glyphs.cell(), paper)
        if mode == Mode.NOT_SRC_BIC:
            self._set_colour(paper)
            self._emit(lettering.surround(glyphs))
        else:
            self._show(glyphs, ink, paper)
        if matrix != IDENTITY:
            self.end_transform()

    def bits(self, pixmap: PixMap, source: Rect, to: Box, paint: Paint, mask: Area | None) -> None:
        from inkproof.harness.drivers.postscript import images  # it loads NumPy

        if not self._ready(paint):
            return
        if mask is not None and Habit.FEW_MODES in self._habits:
            if mask.parts is not None or mask.bounds.intersection(to) != to:
                self._warn("the mask of bits is left out: the PostScript driver draws them whole")
            mask = None
        if mask is not None:
            self.begin_transform(IDENTITY)
            self._emit(f"{paths.rectangle(self._bounds(mask))} Qr clip newpath")
        mode = inks.bits_mode(paint.mode, pixmap, self._habits, self._warn)
        window = slice(source.top, source.bottom), slice(source.left, source.right)
        negative = mode == Mode.NOT_SRC_COPY
        if pixmap.bilevel:
            bits = pixmap.indices()[window]
            if Habit.PADS_BITS in self._habits:
                bits, to = images.padded(bits, to)
            if mode not in inks.STENCILS:
                self._fill_box(to, paint.background)
            ink, in_foreground = inks.STENCILS.get(mode, (not negative, True))
            self._set_colour(paint.foreground if in_foreground else paint.background)
            self._emit(images.stencil(bits, to, ink=ink))
        else:
            rgb = pixmap.rgb()[window]
            self._emit(images.sampled(~rgb if negative else rgb, to, colour=self._colour))
        if mask is not None:
            self.end_transform()

    def begin_transform(self, matrix: Matrix) -> None:
        self._send_clip()
        self._stack.append((dict(self._sent), self._sent_origin))
        self._emit("gsave" if matrix == IDENTITY else f"gsave {precise(*matrix)} Qy")

    def end_transform(self) -> None:
        if self._stack:
            self._emit("grestore")
            self._sent, self._sent_origin = self._stack.pop()
            self._sent.pop("pen", None)  # not part of the graphics state

    def save(self) -> None:
        self._emit("Qv /code save put")
        self._saved = dict(self._sent), self._sent_origin, len(self._stack)

    def restore(self) -> None:
        self._emit("Qv /code get restore")
        self._sent, self._sent_origin, depth = self._saved
        del self._stack[depth:]

    def prepare_for_code(self, pen_at: XY, colour: Colour, *, pen_moved: bool) -> None:
        if self._filter is not None and not pen_moved and self._origin == self._sent_origin:
            return  # the last piece of code may have stopped in the middle of a word
        self._send_clip()
        self._set_colour(colour)
        self._emit(f"newpath {numbers(*pen_at)} Qm")
        self._sent["path"] = "begun"

    def code(self, code: bytes) -> None:
        self._filter = self._filter or CodeFilter()
        self._room.spend(len(code))
        self._parts.append(self._filter.feed(code))
        self._sent = {"clip": self._sent.get("clip", ""), "path": "begun"}
        self._code_ran = True

    def _emit(self, line: str) -> None:
        if self._filter is not None:
            self._parts.append("\n")
            self._filter = None
        self._room.spend(len(line) + 1)
        self._parts.append(line + "\n")

    def _set(self, what: str, command: str) -> None:
        if self._sent.get(what) != command:
            self._emit(command)
            self._sent[what] = command

    def _set_colour(self, colour: Colour) -> None:
        levels = [channel / 65535 for channel in colour]
        grey = len(set(colour)) == 1
        self._set("colour", f"{numbers(levels[0])} Qg" if grey else f"{numbers(*levels)} Qk")

    def _bounds(self, area: Area) -> Box:
        if area.parts is not None:
            self._warn("the PostScript driver clips to a region's bounds, and not to its shape")
        return area.bounds

    def _send_clip(self) -> None:
        if self._origin != self._sent_origin:
            (x, y), (sent_x, sent_y) = self._origin, self._sent_origin
            self._emit(f"{numbers(sent_x - x, sent_y - y)} translate")
            self._sent_origin = self._origin
            self._sent.pop("clip", None)
        clip = self._clip
        self._set("clip", "Qi" if clip is None else f"{paths.rectangle(self._bounds(clip))} Qc")

    def _ready(self, paint: Paint) -> bool:
        """Brings the printer's clip up to date, and says whether there is anything to draw."""
        if paint.inverts:
            self._warn("inverted shapes are left out: the PostScript driver does not draw them")
            return False
        # Some pictures draw under an empty clip that their own PostScript has lifted.
        if self._clip is not None and self._clip.bounds.empty and not self._code_ran:
            return False
        self._send_clip()
        if self._sent.pop("path", None):
            self._emit("newpath")
        return True

    def _fill_box(self, box: Box, colour: Colour) -> None:
        self._set_colour(colour)
        self._emit(f"{paths.rectangle(box)} Qb")

    def _fill(self, path: str, paint: Paint) -> None:
        pattern, ink, paper = self._resolve(paint)
        if pattern is None:
            self._set_colour(ink)
            self._emit(f"{path} Qf")
        else:
            self._tile(f"{path} eoclip gsave", "Qf", pattern, ink, paper)

    def _stroke(self, path: str, pen: Pen, paint: Paint) -> None:
        style = f"{numbers(pen.width)} setlinewidth"
        lengths = pen.dashes.lengths if pen.dashes else ()
        if len(lengths) > _LONGEST_DASH_ARRAY:
            # An even number, or dashes and gaps would change places at each repeat.
            lengths = lengths[: _LONGEST_DASH_ARRAY - 1]
            self._warn(f"a dash pattern is cut to {len(lengths)} lengths, to suit Level 1")
        if pen.dashes and any(lengths):
            # Level 1 is unsure of a negative offset, so it is brought into the first cycle.
            offset = pen.dashes.offset % (2 * sum(lengths))
            style += f" {numbers(*lengths, len(lengths), offset)} Qda"
        pattern, ink, paper = self._resolve(paint)
        if pattern is not None and pen.dashes:
            # The outlines of the dashes would soon pass the limit on a path.
            self._warn("dashes in a patterned pen print in the pattern's grey")
            ink = inks.grey_of(pattern, ink, paper)
            pattern = None
        if pattern is None:
            self._set_colour(ink)
            self._emit(f"gsave {style}\n{path} stroke grestore")
        else:
            self._tile(f"{style}\n{path} strokepath clip gsave", "fill", pattern, ink, paper)

    def _tile(self, clipping: str, fill: str, pattern: bytes, ink: Colour, paper: Colour) -> None:
        self.begin_transform(IDENTITY)
        self._set_colour(paper)
        self._emit(f"{clipping} {fill} grestore")
        self._set_colour(ink)
        self._emit(f"Qp {pattern.hex()}")
        self.end_transform()

    def _resolve(self, paint: Paint) -> tuple[bytes | None, Colour, Colour]:
        return inks.resolve(paint, self._habits, self._warn)

    def _show(self, glyphs: Glyphs, ink: Colour, paper: Colour) -> None:
        style = glyphs.style
        if Style.UNDERLINE in style:
            self._fill_box(glyphs.underline(), ink)
        self._set_colour(ink)
        if style & (Style.OUTLINE | Style.SHADOW):
            self._emit("gsave")
            if Style.SHADOW in style:
                self._emit(lettering.stroked(glyphs, glyphs.weight))
            self._emit(lettering.stroked(glyphs, 0) + " grestore")
            self._set_colour(paper)
        self._emit(lettering.shown(glyphs))
        if Style.BOLD in style:
            self._emit(lettering.shown(glyphs, glyphs.weight))
        self._sent["path"] = "begun"


def _page_room() -> Allowance:
    return Allowance(MAX_JOB_BYTES, "bytes of PostScript a page")
