"""One picture of the results, at a width that forums show without reducing it."""

from collections.abc import Sequence
from functools import cache
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont, ImageOps

from inkproof.harness.drivers.raster.outlines import font_file
from inkproof.harness.errors import BenchError
from inkproof.lab.report.columns import Cell, Column, Leaf
from inkproof.lab.report.pictures import close_up, scan_of
from inkproof.lab.report.words import MARKS, TO_LOOK_AT, Mark, counted, evidence_of, several

WIDTH = 1200
_MOST_PRINTERS, _MOST_SHEETS, _MOST_CLOSE_UPS = 4, 4, 4
_MARGIN, _GAP = 28, 16
_SLOT = (WIDTH - 2 * _MARGIN - (_MOST_SHEETS - 1) * _GAP) // _MOST_SHEETS
_PAPER_EDGE = 10
_TALLEST = 3600
_INK, _FAINT, _DESK, _RULE = "#1d2025", "#5a626d", "#eceef1", "#c4c9d0"
_COLOURS: dict[Mark, str] = {
    "match": "#1a7a40",
    "differs": "#c5221a",
    "inconclusive": "#946000",
    "overridden": "#7438a8",
    "pending": "#2b5fa8",
}
# Drawn, as the fonts have no tick. A mark is also told by its shape, for those who confuse colours.
_STROKES: dict[Mark, list[list[tuple[float, float]]]] = {
    "match": [[(-0.5, 0), (-0.15, 0.4), (0.5, -0.4)]],
    "differs": [[(-0.4, -0.4), (0.4, 0.4)], [(-0.4, 0.4), (0.4, -0.4)]],
    "inconclusive": [[(-0.3, -0.4), (0.3, -0.5), (0.3, -0.1), (0, 0.15)], [(0, 0.4), (0, 0.65)]],
    "overridden": [[(0, -0.6), (0, 0.15)], [(0, 0.4), (0, 0.65)]],
}


def poster(columns: Sequence[Column]) -> bytes:
    """A JPEG file. It says how much it leaves out."""
    board = _Board()
    shown = columns[:_MOST_PRINTERS]
    for column in shown:
        board.heading(column)
        board.sheets(column)
    cells = [cell for column in shown for cell in column.cells if cell.mark in TO_LOOK_AT]
    board.close_ups(sorted(cells, key=lambda cell: TO_LOOK_AT.index(cell.mark)))
    runs = {one.folder.run.id: one.folder.run.started.astimezone() for one in shown}
    foot = "; ".join(f"run {id_}, {started:%Y-%m-%d}" for id_, started in runs.items())
    if left_out := len(columns) - len(shown):
        foot += f". The report has {several(left_out, 'more printer')}"
    board.line(f"inkproof {foot}", 15, _FAINT)
    data = BytesIO()
    board.image.crop((0, 0, WIDTH, board.top + _GAP)).save(data, "JPEG", quality=80, subsampling=0)
    return data.getvalue()


@cache
def _font(size: int, bold: bool = False) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    try:
        return ImageFont.truetype(font_file("Helvetica-Bold" if bold else "Helvetica"), size)
    except BenchError:
        return ImageFont.load_default(size)  # a report can be made where nothing can be printed


@cache
def _disc(mark: Mark, size: int) -> Image.Image:
    radius = 32
    disc = Image.new("RGBA", (2 * radius, 2 * radius))
    draw = ImageDraw.Draw(disc)
    draw.ellipse((0, 0, 2 * radius - 1, 2 * radius - 1), _COLOURS.get(mark, _FAINT))
    for stroke in _STROKES.get(mark, [[(-0.45, 0), (0.45, 0)]]):
        draw.line([(radius * (1 + x), radius * (1 + y)) for x, y in stroke], "white", 9, "curve")
    return disc.resize((size, size), Image.Resampling.LANCZOS)


class _Board:
    """Filled from the top down."""

    def __init__(self) -> None:
        self.image = Image.new("RGB", (WIDTH, _TALLEST), _DESK)
        self.top = _MARGIN - 6
        self._draw = ImageDraw.Draw(self.image, "RGBA")

    def line(self, text: str, size: int, colour: str, *, bold: bool = False) -> None:
        self._write(text, (_MARGIN, self.top), WIDTH - 2 * _MARGIN, size, colour, bold)
        self.top += round(size * 1.4)

    def heading(self, column: Column) -> None:
        unit = column.unit
        self.line(f"{column.badge} ({unit.name})", 28, _INK, bold=True)
        left = _MARGIN
        for mark, count in column.totals.items():
            self._mark(mark, left, self.top, 20)
            colour = _COLOURS.get(mark, _FAINT)
            left += 48 + self._write(counted(count, mark), (left + 26, self.top), 300, 19, colour)
        self.top += 30
        parts = ", ".join(part for part, _ in evidence_of(unit))
        self.line(f"{parts[0].upper()}{parts[1:]}. {column.claim}", 16, _FAINT)
        if unit.fault:
            self.line(f"Bench fault: {unit.fault}", 16, _COLOURS["inconclusive"])
        self.top += 6

    def sheets(self, column: Column) -> None:
        """Those with most to look at, and then the fullest, in the order of printing."""

        def interest(leaf: Leaf) -> tuple[bool, int]:
            return any(cell.mark in TO_LOOK_AT for cell in leaf.cells), len(leaf.cells)

        scanned = [leaf for leaf in column.leaves if leaf.scan and not leaf.scan.problem]
        best = sorted(scanned, key=interest, reverse=True)[:_MOST_SHEETS]
        scans = [(leaf, scan) for leaf in scanned if leaf in best and (scan := scan_of(leaf))]
        heights = [self._sheet(_left_of(slot), *pair) for slot, pair in enumerate(scans)]
        self.top += max(heights, default=0) + 8
        if 0 < len(scans) < len(column.leaves):
            self.line(f"{len(scans)} of its {len(column.leaves)} sheets", 14, _FAINT)
        self.top += _GAP

    def close_ups(self, cells: Sequence[Cell]) -> None:
        seen = (cell for cell in cells if cell.leaf.scan and cell.leaf.scan.views)
        pairs = [(cell, view) for cell in [*seen][:_MOST_CLOSE_UPS] if (view := _scanned(cell))]
        if not pairs:
            return
        share = f": {len(pairs)} of {len(cells)}" * (len(pairs) < len(cells))
        self.line(f"Closer{share}", 22, _INK, bold=True)
        height = max(view.height for _, view in pairs)
        for slot, (cell, view) in enumerate(pairs):
            left, colour, top = _left_of(slot), _COLOURS[cell.mark], self.top + height + 8
            self._draw.rectangle((left, self.top, left + _SLOT, self.top + height), "white")
            self.image.paste(view, (left + (_SLOT - view.width) // 2, self.top))
            self._draw.rectangle((left, self.top, left + _SLOT, self.top + height), None, colour, 2)
            self._write(cell.result.probe, (left, top), _SLOT, 17, _INK, True)
            self._write(_finding(cell), (left, top + 22), _SLOT, 15, colour)
            self._write(f"on {cell.leaf.column.unit.name}", (left, top + 42), _SLOT, 15, _FAINT)
        self.top += height + 72 + _GAP

    def _sheet(self, left: int, leaf: Leaf, scan: Image.Image) -> int:
        """Returns its height."""
        inside = _SLOT - 2 * _PAPER_EDGE
        scan = ImageOps.contain(scan, (inside, 2 * inside), Image.Resampling.LANCZOS)
        height = scan.height + 2 * _PAPER_EDGE
        self._draw.rectangle((left, self.top, left + _SLOT, self.top + height), "white", _RULE)
        x, y = left + _PAPER_EDGE, self.top + _PAPER_EDGE
        self.image.paste(scan, (x, y))
        across, down = scan.width / (leaf.box.width or 1), scan.height / (leaf.box.height or 1)
        for cell in leaf.cells:
            box = cell.box
            edges = x + box.left * across, y + box.top * down
            right, bottom = x + box.right * across, y + box.bottom * down
            if cell.mark in TO_LOOK_AT:
                colour = _COLOURS[cell.mark]
                self._draw.rectangle((*edges, right, bottom), f"{colour}22", colour, 2)
            self._mark(cell.mark, round(right) - 15, round(edges[1]) + 2, 12)
        return height

    def _mark(self, mark: Mark, left: int, top: int, size: int) -> None:
        self.image.paste(_disc(mark, size), (left, top), _disc(mark, size))

    def _write(
        self, text: str, at: tuple[int, int], room: int, size: int, colour: str, bold: bool = False
    ) -> int:
        """Shortens the text to fit, and returns its width."""
        font, text = _font(size, bold), " ".join(text[:300].split())
        while font.getlength(text) > room:
            text = text[:-2] + "\u2026"
        self._draw.text(at, text, colour, font)
        return round(font.getlength(text))


def _left_of(slot: int) -> int:
    return _MARGIN + slot * (_SLOT + _GAP)


def _scanned(cell: Cell) -> Image.Image | None:
    view = close_up(cell, "scanned")
    return view and ImageOps.contain(view, (_SLOT - 8, _SLOT), Image.Resampling.LANCZOS)


def _finding(cell: Cell) -> str:
    if cell.mark != "differs":
        return MARKS[cell.mark]
    if cell.seen == cell.result.expected:
        return "drawn wrongly"
    return f"{cell.seen or 'something else'}, not {cell.result.expected}"
