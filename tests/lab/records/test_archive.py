import hashlib
import json
import shutil
import stat
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile, ZipInfo

import pytest

from inkproof.lab.records.folder import read_run
from support.benches import inkproof
from support.recorded import made_up_run


@pytest.fixture
def run(tmp_path):
    return made_up_run(tmp_path / "runs")


def zipped(run, named=(), unnamed=(), packing=ZIP_DEFLATED):
    """The run with more files, which its record names or does not. None leaves one out."""
    fields = json.loads((run / "run.json").read_text())
    files = {name: (run / name).read_bytes() for name in fields["files"]} | dict(named)
    fields["files"] = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    path = run.parents[1] / "made.zip"
    with ZipFile(path, "w", packing) as archive:
        for name, data in (files | {"run.json": json.dumps(fields)} | dict(unnamed)).items():
            if data is not None:
                archive.writestr(name, data)
    return path


def test_a_run_comes_back_as_it_left(run, tmp_path):
    assert inkproof("export", run, "-o", tmp_path).exit_code == 0
    for _ in range(2):
        done = inkproof("import", tmp_path / f"{run.name}.zip", "--out", tmp_path / "there")
        assert done.exit_code == 0
    copy = read_run(tmp_path / "there")
    assert (copy.run, copy.read("jobs/1.ps")) == (read_run(run).run, b"%!")


def test_a_run_that_was_zipped_by_hand_will_do(run, tmp_path):
    path = shutil.make_archive(tmp_path / "hand", "zip", run.parent, run.name)
    assert inkproof("import", path, "--out", tmp_path / "there").exit_code == 0


def test_import_does_not_replace_a_run_that_has_moved_on(run, tmp_path):
    inkproof("export", run, "-o", tmp_path / "old.zip")
    inkproof("override", run, "dashed-line", "differs", "--reason", "looked again")
    done = inkproof("import", tmp_path / "old.zip", "--out", run.parent)
    assert (done.exit_code, read_run(run).run.status) == (2, "differs")


def test_an_altered_run_is_not_exported(run, tmp_path):
    (run / "scans/1.png").write_bytes(b"retouched")
    done = inkproof("export", run, "-o", tmp_path / "run.zip")
    assert (done.exit_code, "has changed since" in done.stderr) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"unnamed": {"jobs/1.ps": b"other"}}, "jobs/1.ps does not have the recorded hash"),
        ({"unnamed": {"jobs/1.ps": None}}, "lacks jobs/1.ps"),
        ({"unnamed": {"run.json": None}}, "must hold one run"),
        ({"unnamed": {"run.json.sha256": b"00"}}, "has changed since it was exported"),
        ({"named": {"../../outside": b""}}, "not a path inside the run's folder"),
        ({"named": {".digest.json": b""}}, "not a name that a run's file may have"),
        ({"named": {"jobs/1.ps/under": b""}}, "cannot be made"),
        ({"packing": ZIP_BZIP2}, "packed in an unusual way"),
    ],
)
def test_a_bad_zip_is_refused_and_leaves_nothing(run, tmp_path, change, message):
    done = inkproof("import", zipped(run, **change), "--out", tmp_path / "there")
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert [*tmp_path.glob("there/*"), *tmp_path.glob("outside")] == []


def test_a_zip_that_expands_beyond_reason_is_refused(run, tmp_path):
    path = zipped(run, {"scans/zeros": bytes(80 << 20)})
    done = inkproof("import", path, "--out", tmp_path / "there")
    assert (done.exit_code, "expands to 80 MiB" in done.stderr) == (2, True)


def test_a_zip_that_is_cut_short_is_refused(run, tmp_path):
    path = zipped(run)
    path.write_bytes(path.read_bytes()[:-40])
    done = inkproof("import", path, "--out", tmp_path / "there")
    assert (done.exit_code, "is damaged" in done.stderr) == (2, True)


def test_links_become_plain_files_and_strays_stay_behind(run, tmp_path):
    path = zipped(run, {"jobs/link": b".."}, {"jobs/link": None, "../stray": b""})
    link = ZipInfo("jobs/link")
    link.external_attr = stat.S_IFLNK << 16
    with ZipFile(path, "a") as archive:
        archive.writestr(link, b"..")
    assert inkproof("import", path, "--out", tmp_path / "there").exit_code == 0
    assert (read_run(tmp_path / "there").path / "jobs/link").read_bytes() == b".."
    assert [*tmp_path.rglob("stray")] == []
