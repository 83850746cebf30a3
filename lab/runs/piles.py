"""A pile of scans, in any order, matched by their codes to the sheets of runs."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.page import Page
from inkproof.harness.scan.files import load_scans
from inkproof.lab.records.choosing import run_with_id
from inkproof.lab.records.folder import RunFolder, find_runs, open_run, read_run
from inkproof.lab.records.format import ScanKind
from inkproof.lab.runs import whole_pages
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.judging import JUDGES, SheetRef, sheets_of
from inkproof.lab.runs.pace import Count
from inkproof.lab.runs.rescans import Source, wanted
from inkproof.lab.runs.sorter import Arrival, Sorted, Sorter, Turn
from inkproof.lab.runs.summary import sheet_line

_KEPT_AS_THEY_ARE = (".png", ".jpg", ".jpeg", ".tif", ".tiff")


Load = Callable[[Path], tuple[list[Page], bool]]  # a file's pages, and whether they are emulated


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
        if folder is None and (path := run_with_id(run_id, self._paths)):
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


def judge_pile(
    sources: Sequence[Source],
    sorter: Sorter,
    attendant: Attendant,
    kind: ScanKind = "file",
    load: Load = lambda path: (load_scans(path, reduced=True), False),
) -> Sorted:
    """Judges on every core. A file is read only when a judge is free, which bounds the memory."""
    free, news = threading.Semaphore(JUDGES + 1), _News(attendant, len(sources))

    def take(arrival: Arrival, share: Fraction, before: Turn | None, turn: Turn) -> None:
        try:
            news.tell(sorter.take(arrival, before, turn), share)
        finally:
            free.release()

    with closing(news), ThreadPoolExecutor(JUDGES) as judges:
        working, before = [], None
        for source in sources:
            try:
                arrivals = _arrivals(source, kind, load)
            except InputError as error:
                sorter.pile.unreadable.append(str(error))
                news.tell(None, Fraction(1))
                continue
            for arrival in arrivals:
                free.acquire()
                turn = Turn()
                working.append(
                    judges.submit(take, arrival, Fraction(1, len(arrivals)), before, turn)
                )
                before = turn
        for future in working:
            future.result()
    for listed in vars(sorter.pile).values():
        listed.sort()
    return sorter.pile


def _arrivals(source: Source, kind: ScanKind, load: Load) -> list[Arrival]:
    path = source.path
    pages, emulated = load(path)
    if len(pages) == 1 and path.suffix.lower() in _KEPT_AS_THEY_ARE and not emulated:
        return [Arrival(pages[0], path.name, source, kind, True)]
    kind = "simulated" if emulated else kind
    return [
        Arrival(page, f"{path.name}, page {number}", source, kind, False)
        for number, page in enumerate(pages, 1)
    ]


class _News:
    """Each sheet's verdicts as they come, with what its run still wants."""

    def __init__(self, attendant: Attendant, files: int) -> None:
        self._attendant, self._files, self._count = attendant, files, Count(files)
        self._done = Fraction(0)
        self._telling = threading.Lock()

    def tell(self, judged: SheetRef | None, share: Fraction) -> None:
        with self._telling:
            self._done += share
            progress = self._count.at(float(self._done))
            if judged:
                numbers = [code.rpartition("-")[2] for code in wanted(judged.folder)]
                rest = f"; still wanted: {', '.join(numbers)}" * bool(numbers)
                so_far = f" ({progress})" * (self._files > 1 and self._done < self._files)
                self._attendant.tell(f"{sheet_line(judged.sheet)}{rest}{so_far}")
            self._attendant.show("judging", progress)

    def close(self) -> None:
        self._attendant.show("judging", None)
