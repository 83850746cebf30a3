"""The polygon comments: lines gathered between PolyBegin and PolyEnd."""

from dataclasses import dataclass, field

from inkproof.harness.drivers.device import XY, Area, Paint, Pen
from inkproof.harness.drivers.models import Habit
from inkproof.harness.drivers.player.curves import spline
from inkproof.harness.drivers.player.stage import Handlers, Stage
from inkproof.harness.quickdraw.comments import Kind, Smoothing
from inkproof.harness.quickdraw.values import Verb


@dataclass(frozen=True)
class _Edge:
    start: XY
    end: XY
    pen: Pen | None
    paint: Paint | None


@dataclass
class _Polygon:
    clip: Area | None
    edges: list[_Edge] = field(default_factory=list)
    ignored: list[_Edge] = field(default_factory=list)
    smoothing: Smoothing | None = None
    closed: bool = False
    ignoring: bool = False
    fill: Paint | None = None


class PolygonGatherer:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._open: _Polygon | None = None

    def handlers(self) -> Handlers:
        return {
            Kind.PolyBegin: self._begin,
            Kind.PolyEnd: lambda _: self.finish(),
            Kind.PolyIgnore: self._ignore,
            Kind.PolySmooth: self._smooth,
            Kind.PolyClose: self._close,
        }

    def takes_line(self, start: XY, end: XY) -> bool:
        stage, polygon = self._stage, self._open
        if polygon is not None:
            edge = _Edge(start, end, stage.pen(), stage.paint_for(Verb.FRAME))
            (polygon.ignored if polygon.ignoring else polygon.edges).append(edge)
        return polygon is not None

    def takes_region(self, verb: Verb) -> bool:
        """Inside a polygon, a region is QuickDraw's version of it, and tells how to fill it."""
        if self._open is not None and verb is not Verb.FRAME:
            self._open.fill = self._stage.paint_for(verb)
        return self._open is not None

    def finish(self) -> None:
        polygon, self._open = self._open, None
        if polygon is None:
            return
        if polygon.smoothing is None and Habit.DRAWS_IGNORED_LINES in self._stage.model.habits:
            polygon.edges += polygon.ignored
        if not polygon.edges:
            return
        vertices = [polygon.edges[0].start, *(edge.end for edge in polygon.edges)]
        # A clip that is set inside a polygon only hides its lines from QuickDraw.
        self._stage.device.clip(polygon.clip)
        if polygon.smoothing is None:
            self._draw_plain(polygon, vertices)
        else:
            self._draw_smooth(polygon, polygon.smoothing, vertices)

    def _draw_plain(self, polygon: _Polygon, vertices: list[XY]) -> None:
        device = self._stage.device
        if polygon.fill is not None:
            device.polygon(vertices, polygon.fill)
        for edge in polygon.edges:
            if edge.pen is not None and edge.paint is not None:
                device.lines((edge.start, edge.end), edge.pen, edge.paint)

    def _draw_smooth(self, polygon: _Polygon, smoothing: Smoothing, vertices: list[XY]) -> None:
        stage, last = self._stage, polygon.edges[-1]
        curve = spline(vertices, closed=polygon.closed or smoothing.close)
        fill, pen = polygon.fill, last.pen
        if Habit.CURVES_AS_DRAWN not in stage.model.habits:
            fill = (fill or stage.paint_for(Verb.PAINT)) if smoothing.fill else None
            pen = stage.pen()
        if fill is not None:
            stage.postscript.curve(curve, None, fill)
        if smoothing.frame and pen is not None and last.paint is not None:
            stage.postscript.curve(curve, pen, last.paint)

    def _begin(self, _: bytes) -> None:
        self.finish()
        self._open = _Polygon(self._stage.visible_clip())

    def _ignore(self, _: bytes) -> None:
        if self._open is not None:
            self._open.ignoring = True

    def _smooth(self, smoothing: Smoothing) -> None:
        if self._open is not None:
            self._open.smoothing = smoothing
            self._open.closed &= Habit.RECORD_CLOSES not in self._stage.model.habits

    def _close(self, _: bytes) -> None:
        if self._open is not None:
            self._open.closed = True
