"""What the report shows, worked out from the records so that the template only lays it out."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field

from inkproof.harness.drivers import DRIVERS
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.quickdraw import Kind
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Result, Run, Sheet, Status, Unit
from inkproof.lab.runs.summary import reason_of

_WORST_FIRST: tuple[Status, ...] = ("differs", "inconclusive", "pending", "match")


@dataclass
class Card:
    """`views` names the style that holds each whole-sheet picture, and `crop` cuts it to size."""

    anchor: str
    result: Result
    reason: str
    sheet: str
    views: dict[str, str]
    crop: str
    wide: bool


@dataclass
class Column:
    anchor: str
    run: Run
    unit: Unit
    cards: list[Card] = field(default_factory=list)


@dataclass
class Observed:
    """One comment on one printer."""

    documented: str
    observed: str
    status: Status
    anchor: str


def report_content(folders: Sequence[RunFolder]) -> dict[str, object]:
    columns: list[Column] = []
    pictures: dict[str, str] = {}
    for folder in folders:
        for unit in folder.run.units:
            column = Column(f"unit-{len(columns) + 1}", folder.run, unit)
            columns.append(column)
            for sheet in unit.sheets():
                column.cards += _cards(folder, column, sheet, pictures)
    rows = [(kind, [_observed(kind, column) for column in columns]) for kind in Kind]
    return {
        "runs": [folder.run for folder in folders],
        "columns": columns,
        "matrix": [(kind, cells) for kind, cells in rows if any(cells)],
        "pictures": pictures,
    }


def _cards(folder: RunFolder, column: Column, sheet: Sheet, pictures: dict[str, str]) -> list[Card]:
    cards = []
    for number, result in enumerate(sheet.results, 1):
        judged_on = next((one.scan for one in reversed(result.judgements) if one.scan), None)
        views: dict[str, str] = {}
        for index, scan in enumerate(sheet.scans):
            for name, file in scan.views.items() if scan.file == judged_on else ():
                style = f"{column.anchor}-{sheet.code}-{index}-{name}"
                if style in pictures or _embed(folder, file, style, pictures):
                    views[name] = style
        box = Box(*result.box)
        anchor = f"{column.anchor}-{sheet.code}-{number}"
        reason = reason_of(column.unit, result)
        cards.append(Card(anchor, result, reason, sheet.code, views, _crop(box), box.width > 140))
    return cards


def _embed(folder: RunFolder, file: str, style: str, pictures: dict[str, str]) -> bool:
    """A lost picture should not cost the reader the verdicts."""
    try:
        pictures[style] = base64.b64encode(folder.read(file)).decode()
    except InputError:
        return False
    return True


def _crop(box: Box) -> str:
    if box.empty:
        return ""
    across = 100 * box.left / max(SHEET.width - box.width, 1)
    down = 100 * box.top / max(SHEET.height - box.height, 1)
    return (
        f"aspect-ratio:{box.width:g}/{box.height:g};"
        f"background-size:{100 * SHEET.width / box.width:.2f}% auto;"
        f"background-position:{across:.2f}% {down:.2f}%"
    )


def _observed(kind: Kind, column: Column) -> Observed | None:
    cards = [
        card
        for card in column.cards
        if kind in card.result.comments and card.result.status != "skipped"
    ]
    if not cards:
        return None
    worst = min(cards, key=lambda card: _WORST_FIRST.index(card.result.status))
    judgement = worst.result.judged
    driver = DRIVERS.get(column.unit.driver_model or column.unit.driver)
    documented = "not documented"
    if driver is not None:
        documented = "honoured" if kind in driver.honours else "ignored"
        documented = "refused" if kind in driver.refuses else documented
    observed = {
        "match": f"so in {len(cards)} probe{'s' * (len(cards) > 1)}",
        "differs": f"{worst.result.probe}: {(judgement and judgement.outcome) or 'something else'}",
    }.get(worst.result.status, worst.result.status)
    if (
        judgement is not None
        and judgement.verdict == "differs"
        and judgement.outcome == worst.result.expected
    ):
        observed = f"{worst.result.probe}: drawn wrongly"
    if worst.result.status == "match" and not any(card.result.visible for card in cards):
        observed = "cannot be seen on paper"
    if any(card.result.override for card in cards):
        observed += " (overridden)"
    return Observed(documented, observed, worst.result.status, worst.anchor)
