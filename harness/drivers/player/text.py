"""Text, and the comments that lay it out and turn it."""

from inkproof.harness.drivers import fonts, scripts
from inkproof.harness.drivers.device import IDENTITY, Area, Glyphs, Matrix
from inkproof.harness.drivers.models import Habit
from inkproof.harness.drivers.player.curves import turning
from inkproof.harness.drivers.player.layout import SPACE, Run, lay_out
from inkproof.harness.drivers.player.port import HALF_PIXEL
from inkproof.harness.drivers.player.stage import Handlers, Stage
from inkproof.harness.quickdraw.comments import Centre, ClientLayout, Flip, Kind, TextSetup
from inkproof.harness.quickdraw.operations import Setting, Text
from inkproof.harness.quickdraw.values import Style, from_fixed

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
_NO_BLOCK = TextSetup()


def _moves_text(block: TextSetup) -> bool:
    return bool(block.angle) or block.flip is not Flip.NONE


class Typesetter:
    """Gathers strings into lines. `flush` must come before anything else is drawn."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._line: list[Run] = []
        self._line_clip: Area | None = None
        self._block: TextSetup | None = None
        self._block_clip: Area | None = None
        self._turns_only = Habit.TURNS_ONLY in stage.model.habits
        self._centre: Centre | None = None
        self._matrix: Matrix = IDENTITY
        self._layout_on = True
        self._places_each = False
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
        stage, block = self._stage, self._block or _NO_BLOCK
        run, clip = self._measure(text), self._clip()
        stage.pen_size.send()
        stage.move_pen((run.screen_end, run.glyphs.y))
        if clip != self._line_clip or not self._continues_line(run):
            self.flush()
        if self._centre is not None:
            # The centre is an offset from the first string that follows it.
            dx, dy = stage.port.size((self._centre.x, self._centre.y))
            if _moves_text(block):
                centre = run.glyphs.x + dx, run.glyphs.y + dy
                self._matrix = turning(block.angle, block.flip, centre)
            self._centre = None
        if self._turns_only and block.flip is not Flip.NONE:
            stage.warn(f"flipped text is left out: {stage.model.name} does not print it")
        elif run.glyphs.codes and min(run.glyphs.size) > 0:
            self._line.append(run)
            self._line_clip = clip

    def flush(self) -> None:
        if not self._line:
            return
        line, self._line = self._line, []
        rule: str | ClientLayout | None = self._stage.model.layout if self._layout_on else None
        if self._client_count > 0:
            rule = self._client
        self._client_count -= sum(len(run.glyphs.codes) for run in line)
        block = _NO_BLOCK if self._turns_only else self._block or _NO_BLOCK
        self._stage.device.clip(self._line_clip)
        for glyphs in lay_out(line, block.justification, rule):
            self._stage.device.text(glyphs, self._matrix)

    def _clip(self) -> Area | None:
        """In a block, an empty clip only hides the text from QuickDraw, and is passed over."""
        stage, block = self._stage, self._block
        clip = stage.port.clip
        if block is None or (self._turns_only and not block.angle):
            stage.sent_clip = clip
            return clip
        if stage.visible_clip() is not None and (self._turns_only or clip != stage.sent_clip):
            self._block_clip = stage.sent_clip = clip
        return self._block_clip

    def _continues_line(self, run: Run) -> bool:
        """A step up or down, as for an exponent, does not end a line. A step along does."""
        return (
            bool(self._line)
            and self._stage.model.gathers_lines
            and not self._places_each
            and abs(run.glyphs.x - self._line[-1].screen_end) < _SAME_PLACE
        )

    def _in_roman(self, codes: bytes) -> tuple[str, bytes]:
        """The family that stands for the port's font, and the string in its codes."""
        stage, name = self._stage, self._stage.port.font_name
        script = scripts.script_of(stage.port.settings[Setting.FONT], name)
        if script is not None and not codes.isascii():
            lost = "is not drawn: its codes print as Roman letters"
            if script == scripts.CENTRAL_EUROPEAN:
                codes, lost = scripts.as_roman(codes), "loses the accents that Roman lacks"
            stage.warn(f"the {script} script of the font {name} {lost}")
        family = scripts.roman_family(name)
        if not fonts.is_known(family):
            stage.warn(f"Helvetica stands in for the font {name}")
        return family, codes

    def _measure(self, text: Text) -> Run:
        stage, port = self._stage, self._stage.port
        settings = port.settings
        family, codes = self._in_roman(text.codes)
        style = Style(settings[Setting.TEXT_STYLE] & 0x7F)
        face = fonts.choose_face(family, style, stage.setup.fonts)
        points = settings[Setting.TEXT_SIZE] or _DEFAULT_SIZE
        across, down = points * port.text_ratio[0], points * port.text_ratio[1]
        # Printers disagree on the width of a code that a font lacks, so none is sent.
        codes = bytes(filter(fonts.widths(face.font).__getitem__, codes))
        extra = settings[Setting.CHARACTER_EXTRA] * across / 4096
        space_extra = from_fixed(settings[Setting.SPACE_EXTRA]) - extra
        extra += sum(pixels for flag, pixels in _STYLE_ADVANCES.items() if flag in face.style)
        widths = face.screen_widths(across, fractional=port.fractional_widths)
        width = sum(widths[code] + extra for code in codes) + space_extra * codes.count(SPACE)
        fraction = from_fixed(settings[Setting.PEN_FRACTION] - HALF_PIXEL)
        settings[Setting.PEN_FRACTION] = HALF_PIXEL
        unit = port.scale[0]
        habits, grown = stage.model.habits, 1.0
        if Habit.ENLARGES_SUBSTITUTES in habits:
            grown = face.enlarged(points, whole_pitch=Habit.WHOLE_PITCH in habits)
        glyphs = Glyphs(
            face.font,
            codes,
            *port.point((text.at.x + fraction, text.at.y)),
            port.size((across * grown, down * grown)),
            face.style,
            stage.paint(None, settings[Setting.TEXT_MODE]),
            extra * unit,
            ((SPACE, space_extra * unit),),
        )
        return Run(glyphs, width * unit)

    def _begin_block(self, block: TextSetup) -> None:
        """Where text is turned, bits are the same text as QuickDraw would have to draw it."""
        stage = self._stage
        self._block, self._matrix = block, IDENTITY
        self._centre = None if self._turns_only else Centre(0, 0)
        self._block_clip = None if _moves_text(block) else stage.sent_clip
        stage.hides_bits = _moves_text(block) and not self._turns_only

    def _end_block(self, _: bytes) -> None:
        self._block, self._centre, self._matrix = None, None, IDENTITY
        self._stage.hides_bits = False

    def _set_centre(self, centre: Centre) -> None:
        self._centre = centre
        if self._turns_only and self._block is not None:
            self._stage.hides_bits = self._block.flip is Flip.NONE

    def _delimit(self, inside: bool) -> None:
        self._places_each = inside and Habit.GATHERS_LINES not in self._stage.model.habits

    def _switch_layout(self, on: bool) -> None:
        self._layout_on = on

    def _set_client(self, layout: ClientLayout) -> None:
        self._client, self._client_count = layout, layout.count
