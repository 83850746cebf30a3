"""Which scans a run still wants, and which pages of a pile need no judging."""

import time
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.page import Page
from inkproof.lab.records.folder import RunFolder
from inkproof.lab.records.format import Scan, Sheet
from inkproof.lab.runs.judging import SheetRef, sheets_of

_EDGE = 0.08  # of each side, where a lid's shadow and a tractor's holes are
_THUMBNAIL = (200, 260)
_DARKEST_PAPER = 128
_FAINTEST_INK = 0.75  # of the paper's brightness; the front shows through lighter than this
_MOST_SPECKS = 0.0005


class Source(NamedTuple):
    """A file of scans. It is `named` unless it was only found in a folder."""

    path: Path
    made: datetime
    named: bool


def newest_first(paths: list[Path], *, named: bool) -> list[Source]:
    """The files, and those in the folders. Of two that are as old, the later name is newer."""
    sources = [
        Source(path, _made(path), named and not given.is_dir())
        for given in paths
        for path in (given.glob("[!.]*") if given.is_dir() else [given])
    ]
    once = {one.path: one for one in sorted(sources, key=lambda one: one.named)}
    return sorted(once.values(), key=lambda one: (one.made, one.path.name), reverse=True)


def is_blank(page: Page) -> bool:
    grey = page.grey()
    down, across = (round(side * _EDGE) for side in grey.shape)
    middle = grey[down : grey.shape[0] - down, across : grey.shape[1] - across]
    small = cv2.resize(middle, _THUMBNAIL, interpolation=cv2.INTER_AREA)
    paper = float(np.median(small))
    return paper > _DARKEST_PAPER and float(np.mean(small < paper * _FAINTEST_INK)) < _MOST_SPECKS


def newer_scan(sheet: Sheet, made: datetime) -> Scan | None:
    """The readable scan that counts, if its file was written later than that."""
    scan = sheet.counted_scan
    return scan if scan and not scan.problem and scan.made and scan.made > made else None


def wanted(folder: RunFolder) -> dict[str, SheetRef]:
    """The sheets that have been printed, or may have been, and have no readable scan since."""
    return {code: ref for code, ref in sheets_of(folder).items() if _is_wanted(ref)}


def _is_wanted(ref: SheetRef) -> bool:
    attempts, scans = ref.job.attempts, ref.sheet.scans
    if not ref.job.left_the_host or all(attempt.came_out is False for attempt in attempts):
        return False
    if ref.sheet.awaited or not scans:
        return ref.sheet.awaited
    replaced = any(one.came_out is False for one in attempts) and attempts[-1].came_out is not False
    return all(scan.problem or (replaced and scan.at < attempts[-1].at) for scan in scans)


def _made(path: Path) -> datetime:
    """A camera's clock may be years ahead, and its picture must not beat every later one."""
    try:
        return datetime.fromtimestamp(min(path.stat().st_mtime, time.time()), UTC)
    except (OSError, ValueError):
        return datetime.now(UTC)  # reading it will say what is wrong
