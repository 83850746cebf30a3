"""The comments that pass an application's own PostScript to the printer."""

from inkproof.harness.drivers.player.resources import read_file, read_string
from inkproof.harness.drivers.player.stage import Handlers, Stage
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.comments import FileName, Kind, ResourceName
from inkproof.harness.quickdraw.limits import MAX_LOADS, Allowance
from inkproof.harness.quickdraw.operations import ColourRole


class EmbeddedPostScript:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._saved = False
        self._loads = Allowance(MAX_LOADS, "named files and resources")
        self.hides_quickdraw = False
        self.takes_text = False

    def handlers(self) -> Handlers:
        return {
            Kind.PostScriptBegin: lambda _: self._begin(save=True),
            Kind.PSBeginNoSave: lambda _: self._begin(save=False),
            Kind.PostScriptEnd: lambda _: self.finish(),
            Kind.PostScriptHandle: self.send,
            Kind.PostScriptFile: self._send_named,
            Kind.ResourcePS: self._send_named,
            Kind.TextIsPostScript: self._take_text,
        }

    def send(self, code: bytes) -> None:
        if not self.hides_quickdraw:
            self._prepare()
        self._stage.postscript.code(code)

    def finish(self) -> None:
        if self._saved:
            self._stage.postscript.restore()
        self._saved = self.hides_quickdraw = self.takes_text = False

    def _begin(self, *, save: bool) -> None:
        if not self.hides_quickdraw:
            self._prepare()
        # The driver keeps one saved state, so the pairs do not nest.
        if save and not self._saved:
            self._stage.postscript.save()
            self._saved = True
        self.hides_quickdraw = True

    def _prepare(self) -> None:
        stage = self._stage
        stage.send_state()
        colour = stage.port.colours[ColourRole.FOREGROUND]
        stage.postscript.prepare_for_code(stage.pen_at, colour, pen_moved=stage.pen_moved)
        stage.pen_moved = False

    def _take_text(self, _: bytes) -> None:
        self.takes_text = True

    def _send_named(self, name: FileName | ResourceName) -> None:
        stage = self._stage
        self._loads.spend()
        try:
            if isinstance(name, FileName):
                plain = stage.model.machine == "iigs"
                code = read_file(stage.setup.resources, name.name, plain=plain)
            else:
                code = read_string(stage.setup.resources, name)
        except InputError as error:
            stage.warn(f"PostScript is left out: {error}")
        else:
            self.send(code + b"\n")
