"""Real scanimage, on SANE's two back ends that need no scanner and probe no network."""

import os
import shutil
import threading
import time

import pytest
from PIL import Image

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.scan.files import load_scans
from inkproof.harness.scan.folder import WatchedFolder
from inkproof.harness.scan.sane import SaneScanner
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.bench.file import ScannerEntry
from inkproof.lab.records.folder import open_run, read_run
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.scanning import collect
from support.benches import inkproof, printer, write_bench
from support.data import need


@pytest.fixture(autouse=True)
def sane(tmp_path_factory, monkeypatch):
    need(shutil.which("scanimage"), "scanimage is missing; install sane-utils")
    folder = tmp_path_factory.mktemp("sane")
    (folder / "dll.conf").write_text("pnm\ntest\n")
    monkeypatch.setenv("SANE_CONFIG_DIR", str(folder))


def scan(uri, folder, colour=False):
    return SaneScanner.at(uri).scan(folder, dpi=50, colour=colour, seconds=60)


@pytest.mark.parametrize("colour", [False, True])
def test_the_glass_is_scanned_whole_in_the_mode_and_resolution_asked(tmp_path, colour):
    (tmp_path / "100% odd").mkdir()
    (path,) = scan("sane:test:0?test-picture=Color pattern", tmp_path / "100% odd", colour)
    (page,) = load_scans(path)
    assert (page.dpi, page.colour, page.pixels.shape[:2]) == ((50, 50), colour, (393, 393))


def test_a_feeder_is_found_by_the_scanners_own_name_and_emptied(tmp_path):
    assert len(scan("sane:test:0?source=feeder", tmp_path)) == 10


@pytest.mark.parametrize(
    ("status", "message"),
    [
        ("JAMMED", "jammed"),
        ("NO_DOCS", "feeder is empty"),
        ("COVER_OPEN", "cover is open"),
        ("DEVICE_BUSY", "busy"),
    ],
)
def test_a_scanners_trouble_is_named(tmp_path, status, message):
    with pytest.raises(BenchError, match=message):
        scan(f"sane:test:0?read-return-value=SANE_STATUS_{status}", tmp_path)


def test_an_unknown_scanner_or_option_is_named(tmp_path):
    with pytest.raises(BenchError, match="open of device nosuch:0 failed"):
        scan("sane:nosuch:0", tmp_path)
    with pytest.raises(InputError, match="has no option 'source'"):
        scan("sane:pnm:0?source=feeder", tmp_path)


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    place = tmp_path_factory.mktemp("printed")
    inkproof(
        "run",
        "--bench",
        write_bench(place, printer()),
        "--out",
        place,
        "-k",
        "dashed-stop or no-save",
    )
    path = read_run(place).path
    return path, [simulate_scan(load_scans(sheet)[0], 9) for sheet in sorted(path.glob("paper/*"))]


@pytest.fixture
def pending(printed, tmp_path):
    return shutil.copytree(printed[0], tmp_path / "run"), printed[1]


class Person(Attendant):
    """Does one thing for each question, and presses Return."""

    def __init__(self, *deeds):
        super().__init__(prompts=True)
        self.deeds, self.heard = list(deeds), []

    def tell(self, message):
        self.heard.append(message)

    def ask(self, question):
        self.heard.append(question)
        if not self.deeds:
            return "later"
        self.deeds.pop(0)()
        return ""


def test_a_person_is_asked_for_each_sheet_and_may_get_the_order_wrong(pending, tmp_path):
    """The pnm back end has no --mode and no --source, which must be left out."""
    path, (first, second) = pending
    glass = tmp_path / "glass.pgm"
    person = Person(
        *(
            lambda page=page: Image.fromarray(page.pixels).save(glass)
            for page in (second, second, first)
        )
    )
    with open_run(path) as folder:
        collect(folder, ScannerEntry(uri=f"sane:pnm:0?filename={glass}"), person)
    run = folder.run
    assert (run.status, run.units[0].evidence.scan) == ("match", "file")
    assert (
        person.heard.count(f"Put sheet {run.id}-1 on the glass and press Return, or type 'later'.")
        == 3
    )
    assert any(line == "Passed over 1 scan judged before." for line in person.heard)


def test_a_jam_is_told_and_the_run_stays_pending(pending):
    person = Person(lambda: None)
    with open_run(pending[0]) as folder:
        collect(
            folder, ScannerEntry(uri="sane:test:0?read-return-value=SANE_STATUS_JAMMED"), person
        )
    assert (folder.run.status, person.heard[1]) == ("pending", "the scanner's feeder is jammed")
    assert "inkproof judge --runs" in person.heard[-1]


def test_a_file_is_offered_when_it_is_still_and_again_if_it_grows(tmp_path):
    watched, file = WatchedFolder(tmp_path, since=0), tmp_path / "scan.png"
    (tmp_path / "scan.png.part").write_bytes(b"x")
    file.write_bytes(b"half")
    assert [watched.settled(now) for now in (0, 0.5, 1, 2)] == [[], [], [file], []]
    file.write_bytes(b"half and half")
    assert [watched.settled(now) for now in (3, 4)] == [[], [file]]


def test_files_from_before_the_run_are_left_alone(tmp_path):
    (tmp_path / "old.png").write_bytes(b"x")
    watched = WatchedFolder(tmp_path, since=os.stat(tmp_path / "old.png").st_ctime + 1)
    assert [watched.settled(now) for now in (0, 5)] == [[], []]


def test_a_watched_folder_waits_for_a_file_that_stalls_half_written(pending, tmp_path):
    path, pages = pending
    (tmp_path / "scans").mkdir()
    first, second = (Image.fromarray(page.pixels) for page in pages)
    first.save(
        tmp_path / "both.pdf", save_all=True, append_images=[second], resolution=300, quality=90
    )
    data, person = (tmp_path / "both.pdf").read_bytes(), Person()
    (tmp_path / "scans" / "both.pdf").write_bytes(data[:5000])

    def finish_once_it_has_been_tried():
        deadline = time.monotonic() + 60
        while len(person.heard) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        (tmp_path / "scans" / "both.pdf").write_bytes(data)

    writer = threading.Thread(target=finish_once_it_has_been_tried)
    writer.start()
    with open_run(path) as folder:
        collect(folder, ScannerEntry(uri=f"folder:{tmp_path / 'scans'}", wait=60), person)
    writer.join()
    assert (folder.run.status, "both.pdf" in person.heard[1]) == ("match", True)


def test_a_pile_may_hold_duplicates_strangers_and_junk(pending, tmp_path):
    path, (first, second) = pending
    pile = tmp_path / "pile"
    pile.mkdir()
    for name, page in (("a.jpg", second), ("b.jpg", first), ("c.jpg", second)):
        page.save(pile / name)
    (pile / "notes.txt").write_text("not a scan")
    done = inkproof("judge", "--runs", path, pile)
    assert (done.exit_code, "notes.txt" in done.stderr) == (0, True)
    sheets = list(read_run(path).run.units[0].sheets())
    assert [len({scan.file for scan in sheet.scans}) for sheet in sheets] == [1, 1]
    assert inkproof("judge", "--runs", path, pile / "notes.txt").exit_code == 2
