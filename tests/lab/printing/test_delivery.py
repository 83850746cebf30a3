import pytest

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.printing.delivery import Patience, PrintError, print_job
from inkproof.lab.virtual import Faults, virtual_printer

MODEL = printer_model("laserwriter")
FILLER = b"".join(b"%% line %d of many times the printer's buffer\n" % n for n in range(2000))
PAGE = b"/Symbol findfont 99 scalefont setfont 99 99 moveto (abc) show showpage\n"
NO_WAIT = Patience(paper=0)


def printer_with(**options):
    return virtual_printer(MODEL, "virtual:serial", LETTER, **options)


def test_a_long_job_arrives_intact_and_is_counted(tmp_path):
    job, jobs, steps = PAGE + FILLER + b"statusdict /jobname get = " + PAGE, [], []
    with printer_with(on_job=jobs.append) as printer:
        receipt = print_job(
            job,
            MODEL,
            printer.uri,
            name="Sheet (1",
            wire_log=tmp_path / "wire.log",
            progress=lambda *step: steps.append(step),
        )
        pages = printer.take_pages()
        assert (printer.take_pages(), printer.lost_bytes) == ([], 0)
    assert (receipt.pages_before, receipt.pages_after, receipt.error) == (0, 2, None)
    assert receipt.messages == ["Sheet (1"]
    assert job in jobs[1].data
    assert (pages[1].pixels == emulate(PAGE, MODEL, LETTER).pages[0].pixels).all()
    assert steps == sorted(steps)
    assert steps[-1] == (len(job), len(job))
    log = [line.split(" ", 1)[1] for line in (tmp_path / "wire.log").read_text().splitlines()]
    assert log[:2] == [r"> \x14", r"< %%[ status: idle ]%%\r\n"]


def test_a_postscript_error_is_a_result_and_the_next_job_prints():
    with printer_with() as printer:
        failed = print_job(PAGE + b"0 0 9 9 rectfill\n" + FILLER + PAGE, MODEL, printer.uri)
        after = print_job(PAGE, MODEL, printer.uri)
    assert (failed.error, failed.pages_after) == (("undefined", "rectfill"), 1)
    assert (after.error, after.pages_before, after.pages_after) == (None, 1, 2)


@pytest.mark.parametrize("filler", [b"", FILLER * 9], ids=["job sent", "line stopped"])
@pytest.mark.parametrize(
    ("faults", "cause"),
    [(Faults(paper_out_after_pages=1), "out of paper"), (Faults(jam_after_pages=1), "misfeed")],
)
def test_engine_trouble_is_named_and_the_printer_recovers(faults, cause, filler):
    with printer_with(faults=faults) as printer:
        with pytest.raises(PrintError, match=cause) as caught:
            print_job(PAGE * 3 + filler, MODEL, printer.uri, patience=NO_WAIT)
        assert (caught.value.receipt.pages_before, caught.value.receipt.pages_after) == (0, None)
        assert len(printer.take_pages()) == 1
        printer.attend()
        receipt = print_job(PAGE, MODEL, printer.uri)
        assert (receipt.pages_before, receipt.pages_after, receipt.error) == (1, 2, None)


def test_loading_paper_lets_the_job_finish():
    asked = []
    with printer_with(faults=Faults(paper_out_after_pages=1)) as printer:

        def load_paper(cause):
            asked.append(cause)
            printer.attend()

        receipt = print_job(PAGE * 2 + FILLER + PAGE, MODEL, printer.uri, attention=load_paper)
    assert (asked, receipt.pages_after, receipt.error) == (["out of paper"], 3, None)


@pytest.mark.parametrize(
    ("faults", "patience"),
    [
        (Faults(vanish_after_bytes=9000), Patience()),
        (Faults(silent_after_bytes=9000), Patience(silence=1)),
    ],
)
def test_a_pulled_cable_is_named_and_the_log_survives(faults, patience, tmp_path):
    with printer_with(faults=faults) as printer, pytest.raises(PrintError, match="cable") as caught:
        print_job(FILLER, MODEL, printer.uri, wire_log=tmp_path / "log", patience=patience)
    assert caught.value.receipt.pages_before == 0
    assert caught.value.receipt.seconds > 0
    assert "line 100 of" in (tmp_path / "log").read_text()


def test_an_interrupted_job_does_not_spoil_the_next():
    def interrupt(sent, total):
        if sent > total / 2:
            raise KeyboardInterrupt

    with printer_with() as printer:
        with pytest.raises(KeyboardInterrupt):
            print_job(b"{ " + FILLER + b"}", MODEL, printer.uri, progress=interrupt)
        assert print_job(PAGE, MODEL, printer.uri).pages_after == 1


def test_a_file_gets_the_job_and_nothing_else(tmp_path):
    receipt = print_job(FILLER, MODEL, f"file:{tmp_path}/job.ps")
    assert (tmp_path / "job.ps").read_bytes() == FILLER
    assert (receipt.pages_before, receipt.pages_after) == (None, None)


def test_a_bad_uri_is_bad_input_and_a_missing_port_a_bench_fault(tmp_path):
    with pytest.raises(InputError, match="must start with"):
        print_job(PAGE, MODEL, "printer")
    with pytest.raises(PrintError, match="no such port"):
        print_job(PAGE, MODEL, f"serial:{tmp_path}/tty")
