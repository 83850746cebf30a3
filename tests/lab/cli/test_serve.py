import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pypdfium2
import pytest
from click.testing import CliRunner

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.cli import main
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.virtual import virtual_printer
from support.apple_habits import as_laserwriter_5

DOTS = b"\x1bG0256" + bytes(range(256)) + b"\r\f"


@contextmanager
def serving(name, place, out, *options):
    """Yields the process and its URI, and expects it to stop after one job."""
    command = [sys.executable, "-c", "from inkproof.lab.cli import main; main()", "serve"]
    command += ["--printer", name, "--on", place, "--out", out, "--jobs", "1", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            word, uri = server.stdout.readline().split()
            assert word == "ready"
            yield server, uri
            assert server.wait(60) == 0
        finally:
            server.kill()


def test_it_saves_a_job_and_its_pages_beside_earlier_ones_then_stops(tmp_path):
    (tmp_path / "job-1.bin").write_bytes(b"earlier")
    with serving("laserwriter", "pty", tmp_path) as (_, uri):
        assert print_job(b"showpage showpage", printer_model("laserwriter"), uri).pages_after == 2
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["job-1.bin", "job-2-page-1.png", "job-2-page-2.png", "job-2.bin", "job-2.pdf"]
    sizes = [page.get_size() for page in pypdfium2.PdfDocument(tmp_path / "job-2.pdf")]
    assert sizes == [(612, 792)] * 2
    assert b"showpage showpage" in (tmp_path / "job-2.bin").read_bytes()


@pytest.mark.parametrize(
    ("job", "why"),
    [
        (
            b"%!PS-Adobe-3.0 Query\n%%Pages: 1\noops",
            "error undefined (offending command: oops)",
        ),
        (b"0 0 moveto", "never asked for a page"),
    ],
)
def test_it_says_why_a_job_gave_no_page(tmp_path, job, why):
    with serving("laserwriter", "pty", tmp_path) as (server, uri):
        print_job(job, printer_model("laserwriter"), uri)
        assert why in server.stdout.readline()


def test_a_macintoshs_document_is_saved_and_forwarded_with_its_dictionary(tmp_path):
    options = "--jobs", "2", "--forward", f"file:{tmp_path}/forwarded"
    with serving("laserwriter", "virtual:pap", tmp_path, *options) as (server, uri):
        assert as_laserwriter_5(b"showpage", uri) == 0
        assert "only left definitions" in server.stdout.readline()
    whole = (tmp_path / "job-2.ps").read_bytes()
    assert (tmp_path / "forwarded").read_bytes() == whole
    assert len(emulate(whole, printer_model("laserwriter"), LETTER).pages) == 1


@pytest.mark.parametrize("place", ["pty", "lpd://127.0.0.1:0/lp"])
def test_it_comes_on_line_at_a_signal_and_forwards_the_job(tmp_path, place):
    options = "--offline", "--forward", f"file:{tmp_path}/forwarded"
    with serving("imagewriter-ii", place, tmp_path, *options) as (server, uri):
        server.send_signal(signal.SIGUSR1)
        print_job(DOTS, printer_model("imagewriter-ii"), uri, raw=True)
    assert (tmp_path / "job-1.bin").read_bytes() == (tmp_path / "forwarded").read_bytes() == DOTS
    assert (tmp_path / "job-1-page-1.png").exists()


def test_it_answers_on_a_port_that_is_already_there(tmp_path):
    host, port = os.openpty()
    with serving("laserwriter", f"serial:{os.ttyname(port)}", tmp_path):
        os.write(host, b"6 7 mul = showpage\x04")
        assert select.select([host], [], [], 60)[0]
        assert os.read(host, 2) == b"42"
    os.close(host)
    os.close(port)


def test_on_pap_it_passes_the_conversation_on_and_stays_until_the_client_has_done(tmp_path):
    model = printer_model("laserwriter")
    with virtual_printer(model, "virtual:pap", LETTER) as far:
        print_job(b"showpage", model, far.uri)
        with serving("laserwriter", "virtual:pap", tmp_path, "--forward", far.uri) as (_, uri):
            receipt = print_job(b"showpage", model, uri)
        assert (receipt.pages_before, receipt.pages_after, len(far.take_pages())) == (1, 2, 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "job-1-page-1.png",
        "job-1.bin",
        "job-1.pdf",
    ]


def test_a_folder_that_cannot_be_written_is_refused_before_any_client_comes(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)  # Root may always.
    monkeypatch.setattr(signal, "signal", lambda *handler: None)
    monkeypatch.setattr("inkproof.lab.cli.serve._arrivals", lambda *sources: iter(()))
    arguments = ["serve", "--printer", "imagewriter", "--on", "pty", "--out", str(tmp_path)]
    result = CliRunner().invoke(main, arguments)
    assert (result.exit_code, result.stdout, "cannot write in" in result.stderr) == (2, "", True)
