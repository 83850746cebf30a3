import json
import os
import threading

import pytest

from inkproof.harness.errors import BenchError
from inkproof.lab.bench.file import load_bench
from inkproof.lab.bench.pasted import printer_uri
from inkproof.lab.locks import device_held
from inkproof.lab.records.folder import new_run
from support.benches import inkproof, printer, write_bench

STRAIGHT = """# Tom's bench
notes = "the “good” one # of two"
[printers."the lq"]
model = "ImageWriter LQ"  # 'LQ'
uri = "/dev/ttyUSB1?baud=19200"
supplies = "Tom’s ribbon"
[scanner]
uri = "./Scans"
"""  # noqa: RUF001
PASTED = {
    "curly": STRAIGHT.replace('= "', "= \u201c").replace('0"', "0\u2033").replace('Q"', "Q\u201d"),
    "single": STRAIGHT.replace('"Tom', "\u2018Tom").replace('ribbon"', "ribbon\u2019"),
    "key": STRAIGHT.replace('"the lq"', "\u201cthe lq\u201d"),
    "no-break": STRAIGHT.replace(" = ", "\u00a0=\u202f").replace("\nuri", "\n\u00a0\u200buri"),
    "fenced": f"```toml\n{STRAIGHT}```\n",
}


@pytest.mark.parametrize("text", PASTED.values(), ids=PASTED)
def test_a_bench_file_pasted_from_a_web_page_means_the_same(tmp_path, text):
    straight = load_bench(write_bench(tmp_path, STRAIGHT))
    assert straight.printers["the lq"].uri == "serial:/dev/ttyUSB1?baud=19200"
    assert straight.scanner.uri == f"folder:{tmp_path}/Scans"
    assert load_bench(write_bench(tmp_path, text)) == straight


def test_only_a_port_is_taken_for_one(tmp_path):
    (tmp_path / "link").symlink_to("/dev/null")
    ports = ["/dev/cu.usbserial-10", f"{tmp_path}/link"]
    assert [*map(printer_uri, ports)] == [f"serial:{port}" for port in ports]
    others = ["/dev/usb/lp0", f"{tmp_path}/job.ps", "lpd://host/dev"]
    assert [*map(printer_uri, others)] == others


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("/dev/ttyUSB0?buad=9600", "unknown option 'buad'"),
        ("serial:/dev/ttyUSB0?flow=fast", "flow cannot be 'fast'"),
        ("rfc2217://127.0.0.1", "names no port"),
        ("lpd://127.0.0.1", "names no queue"),
        ("cups://127.0.0.1/lw?contimeout=soon", "must be a number"),
        ("socket://127.0.0.1?waiteof=maybe", "waiteof cannot be"),
        ("usb://printer", "names no device"),
        ("file:", "names no file"),
        ("pap://Studio", "names no link"),
        ("ttyUSB0", "must start with"),
        ("virtual:cable", "cannot put a virtual printer"),
    ],
)
def test_a_dry_run_checks_the_uri_and_its_options(tmp_path, uri, message):
    done = inkproof("run", "--bench", write_bench(tmp_path, printer(uri=uri)), "--dry-run")
    assert (done.exit_code, "printers.lw: " in done.stderr) == (2, True)
    assert message in done.stderr


def test_a_runs_id_serves_wherever_a_run_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with new_run(tmp_path / "runs") as wanted, new_run(tmp_path / "runs"):
        run_id = wanted.run.id
    for typed in (run_id, run_id.lower(), f"{run_id}-3", f"runs/{run_id}"):
        listed = json.loads(inkproof("history", typed, "--json").stdout)
        assert [run["id"] for run in listed["runs"]] == [run_id]
    assert inkproof("report", run_id).stdout == f"runs/{wanted.path.name}/report.html\n"
    assert inkproof("export", run_id).exit_code == 0
    (tmp_path / "runs").rename("kept")
    assert f"there is no run {run_id} in runs or ." in inkproof("report", run_id).stderr
    bench = write_bench(tmp_path, printer())
    done = inkproof("run", "--bench", bench, "--resume", run_id, "--out", "kept")
    assert f"kept/{wanted.path.name}" in done.stderr


def test_a_locked_printer_says_at_once_who_holds_it(tmp_path):
    uri, told, heard = f"file:{tmp_path}/job", [], threading.Event()

    def wait():
        with device_held(uri, 60, lambda news: (told.append(news), heard.set())):
            told.append("taken")

    waiting = threading.Thread(target=wait)
    with device_held(uri, 0):
        with pytest.raises(BenchError, match=f"process {os.getpid()}, since"), device_held(uri, 0):
            pass
        waiting.start()
        assert heard.wait(30)
    waiting.join()
    assert (f"process {os.getpid()}" in told[0], told[1:]) == (True, ["taken"])
