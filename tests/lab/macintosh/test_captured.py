"""Jobs as drivers send them: through the spooler, and in place of a scan."""

import json

import pytest

from inkproof.fixtures import survey
from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.printers.laserwriter.serial_channel import check_harmless
from inkproof.harness.quickdraw.operations import PatternRole, SetPattern
from inkproof.lab.macintosh.spooler import Spool
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.lab.records.folder import read_run
from support.benches import inkproof, printer, write_bench

LASERWRITER = printer_model("laserwriter")


def test_what_a_driver_leaves_in_the_printer_becomes_part_of_its_document():
    spool = Spool(LASERWRITER, LETTER)
    query = b"%!PS-Adobe-2.0 Query\r/md where { pop (1) } { (0) } ifelse = flush\r"
    prep = b"0 serverdict begin exitserver\r(loading) = /md 1 dict def md /o {showpage} put\r"
    assert spool.take(query) == ["0"]
    assert spool.take(prep) == ["%%[ exitserver: permanent state may be changed ]%%", "loading"]
    assert (spool.take(query), spool.document) == (["1"], b"")
    assert spool.take(b"/#copies 256 def md begin o end\r") == []
    check_harmless(spool.document)
    done = emulate(spool.document, LASERWRITER, LETTER)
    assert (len(done.pages), done.error) == (1, None)


def test_a_querys_error_is_answered_and_a_documents_is_kept_for_the_run():
    spool = Spool(LASERWRITER, LETTER)
    assert "undefined" in spool.take(b"%!PS-Adobe-2.0 Query\nnonsense\n")[0]
    assert spool.take(b"%!\nrubbish showpage\n") == []
    assert spool.document == b"%!\nrubbish showpage\n"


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
