"""The comments that change how later drawing looks: dashes, widths, grey, rotation and forms."""

from dataclasses import replace

from inkproof.harness.drivers.device import XY
from inkproof.harness.drivers.models import Habit
from inkproof.harness.drivers.player.curves import turning
from inkproof.harness.drivers.player.stage import Handlers, Stage
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.comments import Centre, Dashes, GreyLevel, Kind, LineWidth, Rotation
from inkproof.harness.quickdraw.limits import MAX_NESTING
from inkproof.harness.quickdraw.values import Colour


class Effects:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._centre_offset: XY = (0, 0)
        self._rotations = 0

    def handlers(self) -> Handlers:
        return {
            Kind.DashedLine: self._start_dashes,
            Kind.DashedStop: self._stop_dashes,
            Kind.SetLineWidth: self._set_line_width,
            Kind.SetGrayLevel: self._set_grey,
            Kind.RotateCenter: self._set_centre,
            Kind.RotateBegin: self._begin_rotation,
            Kind.RotateEnd: lambda _: self._end_rotation(),
            Kind.FormsPrinting: lambda _: self._stage.postscript.keep_page(True),
            Kind.EndFormsPrinting: lambda _: self._stage.postscript.keep_page(False),
        }

    def finish(self) -> None:
        while self._rotations:
            self._end_rotation()

    def _start_dashes(self, dashes: Dashes) -> None:
        if Habit.UNSIGNED_OFFSET in self._stage.model.habits:
            dashes = replace(dashes, offset=dashes.offset % 256)
        # PostScript refuses a pattern whose lengths are all zero.
        self._stage.dashes = dashes if any(dashes.lengths) else None

    def _stop_dashes(self, _: bytes) -> None:
        self._stage.dashes = None

    def _set_line_width(self, width: LineWidth) -> None:
        self._stage.pen_size.set_line_width(width.numerator / width.denominator)

    def _set_grey(self, level: GreyLevel) -> None:
        self._stage.grey = Colour.grey(min(max(level.lightness, 0), 1))

    def _set_centre(self, centre: Centre) -> None:
        self._centre_offset = self._stage.port.size((centre.x, centre.y))

    def _begin_rotation(self, rotation: Rotation) -> None:
        if self._rotations == MAX_NESTING:
            raise InputError(f"rotations are nested past the limit of {MAX_NESTING}")
        stage = self._stage
        (x, y), (dx, dy) = stage.pen_at, self._centre_offset
        stage.send_state()
        stage.postscript.begin_transform(turning(rotation.angle, rotation.flip, (x + dx, y + dy)))
        self._centre_offset = (0, 0)
        self._rotations += 1

    def _end_rotation(self) -> None:
        if self._rotations:
            self._rotations -= 1
            self._stage.postscript.end_transform()
