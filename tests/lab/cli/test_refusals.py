"""What every command does with input that it cannot use."""

import json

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
    def exhaust(expression):
        raise MemoryError

    monkeypatch.setattr("inkproof.fixtures.catalogue.select", exhaust)
    done = inkproof("probes")
    assert (done.exit_code, done.stderr) == (3, "inkproof: out of memory\n")
