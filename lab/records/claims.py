"""All that a summary may say that a printer's part of a run shows."""

from inkproof.lab.records.format import Unit


def claim_of(unit: Unit) -> str:
    """What the evidence allows, less whatever has not happened yet."""
    evidence = unit.evidence
    read = [sheet for sheet in unit.sheets() if any(not one.problem for one in sheet.scans)]
    whole = [one for one in unit.attempts() if one.completed and one.came_out is not False]
    if not read and all(one.doubt for one in whole):
        if whole:
            return "Jobs were sent, but nothing confirms that a printer took them."
        sent = any(job.left_the_host for job in unit.jobs)
        return f"No job has reached the printer{' whole' * sent}, so this shows nothing yet."
    if not read:
        evidence = evidence.model_copy(update={"scan": None})
    judged = [result for result in unit.results() if result.judged]
    if evidence.driver == "macintosh" and not any(one.about == "driver" for one in judged):
        on_paper = "This shows what the printer puts on paper. " * evidence.real_paper
        return f"{on_paper}Nothing that Apple's driver made has been judged."
    return evidence.claim
