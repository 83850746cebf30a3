"""A validation as files: the emulator's pages, an HTML report, and JUnit for a CI server."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from inkproof.lab.records.folder import write_whole
from inkproof.lab.records.format import Run
from inkproof.lab.validation.replay import Validation
from inkproof.lab.validation.tally import by_unit, caveat, counts, grouped, verdict_of

_DEFAULT_PLACE = Path("validation")
_ELEMENTS = {"differs": "failure", "inconclusive": "error", "skipped": "skipped"}
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def folder_for(run: Run, out: Path | None) -> Path:
    """Made ready, without the pictures of an earlier validation of this run."""
    try:
        (folder := out or _DEFAULT_PLACE / run.id).mkdir(parents=True, exist_ok=True)
    except OSError:
        if out:
            raise
        folder = Path(tempfile.mkdtemp(prefix="inkproof-validation-"))
    for kept in ("pages", "differences"):
        for stale in (folder / kept).glob(f"{run.id}-*.png"):
            stale.unlink()
    return folder


def write_html(run: Run, validation: Validation, emulator: str, path: Path) -> Path:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["link"] = lambda file: _link(Path(file), path.parent)
    printers = [
        {
            "unit": unit,
            "caveat": caveat(unit),
            "counts": counts(scores),
            "findings": [one for one in validation.findings if one.printer == unit.name],
            "groups": grouped(scores),
            "matches": [score.probe for score in scores if score.verdict == "match"],
            "pages": [one for one in validation.pages if one.printer == unit.name],
        }
        for unit, scores in by_unit(run, validation.scores)
    ]
    page = templates.get_template("validation.html").render(
        run=run, emulator=emulator, verdict=verdict_of(validation), printers=printers
    )
    write_whole(path, page.encode(errors="replace"))
    return path


def _link(file: Path, folder: Path) -> str:
    file, folder = file.absolute(), folder.absolute()
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.as_uri()


def write_junit(run: Run, validation: Validation, path: Path) -> Path:
    """A suite for each printer, with a case for each probe and for each finding that fails."""
    root = ElementTree.Element("testsuites", name="inkproof validate")
    for unit, scores in by_unit(run, validation.scores):
        own = [one for one in validation.findings if one.printer == unit.name]
        cases = [(f"page-{one.subject}", "differs", one.text) for one in own if one.fails]
        cases += [(score.probe, score.verdict, score.reason) for score in scores]
        if all(verdict == "skipped" for _, verdict, _ in cases) and not validation.scored:
            cases.append(("scored", "inconclusive", "no probe could be scored"))
        found = Counter(verdict for _, verdict, _ in cases)
        suite = _child(
            root,
            "testsuite",
            name=unit.name,
            tests=len(cases),
            failures=found["differs"],
            errors=found["inconclusive"],
            skipped=found["skipped"],
        )
        for name, verdict, reason in cases:
            case = _child(suite, "testcase", classname=unit.name, name=name)
            if verdict in _ELEMENTS:
                _child(case, _ELEMENTS[verdict], message=reason)
        notes = [*(one.text for one in own if not one.fails), caveat(unit)]
        _child(suite, "system-out").text = "\n".join(filter(None, notes))
    ElementTree.indent(root)
    write_whole(path, ElementTree.tostring(root, "utf-8", xml_declaration=True))
    return path


def _child(parent: ElementTree.Element, tag: str, **values: object) -> ElementTree.Element:
    texts = {name: _NOT_XML.sub("?", str(value)) for name, value in values.items()}
    return ElementTree.SubElement(parent, tag, texts)
