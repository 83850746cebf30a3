"""An operator's own verdict. It is added to the record, and stands until it is withdrawn."""

import difflib

from inkproof.harness.errors import InputError
from inkproof.lab.records.choosing import units_named
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Job, Judgement, Result, Run, Verdict


def override(
    folder: RunFolder,
    probe: str,
    verdict: Verdict | None,
    reason: str,
    *,
    printer: str | None = None,
    sheet: str | None = None,
    who: str = "",
) -> Result:
    """A `verdict` of None withdraws the override that stands."""
    if not reason.strip():
        raise InputError("an override needs a reason")
    job, result = _find(folder.run, probe, printer, sheet)
    standing = result.override
    if verdict is None:
        if standing is None:
            raise InputError(f"{result.probe} has no override to withdraw")
        entry = Judgement(verdict=standing.verdict, withdraws=True)
    elif result.judged is None and not any(one.bytes_sent != 0 for one in job.attempts):
        raise InputError(f"{result.probe} has not been printed, so there is nothing to judge")
    else:
        entry = Judgement(verdict=verdict)
    entry.by, entry.who, entry.reason = "operator", who or folder.run.operator, reason.strip()
    with folder.changing():
        result.judgements.append(entry)
    return result


def _find(run: Run, probe: str, printer: str | None, code: str | None) -> tuple[Job, Result]:
    everything = [
        (f"{unit.name} (sheet {sheet.code})", job, result)
        for unit in units_named(run, [printer] if printer else [])
        for job in unit.jobs
        for sheet in job.sheets
        if code is None or sheet.code == code.upper()
        for result in sheet.results
    ]
    found = [one for one in everything if one[2].probe.lower() == probe.lower()]
    if not found:
        nearest = difflib.get_close_matches(probe, [result.probe for *_, result in everything], 1)
        advice = f"; did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(f"{f'sheet {code}' if code else 'the run'} has no probe {probe!r}{advice}")
    if len(found) > 1:
        places = ", ".join(place for place, *_ in found)
        raise InputError(f"{probe} is on {places}; choose one with --printer or --sheet")
    return found[0][1:]
