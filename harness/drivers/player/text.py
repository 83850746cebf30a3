"""Text, and the comments that lay it out and turn it."""

from inkproof.harness.drivers import fonts
from inkproof.harness.drivers.device import IDENTITY, Area, Glyphs, Matrix
from inkproof.harness.drivers.player.curves import turning
from inkproof.harness.drivers.player.layout import SPACE, Run, lay_out
from inkproof.harness.drivers.player.port import HALF_PIXEL
from inkproof.harness.drivers.player.stage import Handlers, Stage
from inkproof.harness.quickdraw.comments import Centre, ClientLayout, Flip, Kind, TextSetup
from inkproof.harness.quickdraw.operations import Setting, Text
from inkproof.harness.quickdraw.values import Patterns, Style, from_fixed

_DEFAULT_SIZE = 12
# Screen pixels that a synthesised style adds to every glyph.
_STYLE_ADVANCES = {
    Style.BOLD: 1,
    Style.OUTLINE: 1,
    Style.SHADOW: 2,
    Style.CONDENSE: -1,
    Style.EXTEND: 1,
}
_SAME_PLACE = 0.01


class Typesetter:
    """Gathers strings into lines. `flush` must come before anything else is drawn."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._line: list[Run] = []
        self._line_clip: Area | None = None
        self._block = TextSetup()
        self._centre: Centre | None = None
        self._matrix: Matrix = IDENTITY
        self._layout_on = True
        self._in_string = False
        self._client: ClientLayout | None = None
        self._client_count = 0

    def handlers(self) -> Handlers:
        return {
            Kind.TextBegin: self._begin_block,
            Kind.TextEnd: self._end_block,
            Kind.TextCenter: self._set_centre,
            Kind.StringBegin: lambda _: self._delimit(True),
            Kind.StringEnd: lambda _: self._delimit(False),
            Kind.LineLayoutOff: lambda _: self._switch_layout(False),
            Kind.LineLayoutOn: lambda _: self._switch_layout(True),
            Kind.ClientLineLayout: self._set_client,
        }

    def draw(self, text: Text) -> None:
        stage = self._stage
        run = self._measure(text)
        stage.move_pen((run.screen_end, run.glyphs.y))
        if not self._continues_line(run):
            self.flush()
        if self._centre is not None:
            # The centre is an offset from the first string that follows it.
            dx, dy = stage.port.size((self._centre.x, self._centre.y))
            centre = run.glyphs.x + dx, run.glyphs.y + dy
            if self._block.angle or self._block.flip is not Flip.NONE:
                self._matrix = turning(self._block.angle, self._block.flip, centre)
            self._centre = None
        if run.glyphs.codes and min(run.glyphs.size) > 0:
            self._line.append(run)
            self._line_clip = stage.clip

    def flush(self) -> None:
        if not self._line:
            return
        line, self._line = self._line, []
        rule = self._client if self._client_count > 0 else self._stage.model.layout
        self._client_count -= sum(len(run.glyphs.codes) for run in line)
        self._stage.device.clip(self._line_clip)
        for glyphs in lay_out(line, self._block.justification, rule if self._layout_on else None):
            self._stage.device.text(glyphs, self._matrix)

    def _continues_line(self, run: Run) -> bool:
        """A step up or down, as for an exponent, does not end a line. A step along does."""
        return (
            bool(self._line)
            and self._stage.model.gathers_lines
            and not self._in_string
            and self._stage.clip == self._line_clip
            and abs(run.glyphs.x - self._line[-1].screen_end) < _SAME_PLACE
        )

    def _measure(self, text: Text) -> Run:
        stage, port = self._stage, self._stage.port
        settings = port.settings
        if not fonts.is_known(port.font_name):
            stage.warn(f"Helvetica stands in for the font {port.font_name}")
        style = Style(settings[Setting.TEXT_STYLE] & 0x7F)
        face = fonts.choose_face(port.font_name, style, stage.setup.fonts)
        points = settings[Setting.TEXT_SIZE] or _DEFAULT_SIZE
        across, down = points * port.text_ratio[0], points * port.text_ratio[1]
        # Printers disagree on the width of a code that a font lacks, so none is sent.
        codes = bytes(filter(fonts.widths(face.font).__getitem__, text.codes))
        extra = settings[Setting.CHARACTER_EXTRA] * across / 4096
        space_extra = from_fixed(settings[Setting.SPACE_EXTRA]) - extra
        extra += sum(pixels for flag, pixels in _STYLE_ADVANCES.items() if flag in face.style)
        widths = face.screen_widths(across, fractional=port.fractional_widths)
        width = sum(widths[code] + extra for code in codes) + space_extra * codes.count(SPACE)
        fraction = from_fixed(settings[Setting.PEN_FRACTION] - HALF_PIXEL)
        settings[Setting.PEN_FRACTION] = HALF_PIXEL
        unit = port.scale[0]
        glyphs = Glyphs(
            face.font,
            codes,
            *port.point((text.at.x + fraction, text.at.y)),
            port.size((across, down)),
            face.style,
            stage.paint(Patterns.BLACK, settings[Setting.TEXT_MODE]),
            extra * unit,
            ((SPACE, space_extra * unit),),
        )
        return Run(glyphs, width * unit)

    def _begin_block(self, block: TextSetup) -> None:
        self._block, self._centre, self._matrix = block, Centre(0, 0), IDENTITY
        self._stage.held_clip = self._stage.visible_clip()
        self._stage.clip_held = True

    def _end_block(self, _: bytes) -> None:
        self._block, self._centre, self._matrix = TextSetup(), None, IDENTITY
        self._stage.clip_held = False

    def _set_centre(self, centre: Centre) -> None:
        self._centre = centre

    def _delimit(self, inside: bool) -> None:
        self._in_string = inside

    def _switch_layout(self, on: bool) -> None:
        self._layout_on = on

    def _set_client(self, layout: ClientLayout) -> None:
        self._client, self._client_count = layout, layout.count
