"""Holds the page that Apple's driver made of a picture to the page that its model makes.

The scan is judged against the driver's own job, and so says nothing of what the driver drew.
"""

from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

from PIL import Image

from inkproof.harness.drivers import DriverModel, Placement, driver_model
from inkproof.harness.drivers.models import Habit
from inkproof.harness.drivers.player.port import has_colour
from inkproof.harness.geometry import paper_named
from inkproof.harness.judge.align import Alignment, UnreadableError
from inkproof.harness.judge.compare import Difference
from inkproof.harness.judge.ink import InkMap, ink_map
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, emulate
from inkproof.harness.quickdraw import Kind, Picture, read_pict
from inkproof.harness.quickdraw import operations as op
from inkproof.lab.macintosh.placing import as_drawn
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.records import format as record
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.runs.likeness import partings

_PLACES_NAMED = 3
_FROM_RESOURCES = Kind.PostScriptFile, Kind.ResourcePS


class Parting(NamedTuple):
    """`picture` is PNG, and shows the places."""

    verdict: record.Verdict
    reason: str
    places: tuple[Difference, ...] = ()
    picture: bytes | None = None


def hold_to_model(
    folder: RunFolder,
    unit: record.Unit,
    job: record.Job,
    printer: PrinterModel,
    judgements: list[record.Judgement],
    stem: str,
) -> None:
    """Amends a scan's judgement, if the job is a picture that a Macintosh printed."""
    results = [result for sheet in job.sheets for result in sheet.results]
    if [result.box for result in results] != [CONTENT]:
        return
    parting = _Pages(folder, unit, job, printer).parting()
    if parting is None:
        return
    (judgement,) = judgements
    if judgement.verdict != "differs":
        judgement.verdict = parting.verdict
    judgement.reason = "; ".join(filter(None, [parting.reason, judgement.reason]))
    judgement.regions += [
        record.Region(box=place.box, kind=str(place.kind)) for place in parting.places
    ]
    if parting.picture:
        judgement.difference = folder.add(f"differences/{stem}-model.png", parting.picture)


class _Pages:
    def __init__(
        self, folder: RunFolder, unit: record.Unit, job: record.Job, printer: PrinterModel
    ) -> None:
        self._folder, self._unit, self._job, self._printer = folder, unit, job, printer
        self._paper = paper_named(unit.paper)

    def parting(self) -> Parting | None:
        """None if the pages agree, or if there are not two to compare."""
        job, name = self._job, self._unit.driver_model
        if not (job.file and job.model_file and name):
            return None
        sheet, placed = (
            Placement(read_pict(self._folder.read(one.file)), one.x, one.y, one.scale)
            for one in job.sheets[0].pictures
        )
        driver = self._page(self._folder.read(job.file))
        if any(comment.kind in _FROM_RESOURCES for comment in placed.picture.comments()):
            model = self._page(self._folder.read(job.model_file))  # only the plan had them at hand
        else:
            model = self._modelled(name, sheet, placed)
        if model is None:
            return Parting("inconclusive", f"the model {name} prints no sheet to compare")
        places: list[Difference] = []
        picture, how = None, "it is no sheet with its marks"
        if driver is not None:
            wordless = replace(placed.picture, operations=_without_text(placed.picture.operations))
            bare = None
            if wordless != placed.picture:
                bare = self._modelled(name, sheet, replace(placed, picture=wordless))
            if not (places := partings(model, bare or model, driver, CONTENT)):
                return None
            picture = _png(difference_image(Alignment(model, driver), places, CONTENT))
            how = _listed(places)
        reason = f"the driver's page parts from that of the model {name}: {how}"
        if excuse := _excuse(placed.picture, driver_model(name)):
            return Parting("inconclusive", f"{reason}; but {excuse}", tuple(places), picture)
        return Parting("differs", reason, tuple(places), picture)

    def _page(self, job: bytes) -> InkMap | None:
        """Each is read by its own marks, as drivers put the page in different places."""
        pages = emulate(job, self._printer, self._paper).pages
        try:
            return ink_map(pages[0]) if pages else None
        except UnreadableError:
            return None

    def _modelled(self, model: str, sheet: Placement, placed: Placement) -> InkMap | None:
        setup = setup_for(self._printer, self._paper, colour=self._unit.colour)
        document = [[sheet, as_drawn(placed)]]
        return self._page(make_job(document, driver_model(model), self._printer, setup))


def _excuse(picture: Picture, model: DriverModel) -> str | None:
    """Why a sound driver may not print what its model does."""
    if any(isinstance(one, op.QuickTime) for one in picture.operations):
        return "the picture needs QuickTime, which this Macintosh may not have"
    if Habit.PLAIN_PORT in model.habits and any(map(has_colour, picture.operations)):
        return "the picture has colours, which this driver does not keep with its default settings"
    return None


def _without_text(operations: tuple[op.Operation, ...]) -> tuple[op.Operation, ...]:
    return tuple(
        replace(one, fallback=_without_text(one.fallback)) if isinstance(one, op.QuickTime) else one
        for one in operations
        if not isinstance(one, op.Text)
    )


def _listed(places: list[Difference]) -> str:
    named = [f"{one.kind} at ({one.box.left:g}, {one.box.top:g})" for one in places[:_PLACES_NAMED]]
    more = len(places) - len(named)
    return ", ".join(named) + f" and {more} more" * bool(more)


def _png(page: Page) -> bytes:
    data = BytesIO()
    Image.fromarray(page.pixels).save(data, "PNG", dpi=page.dpi, compress_level=3)
    return data.getvalue()
