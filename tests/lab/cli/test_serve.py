import subprocess
import sys

from inkproof.harness.printers import printer_model
from inkproof.lab.printing import print_job


def test_it_saves_a_job_and_its_pages_beside_earlier_ones_then_stops(tmp_path):
    (tmp_path / "job-1.bin").write_bytes(b"earlier")
    command = [sys.executable, "-c", "from inkproof.lab.cli import main; main()", "serve"]
    options = ["--printer", "laserwriter", "--on", "pty", "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(command + options, stdout=subprocess.PIPE, text=True) as server:
        try:
            word, uri = server.stdout.readline().split()
            receipt = print_job(b"showpage showpage", printer_model("laserwriter"), uri)
            assert (word, receipt.pages_after, server.wait(30)) == ("ready", 2, 0)
        finally:
            server.kill()
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["job-1.bin", "job-2-page-1.png", "job-2-page-2.png", "job-2.bin"]
    assert b"showpage showpage" in (tmp_path / "job-2.bin").read_bytes()
