"""Runs that are made up, for tests of records that need no printer."""

from datetime import UTC, datetime, timedelta

from inkproof.lab.records import format as record
from inkproof.lab.records.folder import new_run


def made_up_run(parent, day=0, verdicts=None, health=(), name="lw", **unit):
    """`verdicts` go by probe, and None leaves one pending. Returns the run's folder."""
    started = datetime(2026, 1, 1, 12, tzinfo=UTC) + timedelta(days=day)
    with new_run(parent, started=started, operator="Ada") as folder, folder.changing() as run:
        results = [
            record.Result(
                probe=probe,
                question="?",
                expected="honoured",
                box=(0, 0, 9, 9),
                judgements=[record.Judgement(verdict=verdict)] if verdict else [],
            )
            for probe, verdict in (verdicts or {"dashed-line": "match"}).items()
        ]
        scan = record.Scan(kind="file", file=folder.add("scans/1.png", b"scan"), health=[*health])
        key = folder.add("pictures/1.json", b"{}")
        sheet = record.Sheet(code="A-1", pictures=[], outcomes=key, results=results, scans=[scan])
        run.units.append(
            record.Unit(
                name=name,
                model="laserwriter",
                uri="virtual:serial",
                paper="letter",
                driver="laserwriter",
                evidence=record.Evidence(driver="model", printer="virtual", scan="file"),
                jobs=[record.Job(file=folder.add("jobs/1.ps", b"%!"), sheets=[sheet])],
                **unit,
            )
        )
    return folder.path
