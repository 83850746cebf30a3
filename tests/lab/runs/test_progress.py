import io
import json
import time

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import family_of, printer_model
from inkproof.lab.records.folder import read_run
from inkproof.lab.runs.attendant import Attendant
from inkproof.lab.runs.pace import Count, Pace, time_left
from inkproof.lab.virtual import virtual_printer
from support.benches import inkproof, printer, write_bench


class Terminal(io.StringIO):
    def isatty(self):
        return True

    @property
    def screen(self):
        return [line.rpartition("\r\x1b[K")[2] for line in self.getvalue().split("\n")]


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    return Terminal()


def test_the_time_left_starts_as_a_forecast_and_follows_a_slower_printer(terminal):
    now = 0
    pace = Pace("iw", Attendant(out=terminal), hardware=True, clock=lambda: now)
    pace.begin("A-1", "1 of 2", [300, 300])
    pace.advance(0, 1000)
    now = 600
    pace.advance(500, 1000)
    assert terminal.screen == [
        "iw: printing A-1 (1 of 2, about 10 min left)",
        "iw: 1 of 2, 50% sent, about 27 min left",
    ]
    now = 1200
    pace.advance(1000, 1000)
    pace.end()
    now = 9000  # a question waited for its answer
    pace.begin("A-2", "2 of 2", [300])
    assert terminal.screen[1:] == ["iw: printing A-2 (2 of 2, about 19 min left)", ""]


def test_a_job_that_a_buffer_swallows_is_only_as_far_as_its_line_can_be(terminal):
    times = iter([0, 10])
    pace = Pace("iw", Attendant(out=terminal), hardware=False, clock=lambda: next(times))
    pace.begin("A-1", "1 of 1", [240], line=40)
    pace.advance(1000, 1000)
    pace.advance(1000, 1000)
    assert terminal.screen[-1] == "iw: 1 of 1, 25% sent, about 30 s left"


def test_the_line_moves_on_while_nothing_more_is_sent(terminal):
    pace = Pace("iw", Attendant(out=terminal), hardware=False)
    pace.begin("A-1", "1 of 1", [240], line=0.05)
    deadline = time.monotonic() + 30
    with pace.ticking(0.01):
        pace.advance(1000, 1000)
        while "all sent" not in terminal.screen[-1] and time.monotonic() < deadline:
            time.sleep(0.01)
        assert "all sent" in terminal.screen[-1]
        pace.end()
    assert terminal.screen[-1] == ""


def test_a_stand_in_promises_no_time_before_it_is_measured_and_a_log_gets_only_lines():
    log = io.StringIO()
    pace = Pace("iw", Attendant(out=log), hardware=False)
    pace.begin("A-1", "1 of 1", [240])
    pace.advance(5, 10)
    assert log.getvalue() == "iw: printing A-1 (1 of 1)\n"


def test_news_goes_above_the_line_of_progress_which_never_wraps(terminal):
    attendant = Attendant(out=terminal)
    attendant.show("a", "working")
    attendant.show("b", "x" * 200)
    attendant.tell("news")
    assert [line[:17] for line in terminal.screen] == ["news", "a: working | b: x"]
    assert len(terminal.screen[1]) == 79


def test_a_pile_tells_how_long_the_rest_will_take():
    times = iter([0, 60])
    assert Count(160, lambda: next(times)).at(20) == "20 of 160 files, about 7 min left"
    assert [time_left(2), time_left(4000)] == [", about 10 s left", ", about 1 h 7 min left"]


def test_a_dry_run_says_why_fewer_sheets_are_scanned_than_printed(tmp_path):
    arguments = "--bench", write_bench(tmp_path, printer()), "-k", "path-over or forms-printing"
    assert inkproof("run", *arguments, "--dry-run").stdout.endswith(
        "5 sheets, about 2 minutes on a real one. You will scan 2: 2 prepare the next page and "
        "can be thrown away, and 1 should end in an error, on purpose, and use no paper.\n"
    )
    done = inkproof("run", *arguments, "--out", tmp_path, "--json")
    assert "lw: 5 to print. You will scan 2: " in done.stderr
    assert len(json.loads(done.stdout)["printers"][0]["missing"]) == 2


def test_only_an_imagewriter_needs_its_paper_placed():
    loading = family_of(printer_model("imagewriter-ii")).loading
    assert "level with the print head" in loading(macintosh=False)
    assert "23 mm past the print head" in loading(macintosh=True)
    assert family_of(printer_model("laserwriter")).loading(macintosh=True) is None


def test_one_sheet_is_printed_again_and_no_other(tmp_path):
    with virtual_printer(printer_model("laserwriter"), "virtual:serial", LETTER) as device:
        bench = write_bench(tmp_path, printer(uri=device.uri))
        run = "run", "--bench", bench, "--out", tmp_path
        inkproof(*run, "-k", "dashed-stop or lw-cexec")
        first, _ = device.take_pages()
        code = f"{read_run(tmp_path).run.id}-1"
        assert f"printing {code} (1 of 1)" in inkproof(*run, "--again", code.lower()).stderr
        (again,) = device.take_pages()
        inkproof(*run, "--resume", code)
        assert device.take_pages() == []
    assert (again.pixels == first.pixels).all()
    jobs = read_run(tmp_path).run.units[0].jobs
    assert [[one.came_out for one in job.attempts] for job in jobs] == [[False, None], [None]]
    assert "its sheets are" in inkproof(*run, "--resume", code, "--again", "9").stderr
    assert "the whole code" in inkproof(*run, "--again", "1").stderr
