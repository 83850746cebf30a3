"""The HTML report: one file that needs nothing else."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from inkproof.lab.records.folder import RunFolder, write_whole
from inkproof.lab.report.content import report_content

REPORT = "report.html"


def write_report(folders: Sequence[RunFolder], path: Path | None = None) -> Path:
    """Unless told where, the report goes into the last run's folder."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    path = path or folders[-1].path / REPORT
    page = templates.get_template("report.html").render(report_content(folders))
    write_whole(path, page.encode(errors="replace"))
    return path
