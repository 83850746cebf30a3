"""Getting a run's paper in front of the judge, from each kind of scanner."""

import shlex
import time
import zlib
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from inkproof.harness.errors import BenchError
from inkproof.harness.judge.code import named
from inkproof.harness.page import Page
from inkproof.harness.scan.folder import WatchedFolder
from inkproof.harness.scan.sane import SaneScanner, scanned_sheets
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.bench.file import ScannerEntry
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import ScanKind
from inkproof.lab.runs import rescans
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.judging import SheetRef, encoded, judge_scan, sheets_of
from inkproof.lab.runs.piles import judge_pile
from inkproof.lab.runs.sorter import Sorter

_LOOK_SECONDS = 0.25
_SHORTEST_SCAN_WAIT = 120


def scan_simulated(ref: SheetRef, paper: Page, scanner: ScannerEntry) -> None:
    """A sheet's flaws follow from the seed and its number, so that a bench gives the same again."""
    number = ref.sheet.code.rpartition("-")[2]
    seed = zlib.crc32(f"{scanner.seed} {number}".encode())
    simulated = simulate_scan(paper, seed, dpi=scanner.dpi)
    file = encoded(simulated, "JPEG")
    # What is judged must be what is kept, so the scan is read back.
    scan = Page(np.asarray(Image.open(BytesIO(file))), simulated.dpi)
    code, placed = named(scan)
    sheet = sheets_of(ref.folder).get(code or "", ref)
    judge_scan(sheet, placed, file, ".jpg", "simulated", f"seed {scanner.seed}")


def collect(folder: RunFolder, scanner: ScannerEntry, attendant: Attendant) -> None:
    """Judges what the bench's scanner brings, until no sheet is wanted or no more come."""
    collector = _Collector(folder, scanner, attendant)
    try:
        if scanner.scheme == "folder":
            collector.watch()
        elif scanner.scheme == "sane":
            collector.scan()
    except BenchError as error:
        attendant.tell(str(error))
    if wanted := collector.wanted():
        attendant.tell(
            f"The run waits for scans of {', '.join(wanted)}. When you have them:\n"
            f"  inkproof judge --runs {shlex.quote(str(folder.path.parent))} SCAN...\n"
            f"To print one that is lost, run with: --again {next(iter(wanted))}"
        )


class _Collector:
    def __init__(self, folder: RunFolder, scanner: ScannerEntry, attendant: Attendant) -> None:
        self._folder, self._scanner, self._attendant = folder, scanner, attendant

    def wanted(self) -> dict[str, SheetRef]:
        return rescans.wanted(self._folder)

    def watch(self) -> None:
        """Rescans are taken too, those that are there already even if no sheet is wanted."""
        sheets = sheets_of(self._folder).values()
        if not (self.wanted() or any(ref.sheet.scans for ref in sheets)):
            return
        place = Path(self._scanner.uri.partition(":")[2])
        watched = WatchedFolder(place, self._folder.run.started.timestamp())
        if self.wanted():
            self._attendant.tell(f"Scan {', '.join(self.wanted())} into {place}, in any order.")
        arrived = time.monotonic()
        while True:
            if paths := watched.settled(time.monotonic()):
                if self._judge(paths, "file"):
                    arrived = time.monotonic()
                continue
            if not (self.wanted() or watched.busy):
                return
            # A file on its way earns more time, but not without end.
            if time.monotonic() - arrived > self._scanner.wait + _SHORTEST_SCAN_WAIT * watched.busy:
                return
            time.sleep(_LOOK_SECONDS)

    def scan(self) -> None:
        """With nobody to ask, the scanner is tried once, for whatever lies in it."""
        sane = SaneScanner.at(self._scanner.uri)
        while wanted := self.wanted():
            what = (
                f"{', '.join(wanted)} in the feeder"
                if sane.has_feeder
                else f"{next(iter(wanted))} on the glass"
            )
            attended = self._attendant.prompts
            answer = self._attendant.ask(f"Put sheet {what} and press Return, or type 'later'.")
            if attended and answer != "":
                return
            try:
                self._scan_once(sane, colour=any(ref.unit.colour for ref in wanted.values()))
            except BenchError as error:
                self._attendant.tell(str(error))
            if not attended:
                return

    def _scan_once(self, sane: SaneScanner, *, colour: bool) -> None:
        seconds = max(self._scanner.wait, _SHORTEST_SCAN_WAIT)
        with TemporaryDirectory(prefix="inkproof-") as name:
            try:
                sane.scan(Path(name), dpi=self._scanner.dpi, colour=colour, seconds=seconds)
            finally:
                self._judge(scanned_sheets(Path(name)), self._scanner.evidence)

    def _judge(self, paths: list[Path], kind: ScanKind) -> bool:
        sorter = Sorter(sheets_of(self._folder).get, self.wanted().values, "is of another run")
        pile = judge_pile(rescans.newest_first(paths, named=False), sorter, self._attendant, kind)
        for message in (*pile.strangers, *pile.unreadable, *pile.remarks()):
            self._attendant.tell(message)
        return bool(pile.judged)
