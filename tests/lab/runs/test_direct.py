"""What goes straight to the printer: its own probes, ready jobs and PDFs."""

import json

import pytest
from PIL import Image, ImageDraw

from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.scan.files import load_scans
from inkproof.harness.scan.simulator import simulate_scan
from inkproof.lab.records.folder import read_run
from inkproof.lab.runs import direct
from support.benches import SIMULATED, inkproof, printer, run_pytest, write_bench

II = printer("ii", "imagewriter-ii")
PAGE = (
    "%!\n/Times-Roman findfont 30 scalefont setfont 0 1 14 {{dup 40 mul 90 add exch {step} mul 80 "
    "add exch moveto ({words}) show}} for showpage\n"
)
PAGES = PAGE.format(step=7, words="Pack my box with jugs") + PAGE.format(step=-2, words="Quiz 1984")


def run(place, bench, *arguments):
    path = write_bench(place, *bench)
    return inkproof("run", "--bench", path, "--out", place / "runs", *arguments)


def results(place):
    return {result.probe: result for result in read_run(place / "runs").run.units[0].results()}


def test_a_run_has_only_its_familys_probes_and_names_the_reading_that_it_saw(tmp_path):
    done = run(tmp_path, [II, SIMULATED], "-k", "tabs or unknown-escape or yellow or lw-caps")
    assert done.exit_code == 0, done.output
    found, (unit,) = results(tmp_path), read_run(tmp_path / "runs").run.units
    assert {name.removeprefix("printer-iw-"): one.about for name, one in found.items()} == {
        "unknown-escape": "assumption",
        "tabs": "language",
        "no-tabs": "language",
    }
    assert [*unit.skipped] == ["printer-iw-yellow"]
    reason = found["printer-iw-unknown-escape"].judgement.reason
    assert reason == "the paper shows 'one' (6 letters), as inkproof assumes"


def test_paper_that_shows_a_rival_reading_says_so_and_other_letters_pass(tmp_path, monkeypatch):
    """The paper is made first, by a printer that prints an unknown escape and has other letters."""
    shape = Machine._shape
    with monkeypatch.context() as other:
        other.setitem(Machine._ACTIONS, "unknown", lambda machine, _: machine.unread.insert(2, 72))
        other.setattr(Machine, "_shape", lambda machine, _: shape(machine, ord("E")))
        run(tmp_path, [II], "-k", "unknown-escape or iw-repeat")
    (paper,) = (tmp_path / "runs").glob("*/paper/*.png")
    simulate_scan(load_scans(paper)[0], 3).save(tmp_path / "scan.png")
    assert inkproof("judge", "--runs", tmp_path / "runs", tmp_path / "scan.png").exit_code == 1
    found = results(tmp_path)
    assert found["printer-iw-repeat"].status == "match"
    assert found["printer-iw-unknown-escape"].judgement.reason == (
        "the paper shows 'none' (7 letters), where inkproof assumes 'one' (6 letters)"
    )


def test_a_macintosh_is_not_started_for_them_and_is_no_evidence(tmp_path):
    mac = 'driver = { runner = "command", command = ["false", "{disk}", "{printer}"] }'
    done = run(tmp_path, [printer("ii", "imagewriter-ii", more=mac), SIMULATED], "-k", "iw-cancel")
    assert (done.exit_code, "Macintosh" in done.output) == (0, False), done.output
    folder = read_run(tmp_path / "runs")
    (unit,) = folder.run.units
    assert (unit.evidence.driver, unit.jobs[0].disk) == ("model", None)
    assert b"\x1bT99\x1br\n" in folder.read(unit.jobs[0].file)[:40]


def test_pytest_has_a_case_for_each_probe_of_the_printers_own_family(tmp_path):
    bench = write_bench(tmp_path, printer("sw", "stylewriter-ii"), SIMULATED)
    chosen = "printer and (seams or mixtures or iw-tabs)"
    done = run_pytest(tmp_path, "--bench", bench, "-k", chosen, "--junitxml=out.xml")
    assert " 1 passed, 1 skipped" in done.stdout, done.stdout
    assert '"evidence_driver" value="none"' in (tmp_path / "out.xml").read_text()


def test_the_pages_of_a_ready_job_are_told_apart_by_their_content(tmp_path):
    (job := tmp_path / "two.ps").write_text(PAGES)
    run(tmp_path, [printer()], job)
    first, second = (load_scans(one)[0] for one in sorted(tmp_path.glob("runs/*/paper/*")))
    smudged = second.pixels.copy()
    smudged[1500:1560, 1500:1700] = 0
    simulate_scan(type(second)(smudged, second.dpi), 1).save(tmp_path / "a.png")
    simulate_scan(first, 2).save(tmp_path / "b.png")
    done = inkproof("judge", "--runs", tmp_path / "runs", tmp_path / "a.png", tmp_path / "b.png")
    assert done.exit_code == 1, done.output
    found = results(tmp_path)
    assert {name: one.status for name, one in found.items()} == {
        "two.ps, page 1": "match",
        "two.ps, page 2": "differs",
    }
    assert found["two.ps, page 2"].judgement.reason.startswith("extra at (3")


def test_a_pdf_is_printed_judged_and_validated(tmp_path):
    page = Image.new("1", (612, 792), 1)
    for n in range(14):
        ImageDraw.Draw(page).text(
            (60 + 9 * n, 70 + 45 * n), f"Line {n * 37} of a PDF", font_size=30
        )
    page.save(tmp_path / "doc.pdf", resolution=72)
    bench = [printer("sw", "stylewriter-ii"), SIMULATED]
    told = json.loads(run(tmp_path, bench, tmp_path / "doc.pdf", "--dry-run", "--json").stdout)
    assert told["printers"][0]["sheets"] == 1
    done = run(tmp_path, bench, tmp_path / "doc.pdf")
    assert (done.exit_code, results(tmp_path)["doc.pdf"].about) == (0, "page"), done.output
    assert inkproof("validate", tmp_path / "runs", "--out", tmp_path / "out").exit_code == 0


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("%!\nnonsense showpage", "ends in the error undefined"),
        ("%!\n1 pop", "has 0 pages"),
        ("%!\n3 {showpage} repeat", "has 3 pages"),
        ("%!\nserverdict begin 0 exitserver showpage", "for good"),
    ],
)
def test_a_job_that_would_waste_paper_or_harm_is_refused(tmp_path, monkeypatch, job, message):
    monkeypatch.setattr(direct, "_MOST_PAGES", 2)
    (tmp_path / "job.ps").write_text(job)
    done = run(tmp_path, [printer(), SIMULATED], tmp_path / "job.ps")
    assert (done.exit_code, message in done.stderr) == (2, True), done.output
    assert [*tmp_path.glob("runs/*")] == []


@pytest.mark.parametrize(("lost", "status"), [(b"", "match"), (b"fox", "differs")])
def test_a_text_job_is_judged_by_where_its_letters_are(tmp_path, monkeypatch, lost, status):
    words = b"the quick brown dog jumps over a lazy cat by way of 12 old gates".split()
    lines = (b" ".join(words[n % 5 : n % 5 + 3 + n % 7]) + b"\r\n\n" for n in range(20))
    (tmp_path / "job").write_bytes(b"\x1bN\n\n\n\x1bL005" + b"".join(lines) + b"one fox\r\f")
    shape = Machine._shape
    with monkeypatch.context() as other:
        # Another ROM: capitals for our small letters, and nothing for a word that is lost.
        def letter(machine, code):
            gone = lost and machine.paper.position > 1000 and code in lost
            return shape(machine, 0x20 if gone else ord(chr(code).upper()))

        other.setattr(Machine, "_shape", letter)
        run(tmp_path, [II], tmp_path / "job")
    (paper,) = (tmp_path / "runs").glob("*/paper/*.png")
    simulate_scan(load_scans(paper)[0], 3).save(tmp_path / "scan.png")
    done = inkproof("judge", "--runs", tmp_path / "runs", tmp_path / "scan.png")
    assert results(tmp_path)["job"].status == status, done.output
