"""A pile of scans, in any order, matched by their codes to the sheets of runs."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.judge.code import named
from inkproof.harness.page import Page
from inkproof.harness.scan.files import load_scans
from inkproof.lab.records.folder import RunFolder, find_runs, open_run, read_run
from inkproof.lab.records.format import ScanKind
from inkproof.lab.runs import whole_pages
from inkproof.lab.runs.judging import JUDGES, SheetRef, encoded, judge_scan, sheets_of

_KEPT_AS_THEY_ARE = (".png", ".jpg", ".jpeg", ".tif", ".tiff")


Load = Callable[[Path], tuple[list[Page], bool]]  # a file's pages, and whether they are emulated


@dataclass
class Sorted:
    """`strangers` says why each other page was not judged, and `unreadable` each other file."""

    judged: list[str] = field(default_factory=list)
    strangers: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)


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

    def uncoded(self) -> list[SheetRef]:
        """The pages of ready jobs that still wait for a scan, from the newest run back."""
        codes = []
        for path in reversed(self._paths):
            with suppress(InputError):
                sheets = [sheet for unit in read_run(path).run.units for sheet in unit.sheets()]
                codes += [
                    one.code for one in sheets if one.awaited and whole_pages.is_whole_page(one)
                ]
        return [*filter(None, map(self.sheet, codes))]

    def _path_of(self, run_id: str) -> Path | None:
        # A folder's name ends in its run's ID, unless someone has renamed it.
        for path in sorted(self._paths, key=lambda path: not path.name.endswith(run_id)):
            with suppress(InputError):
                if read_run(path).run.id == run_id:
                    return path
        return None


def judge_pile(
    paths: Iterable[Path],
    find: Callable[[str], SheetRef | None],
    kind: ScanKind = "file",
    *,
    uncoded: Callable[[], Iterable[SheetRef]] = tuple,
    unwanted: str = "is of no run here",
    load: Load = lambda path: (load_scans(path, reduced=True), False),
) -> Sorted:
    """Judges on every core. A file is read only when a judge is free, which bounds the memory.

    A page with no code is looked for among the `uncoded`, by its content.
    """
    sorter = _Sorter(find, kind, unwanted)
    sorter.uncoded = uncoded
    free = threading.Semaphore(JUDGES + 1)
    with ThreadPoolExecutor(JUDGES) as judges:
        working = []
        for sheet in sorter.pages(paths, load):
            free.acquire()
            working.append(judges.submit(sorter.judge, *sheet))
            working[-1].add_done_callback(lambda _: free.release())
        for future in working:
            future.result()
    sorter.pile.judged.sort()
    sorter.pile.strangers.sort()
    return sorter.pile


class _Sorter:
    def __init__(
        self, find: Callable[[str], SheetRef | None], kind: ScanKind, unwanted: str
    ) -> None:
        self.pile = Sorted()
        self._find, self._kind, self._unwanted = find, kind, unwanted
        self.uncoded: Callable[[], Iterable[SheetRef]] = tuple
        self._finding = threading.Lock()
        self._turns: dict[str, threading.Lock] = {}

    def _judge_uncoded(self, page: Page, source: str, kind: ScanKind) -> bool:
        # One at a time, so that two like pages are not both taken for the first.
        with self._finding:
            if found := whole_pages.likest(self.uncoded(), page):
                whole_pages.keep(*found, encoded(page, "PNG"), ".png", kind, source)
                self.pile.judged.append(found[0].sheet.code)
        return found is not None

    def pages(
        self, paths: Iterable[Path], load: Load
    ) -> Iterator[tuple[Page, str, Path | None, ScanKind]]:
        """Each page, where it came from, its file if that can be kept as it is, and its kind."""
        for given in paths:
            for path in sorted(given.glob("[!.]*")) if given.is_dir() else [given]:
                try:
                    pages, emulated = load(path)
                except InputError as error:
                    self.pile.unreadable.append(str(error))
                    continue
                kind: ScanKind = "simulated" if emulated else self._kind
                if len(pages) == 1 and path.suffix.lower() in _KEPT_AS_THEY_ARE and not emulated:
                    yield pages[0], path.name, path, kind
                else:
                    for number, page in enumerate(pages, 1):
                        yield page, f"{path.name}, page {number}", None, kind

    def judge(self, page: Page, source: str, file: Path | None, kind: ScanKind) -> None:
        code, placed = named(page)
        with self._finding:
            ref = self._find(code) if code else None
            turn = self._turns.setdefault(code or "", threading.Lock())
        if ref is None and self._judge_uncoded(page, source, kind):
            return
        if ref is None:
            why = f"sheet {code} {self._unwanted}" if code else "no sheet's code can be read"
            self.pile.strangers.append(f"{source}: {why}")
        elif ref.sheet.results:
            data, ending = (
                (file.read_bytes(), file.suffix.lower()) if file else (encoded(page, "PNG"), ".png")
            )
            with turn:  # two scans of one sheet are numbered one after the other
                judge_scan(ref, placed, data, ending, kind, source)
            self.pile.judged.append(ref.sheet.code)
