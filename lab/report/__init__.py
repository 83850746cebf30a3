"""The HTML report, one file that needs nothing else, and beside it one picture of the results."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from inkproof.lab.records.digest import RunDigest, digest_of
from inkproof.lab.records.folder import RunFolder, write_whole
from inkproof.lab.report import words
from inkproof.lab.report.across import by_printer, comment_rows, probe_rows
from inkproof.lab.report.columns import columns_of
from inkproof.lab.report.pictures import embedded
from inkproof.lab.report.poster import poster
from inkproof.lab.report.trends import trends_of

REPORT = "report.html"


def picture_beside(report: Path) -> Path:
    return report.with_name(f"{report.stem}-forum.jpg")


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
    columns = columns_of(folders)
    templates.globals |= {
        "words": words,
        "pictures": embedded([leaf for column in columns for leaf in column.leaves]),
    }
    page = templates.get_template("report.html").render(
        runs=sorted((folder.run for folder in folders), key=lambda run: run.started),
        columns=columns,
        printers=by_printer(columns),
        probes=probe_rows(columns),
        comments=comment_rows(columns),
        trends=trends_of([digest_of(folder.run) for folder in folders], history),
    )
    write_whole(path, page.encode(errors="replace"))
    write_whole(picture_beside(path), poster([column for column in columns if column.latest]))
    return path
