"""Getting a run's paper in front of the judge."""

import zlib
from io import BytesIO

import numpy as np
from PIL import Image

from inkproof.harness.judge.code import read_code
from inkproof.harness.page import Page
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.bench import ScannerEntry
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.judging import SheetRef, encoded, judge_scan, sheets_of


def scan_simulated(ref: SheetRef, paper: Page, scanner: ScannerEntry) -> None:
    """A sheet's flaws follow from the seed and its number, so that a bench gives the same again."""
    number = ref.sheet.code.rpartition("-")[2]
    seed = zlib.crc32(f"{scanner.seed} {number}".encode())
    simulated = simulate_scan(paper, seed, dpi=scanner.dpi)
    file = encoded(simulated, "JPEG")
    # What is judged must be what is kept, so the scan is read back.
    scan = Page(np.asarray(Image.open(BytesIO(file))), simulated.dpi)
    code = read_code(scan)
    named = sheets_of(ref.folder).get(code or "", ref)
    judge_scan(named, scan, file, ".jpg", "simulated", f"seed {scanner.seed}")


def awaited(folder: RunFolder) -> list[SheetRef]:
    """The sheets that have been sent, or may have been, and are not judged yet."""
    return [ref for ref in sheets_of(folder).values() if ref.sheet.awaited and ref.job.attempts]


def collect(folder: RunFolder, scanner: ScannerEntry, attendant: Attendant) -> None:
    """Judges what the bench's scanner brings, until no sheet is awaited or no more come."""
    if codes := [ref.sheet.code for ref in awaited(folder)]:
        attendant.tell(
            f"Waiting for scans of {', '.join(codes)}. When you have them:\n"
            f"  inkproof judge --runs {folder.path.parent} SCAN..."
        )
