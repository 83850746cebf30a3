"""A pile of scans, in any order, matched by their codes to the sheets of runs."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.judge.code import read_code
from inkproof.harness.scan.files import load_scans
from inkproof.lab.records.folder import RunFolder, find_runs, open_run, read_run
from inkproof.lab.records.format import ScanKind
from inkproof.lab.runs.judging import SheetRef, encoded, judge_scan, sheets_of

_KEPT_AS_THEY_ARE = (".png", ".jpg", ".jpeg", ".tif", ".tiff")


@dataclass
class Sorted:
    """`strangers` says of each page that was not judged why not."""

    judged: list[str] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)


class OpenRuns(ExitStack):
    """The runs in a folder, each opened when one of its sheets first turns up."""

    def __init__(self, place: Path) -> None:
        super().__init__()
        self._paths = find_runs(place)
        self.folders: list[RunFolder] = []
        if not self._paths:
            raise InputError(f"there is no run in {place}; name the runs' folder with --runs")

    def sheet(self, code: str) -> SheetRef | None:
        run_id = code.partition("-")[0]
        folder = next((one for one in self.folders if one.run.id == run_id), None)
        if folder is None and (path := self._path_of(run_id)):
            folder = self.enter_context(open_run(path))
            self.folders.append(folder)
        return sheets_of(folder).get(code) if folder else None

    def _path_of(self, run_id: str) -> Path | None:
        # A folder's name ends in its run's ID, unless someone has renamed it.
        for path in sorted(self._paths, key=lambda path: not path.name.endswith(run_id)):
            with suppress(InputError):
                if read_run(path).run.id == run_id:
                    return path
        return None


def judge_pile(
    paths: Iterable[Path], find: Callable[[str], SheetRef | None], kind: ScanKind = "file"
) -> Sorted:
    pile = Sorted()
    for path in paths:
        pages = load_scans(path)
        for number, page in enumerate(pages, 1):
            source = path.name if len(pages) == 1 else f"{path.name}, page {number}"
            code = read_code(page)
            ref = find(code) if code else None
            if ref is None:
                why = f"sheet {code} is of no run here" if code else "no sheet's code can be read"
                pile.strangers.append(f"{source}: {why}")
            elif ref.sheet.results:
                if len(pages) == 1 and path.suffix.lower() in _KEPT_AS_THEY_ARE:
                    judge_scan(ref, page, path.read_bytes(), path.suffix.lower(), kind, source)
                else:
                    judge_scan(ref, page, encoded(page, "PNG"), ".png", kind, source)
                pile.judged.append(ref.sheet.code)
    return pile
