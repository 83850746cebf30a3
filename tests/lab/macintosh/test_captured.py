"""Jobs as drivers send them: to the printer that catches them, and in place of a scan."""

import json
import re
import subprocess
from contextlib import closing

import pytest

from inkproof.fixtures import survey
from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, family_of, printer_model
from inkproof.harness.printers.laserwriter.serial_channel import sendable
from inkproof.harness.quickdraw.operations import PatternRole, SetPattern
from inkproof.lab.macintosh.catching import catching
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.records.folder import read_run
from inkproof.transports.appletalk import PapLink
from support import apple_habits
from support.benches import inkproof, printer, write_bench
from support.data import data_path

LASERWRITER = printer_model("laserwriter")


def caught(send, *jobs):
    with catching(LASERWRITER, LETTER, "pap") as catch:
        errors = [send(job, catch.uri) for job in jobs]
    return catch, errors


@pytest.mark.parametrize("send", [apple_habits.as_laserwriter_5, apple_habits.as_laserwriter_8])
def test_each_document_prints_anywhere_and_changes_nothing(send):
    catch, errors = caught(send, b"/#copies 256 def showpage", b"showpage showpage")
    assert (catch.trouble, errors) == (None, [0, 0])
    for pages, document in enumerate(catch.documents, 1):
        assert sendable(document) == document
        assert re.match(rb"%!PS-Adobe-\d.0\r", document)
        assert not re.search(rb"Query|setdefaulttimeouts|flushfile", document)
        plain = ["gs", "-q", "-dBATCH", "-dNOPAUSE", "-sDEVICE=bbox", "-"]
        said = subprocess.run(plain, input=document, capture_output=True, timeout=60, check=True)
        assert said.stderr.count(b"%%BoundingBox") == pages
        done = emulate(document, LASERWRITER, LETTER, (18, 18))
        assert (len(done.pages), done.error) == (pages, None)
    assert len(catch.documents) == 2


def test_a_document_is_kept_whole_past_an_error_that_the_real_printer_may_not_have():
    job = b"rubbish\r" + b"% more\r" * 20_000 + b"showpage"
    catch, errors = caught(apple_habits.as_laserwriter_5, job)
    assert (errors, job in catch.documents[0]) == ([0], True)


def test_an_error_in_the_drivers_preamble_is_the_benchs_fault():
    def send(job, uri):
        with closing(PapLink(uri)) as link:
            return apple_habits.Pap(link).end(job)

    catch, (said,) = caught(send, b"%!PS-Adobe-2.0 Query\rnonsense\r")
    assert (catch.documents, b"undefined" in said) == ([], True)
    assert "could not run the driver's preamble: undefined" in catch.trouble


def test_a_patch_is_left_out_of_a_document_that_brings_its_own_dictionary():
    named = b'%%BeginProcSet: "(Dict)" 71 0\r'
    patch, document = b"%!\r" + named + b"0 exitserver patch\r", b"%!\r" + named + b"showpage\r"
    assert family_of(LASERWRITER).portable(document, [patch]) == document


@pytest.mark.parametrize(
    ("job", "plain"),
    [
        (b"(\xe9\\\xe9\\\\\xe9 % \4) % \xa9 (\n", rb"(\351\351\\\351 % \004) % ? (" + b"\n"),
        (b"% \xa9\nimage \xff(\xfe)", b"% \xa9\nimage \xff(\xfe)"),
    ],
)
def test_text_is_made_fit_for_a_serial_line_and_binary_data_is_left_alone(job, plain):
    assert family_of(LASERWRITER).portable(job) == plain


def test_identify_reads_the_whole_of_a_job_from_apples_imagewriter_driver():
    job = data_path("apple-drivers/imagewriter-2.7-survey.prn")
    done = inkproof("identify", job, "--json", "--printer", "imagewriter-ii", "--paper", "a4")
    assert done.exit_code == 0, done.output
    assert json.loads(done.stdout)["comments"]["TextBegin"] == "ignored"


def test_the_survey_sets_no_pen_pattern_which_executor_would_garble():
    patterns = [one for one in survey.picture().operations if isinstance(one, SetPattern)]
    assert {one.role for one in patterns} == {PatternRole.FILL}


@pytest.mark.parametrize(
    ("name", "options"), [("laserwriter", []), ("imagewriter-lq", ["--printer", "imagewriter-lq"])]
)
def test_identify_reads_a_job(name, options, tmp_path):
    model = printer_model(name)
    job = make_job(
        [[Placement(survey.picture())]], driver_model(name), model, setup_for(model, LETTER)
    )
    (tmp_path / "job-1.bin").write_bytes(job)
    done = inkproof("identify", tmp_path / "job-1.bin", "--json", *options)
    assert name in json.loads(done.stdout)["drivers"]


@pytest.mark.parametrize(
    ("job", "message"), [(b"\x1bT16", "name its --printer"), (b"%!\noops", "no page (undefined")]
)
def test_a_job_that_cannot_be_read_says_why(job, message, tmp_path):
    (tmp_path / "job").write_bytes(job)
    done = inkproof("identify", tmp_path / "job")
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_a_job_is_judged_and_is_never_taken_for_paper(tmp_path):
    runs, job = tmp_path / "runs", tmp_path / "job.ps"
    bench = write_bench(tmp_path, printer(uri=f"file:{job}", more="virtual = false"))
    inkproof("run", "--bench", bench, "--out", runs, "-k", "dashed-stop")
    assert inkproof("judge", job, "--runs", runs).exit_code == 0
    (unit,) = read_run(runs).run.units
    assert unit.evidence.scan == "simulated"
    assert {result.status for result in unit.results()} == {"match"}
