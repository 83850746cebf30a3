"""What every command does with input that it cannot use."""

import json
from pathlib import Path

import pytest

from support.benches import inkproof


@pytest.fixture(autouse=True)
def empty_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").touch()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("inspect empty", "empty"),
        ("inspect absent", "absent"),
        ("compare empty", "Missing argument 'SCAN'."),
        ("history --csv -", "cannot both"),
    ],
)
def test_a_refusal_is_one_json_object(words, cause):
    done = inkproof(*words.split(), "--json")
    error = json.loads(done.stdout)["error"]
    assert done.exit_code == error["status"] == 2
    assert cause in error["message"]
    assert error["message"] in done.stderr


def test_without_json_a_refusal_leaves_standard_output_empty():
    done = inkproof("inspect", "empty")
    assert (done.exit_code, done.stdout) == (2, "")


def test_running_out_of_memory_is_not_a_difference(monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    monkeypatch.setattr("inkproof.fixtures.catalogue.select", exhaust)
    done = inkproof("probes")
    assert (done.exit_code, done.stderr) == (3, "inkproof: out of memory\n")


@pytest.fixture
def stored_run():
    assert inkproof("import", Path(__file__).parents[1] / "stored" / "format-1.zip").exit_code == 0


@pytest.mark.usefixtures("stored_run")
@pytest.mark.parametrize("place", ["no/such/out", "empty/out"])
@pytest.mark.parametrize("words", ["report runs -o", "history --csv"])
def test_a_place_that_cannot_be_written_is_bad_input(words, place):
    done = inkproof(*words.split(), place)
    assert (done.exit_code, f"{place} cannot be written" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["report", "history", "export", "validate"])
def test_a_huge_record_is_not_read(command):
    with open("run.json", "wb") as record:
        record.truncate(65 << 20)
    done = inkproof(command, ".")
    assert (done.exit_code, "run.json is over 64 MiB" in done.stderr) == (2, True)


@pytest.mark.usefixtures("stored_run")
def test_judge_says_that_a_folder_holds_no_scan():
    Path("Scans").mkdir()
    done = inkproof("judge", "Scans")
    assert (done.exit_code, done.stderr) == (2, "inkproof: there is no scan in Scans\n")


@pytest.mark.parametrize(
    "words", ["discover --wait", "doctor --bench empty --wait", "validate empty --timeout"]
)
def test_a_wait_must_be_a_number(words):
    done = inkproof(*words.split(), "nan")
    assert (done.exit_code, "nan is not a number of seconds" in done.stderr) == (2, True)


@pytest.mark.parametrize("words", ["identify job", "compare job empty"])
def test_a_huge_job_is_not_read_whole(words, monkeypatch):
    monkeypatch.setattr("inkproof.lab.printing.file_jobs._LARGEST_FILE", 1 << 20)
    Path("job").write_bytes(b"%!\n".ljust(2 << 20))
    done = inkproof(*words.split())
    assert (done.exit_code, done.stderr) == (2, "inkproof: job is larger than 1 MiB\n")


def test_a_flood_of_pages_is_not_searched_for_sheets():
    Path("job").write_text("%!\n/#copies 0 def {showpage} loop\n")
    done = inkproof("identify", "job")
    assert (done.exit_code, "too many pages" in done.stderr) == (2, True)
