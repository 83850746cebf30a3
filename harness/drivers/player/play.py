"""Walks a picture's operations, handing each comment that the model honours to its handler."""

from collections.abc import Iterable

from inkproof.harness.drivers.device import XY, Device, Figure
from inkproof.harness.drivers.document import Setup
from inkproof.harness.drivers.models import DriverModel, Habit
from inkproof.harness.drivers.player import quicktime
from inkproof.harness.drivers.player.effects import Effects
from inkproof.harness.drivers.player.embedded import EmbeddedPostScript
from inkproof.harness.drivers.player.polygons import PolygonGatherer
from inkproof.harness.drivers.player.stage import Handlers, Stage, Warn
from inkproof.harness.drivers.player.text import Typesetter
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw import operations as op
from inkproof.harness.quickdraw.comments import Comment, Kind, RecordError
from inkproof.harness.quickdraw.picture import Picture
from inkproof.harness.quickdraw.pixmap import PixMap
from inkproof.harness.quickdraw.region import Region
from inkproof.harness.quickdraw.values import Mode, Patterns, Rect, Verb

_DRAWING = (op.Line, op.Shape, op.Polygon, op.RegionShape, op.Bits, op.QuickTime)
_ROUND_CODE_TEXT = (Kind.TextIsPostScript, Kind.PostScriptEnd)


class RefusedError(InputError):
    """The picture holds a comment that the driver keeps for itself."""


def play(
    picture: Picture,
    model: DriverModel,
    setup: Setup,
    device: Device,
    warn: Warn,
    page_handlers: Handlers | None = None,
) -> None:
    """`page_handlers` take the comments that act on a whole page and not on a picture."""
    if picture.frame.empty or picture.source.empty:
        return
    player = _Player(Stage(picture, model, setup, device, warn), page_handlers or {})
    player.play(picture.operations)
    player.finish()


class _Player:
    def __init__(self, stage: Stage, page_handlers: Handlers) -> None:
        self._stage = stage
        self._text = Typesetter(stage)
        self._polygons = PolygonGatherer(stage)
        self._effects = Effects(stage)
        self._embedded = EmbeddedPostScript(stage)
        self._quicktime = quicktime.Decoder()
        handlers = dict(page_handlers)
        for part in (self._text, self._polygons, self._effects, self._embedded, stage.matcher):
            handlers |= part.handlers()
        self._handlers = {int(kind): handlers[kind] for kind in stage.model.honours}
        if Habit.DROPS_CODE_TEXT in stage.model.habits:
            self._handlers |= {int(k): handlers[k] for k in _ROUND_CODE_TEXT}

    def play(self, operations: Iterable[op.Operation]) -> None:
        for operation in operations:
            if isinstance(operation, Comment):
                self._comment(operation)
            elif isinstance(operation, op.Text):
                self._string(operation)
            elif not isinstance(operation, _DRAWING):
                self._change_state(operation)
            elif not self._embedded.hides_quickdraw:
                self._text.flush()
                self._stage.send_state()
                self._draw(operation)

    def finish(self) -> None:
        """Closes whatever the picture left open, so that nothing leaks into the next one."""
        self._text.flush()
        self._embedded.finish()
        self._polygons.finish()
        self._effects.finish()

    def _comment(self, comment: Comment) -> None:
        model = self._stage.model
        if comment.kind in model.refuses:
            raise RefusedError(f"comment {comment.kind} is reserved: {model.name} refuses it")
        handler = self._handlers.get(comment.kind)
        if handler is None:
            return
        try:
            record = comment.record()
        except RecordError as error:
            self._stage.warn(f"a comment is skipped: {error}")
            return
        self._text.flush()
        handler(comment.data if record is None else record)

    def _string(self, text: op.Text) -> None:
        if self._embedded.takes_text:
            if self._stage.model.postscript:
                self._embedded.send(text.codes + b"\n")
        elif not self._embedded.hides_quickdraw:
            self._text.draw(text)

    def _change_state(self, operation: op.Operation) -> None:
        stage = self._stage
        if isinstance(operation, op.PenSize):
            stage.pen_size.resize(operation.size)
        elif isinstance(operation, op.Origin):
            self._text.flush()
            dx, dy = stage.port.size(operation.shift)
            stage.device.shift_origin(dx, dy)
            stage.pen_at = stage.pen_at[0] + dx, stage.pen_at[1] + dy  # it stays put on the paper
        else:
            stage.port.apply(operation)

    def _draw(self, operation: op.Operation) -> None:
        stage, port = self._stage, self._stage.port
        match operation:
            case op.Line(start, end):
                points = port.point(start), port.point(end)
                stage.move_pen(points[1])
                if not self._polygons.takes_line(*points):
                    self._lines(points)
            case op.Polygon(Verb.FRAME, vertices):
                self._lines([port.point(vertex) for vertex in vertices])
            case op.Polygon(verb, vertices):
                if len(vertices) > 2 and (paint := stage.paint_for(verb)):
                    stage.device.polygon([port.point(vertex) for vertex in vertices], paint)
            case op.Shape() | op.RegionShape():
                self._shape(operation)
            case op.Bits(pixmap, source, destination, mode, mask):
                self._bits(pixmap, source, Box(*destination), mode, mask)
            case op.QuickTime(data, fallback):
                try:
                    image = self._quicktime.decode(data)
                except InputError as error:
                    stage.warn(f"a QuickTime image gives way to its fallback: {error}")
                    self.play(fallback)
                else:
                    self._bits(*image)

    def _lines(self, points: Iterable[XY]) -> None:
        pen, vertices = self._stage.pen(), list(points)
        if pen and len(vertices) > 1 and (paint := self._stage.paint_for(Verb.FRAME)):
            self._stage.device.lines(vertices, pen, paint)

    def _shape(self, shape: op.Shape | op.RegionShape) -> None:
        stage, port = self._stage, self._stage.port
        if isinstance(shape, op.RegionShape) and self._polygons.takes_region(shape.verb):
            return
        pen = stage.pen() if shape.verb is Verb.FRAME else None
        paint = stage.paint_for(shape.verb)
        if paint is None or (shape.verb is Verb.FRAME and pen is None):
            return
        if isinstance(shape, op.RegionShape):
            if not shape.region.bounds.empty:
                stage.device.region(port.area(shape.region), pen, paint)
        elif not shape.rect.empty and shape.angles[1]:
            box, corner = port.box(shape.rect), port.size(port.oval_size)
            if Habit.LASER_PREP_SHAPES in stage.model.habits:
                corner = (min(corner[0], box.width, box.height),) * 2
            stage.device.figure(_figure(shape, box, corner), pen, paint)

    def _bits(self, pixmap: PixMap, source: Rect, to: Box, mode: int, mask: Region | None) -> None:
        stage = self._stage
        if stage.hides_bits or source.empty or to.empty:
            return
        if mode == Mode.NOT_SRC_COPY and Habit.NO_NOT_COPY in stage.model.habits:
            mode = Mode.SRC_COPY
        bounds = pixmap.bounds
        held = Box(*source).intersection(Box(*bounds))
        if held.empty:
            return
        across, down = to.width / source.width, to.height / source.height
        left, top = to.left - source.left * across, to.top - source.top * down
        held_to = Box(held.left * across, held.top * down, held.right * across, held.bottom * down)
        stage.device.bits(
            stage.matcher.pixmap(pixmap),
            Rect(*map(int, held)).moved(-bounds.left, -bounds.top),
            stage.port.box(held_to.moved(left, top)),
            stage.paint(Patterns.BLACK, mode),
            None if mask is None else stage.port.area(mask),
        )


def _figure(shape: op.Shape, box: Box, corner: XY) -> Figure:
    """Every form becomes a box with corners of some size, cut to an angle."""
    width, height = {op.Form.RECT: (0, 0), op.Form.ROUND_RECT: corner}.get(
        shape.form, (box.width, box.height)
    )
    corner = min(max(width, 0), box.width), min(max(height, 0), box.height)
    start, extent = shape.angles
    return Figure(box, corner, min(start, start + extent) % 360, min(abs(extent), 360))
