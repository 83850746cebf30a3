import pytest

from inkproof.lab.records import format as record
from inkproof.lab.records.claims import claim_of

WHOLE = record.Attempt(wire_log="log", seconds=9, bytes_sent=900)
REFUSED = record.Attempt(wire_log="log", seconds=0, bytes_sent=0, fault="no such port")
JAMMED = record.Attempt(wire_log="log", seconds=3, bytes_sent=300, fault="paper jam")
READ = record.Scan(kind="file", file="scan.png")
SPOILT = record.Scan(kind="file", file="scan.png", problem="too dark")


def unit(attempts=(), scans=(), driver="model", judgements=()):
    result = record.Result(
        probe="p", question="?", expected="a", box=(0, 0, 9, 9), judgements=[*judgements]
    )
    sheet = record.Sheet(code="A-1", pictures=[], outcomes="o", results=[result], scans=[*scans])
    return record.Unit(
        name="lw",
        model="laserwriter",
        uri="serial:/dev/ttyS0",
        paper="a4",
        driver="laserwriter",
        evidence=record.Evidence(driver=driver, printer="hardware", scan="file" if scans else None),
        jobs=[record.Job(file="job", sheets=[sheet], attempts=[*attempts])],
    )


@pytest.mark.parametrize(
    ("printer", "claim"),
    [
        (unit(), "No job has reached the printer, so"),
        (unit([REFUSED]), "No job has reached the printer, so"),
        (unit([REFUSED], driver="macintosh"), "No job has reached the printer, so"),
        (unit([WHOLE.model_copy(update={"unconfirmed": "silence"})]), "Jobs were sent, but"),
        (unit([WHOLE.model_copy(update={"came_out": False})]), "No job has reached the printer"),
        (unit([JAMMED]), "No job has reached the printer whole"),
        (unit([REFUSED, WHOLE]), "Jobs from a driver model went to a real printer. No paper"),
        (unit([WHOLE], [SPOILT]), "Jobs from a driver model went to a real printer. No paper"),
        (unit([JAMMED], [READ]), "This shows what the printer puts on paper"),
        (unit([WHOLE], driver="macintosh"), "Nothing that Apple's driver made has been judged"),
        (
            unit([WHOLE], [READ], "macintosh", [record.Judgement(verdict="match")]),
            "This shows what Apple's driver does with the comments, on paper",
        ),
    ],
)
def test_a_summary_claims_only_what_has_happened(printer, claim):
    assert claim_of(printer).startswith(claim)


def test_an_overridden_probe_is_counted_apart_until_the_override_is_withdrawn():
    judgements = [
        record.Judgement(verdict="differs"),
        record.Judgement(verdict="match", by="operator"),
        record.Judgement(verdict="differs", by="operator", withdraws=True),
    ]
    for count, counted in enumerate(("differs", "overridden", "differs"), 1):
        totals = unit(judgements=judgements[:count]).totals()
        assert {name: count for name, count in totals.items() if count} == {counted: 1}
