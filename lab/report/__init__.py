"""The HTML report: one file that needs nothing else."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from inkproof.lab.records.digest import RunDigest, digest_of
from inkproof.lab.records.folder import RunFolder, write_whole
from inkproof.lab.report.content import report_content
from inkproof.lab.report.trends import trends_of

REPORT = "report.html"


def write_report(
    folders: Sequence[RunFolder], path: Path | None = None, history: Sequence[RunDigest] = ()
) -> Path:
    """Unless told where, the report goes into the last run's folder.

    Health is plotted over these runs, and over those of `history` too.
    """
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    path = path or folders[-1].path / REPORT
    trends = trends_of([digest_of(folder.run) for folder in folders], history)
    page = templates.get_template("report.html").render(report_content(folders), trends=trends)
    write_whole(path, page.encode(errors="replace"))
    return path
