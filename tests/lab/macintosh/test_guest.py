"""The assembled application itself, on a 68000 whose Toolbox is a test double."""

import shutil
import subprocess
from pathlib import Path

import pytest

from inkproof.harness.drivers import Placement
from inkproof.harness.geometry import A4, LEGAL, LETTER
from inkproof.harness.quickdraw import Canvas, write_pict
from inkproof.lab.macintosh.application import (
    APPLICATION,
    PRINT_RECORD,
    RESULTS,
    guest_code,
    printing_files,
    recorder,
)
from inkproof.lab.macintosh.results import Results, parse_results
from inkproof.lab.macintosh.workload import workload_of
from support import toolbox_printing as printing
from support.data import need
from support.toolbox import MINIVMAC_VARIABLES, Toolbox
from support.toolbox_printing import JOB_CHOICE, STYLE_CHOICE


def block(width):
    canvas = Canvas(100, 50)
    canvas.rect((0, 0, width, 10))
    return canvas.picture


def drawn(width, box=(0, 0, 100, 50)):
    return write_pict(block(width))[512:], box


JOBS = [
    [[Placement(block(1))]],
    [[Placement(block(2)), Placement(block(3), 8, 68, 0.5)], [Placement(block(4))]],
    [[Placement(block(5))]],
]
PRINTED = [[[drawn(1)]], [[drawn(2), drawn(3, (8, 68, 58, 93))], [drawn(4)]], [[drawn(5)]]]


def macintosh(folder=None, shut_down=True, printer=None, paper=None, **options):
    application = printing_files(workload_of(JOBS), paper, shut_down=shut_down, **options)[
        APPLICATION
    ]
    return Toolbox(application.resource, folder, printer)


def results(mac):
    return parse_results(mac.files.on_disk[RESULTS])._replace(paper=None, colour=None)


@pytest.mark.parametrize(("rom", "colour"), [(0x7FFF, False), (0xFFFF, False), (0x3FFF, True)])
def test_it_says_whether_there_is_color_quickdraw(rom, colour):
    mac = macintosh()
    mac.rom85 = rom
    assert parse_results(mac.run().files.on_disk[RESULTS]).colour is colour


def test_the_code_that_ships_is_the_source_assembled(tmp_path):
    need(shutil.which("m68k-linux-gnu-as"), "binutils-m68k-linux-gnu is not installed")
    tool = Path(__file__).parents[3] / "tools" / "assemble-guest"
    subprocess.run([tool, tmp_path / "guest.txt"], check=True, timeout=60)
    assert bytes.fromhex((tmp_path / "guest.txt").read_text()) == guest_code()


@pytest.mark.parametrize(("doc_loop", "spooled"), [(0, 0), (1, 3), (2, 0)])
def test_every_page_is_printed_whether_or_not_the_driver_spools(doc_loop, spooled):
    mac = macintosh({RESULTS: b"an earlier run's results, which are longer\r"}, shut_down=False)
    mac.printing.doc_loop = doc_loop
    mac.run()
    assert mac.printing.printed == PRINTED
    assert mac.calls.count("PrPicFile") == spooled
    assert mac.files.on_disk[RESULTS] == b"start\r1 0\r2 0\r3 0\rend\r"
    assert not [key for key in mac.loaded.values() if key[0] == b"PICT"]
    assert not {"PrStlDialog", "PrJobDialog"} & set(mac.calls)


@pytest.mark.parametrize(
    ("routine", "error"),
    [
        ("PrOpen", -43),
        ("PrOpenDoc", -4101),
        ("PrOpenPage", 128),
        ("DrawPicture", -108),
        ("PrClosePage", -32768),
        ("PrCloseDoc", -8133),
        ("PrPicFile", -27),
    ],
)
def test_an_error_is_noted_and_the_next_job_goes_on(routine, error):
    mac = macintosh()
    mac.printing.doc_loop, mac.printing.failures = 1, {(2, routine): error}
    assert results(mac.run()) == Results(True, (0, error, 0), True)
    assert mac.printing.printed == [PRINTED[0], PRINTED[2]]


def test_a_picture_that_cannot_be_loaded_fails_its_job():
    mac = macintosh()
    del mac.resources[b"PICT", 130]
    assert results(mac.run()).errors == (0, -192, 0)


@pytest.mark.parametrize(
    ("lack", "error"),
    [({"handles_left": 0}, -108), ({"handles_left": 1}, -108), ({"has_printing": False}, -4)],
)
def test_a_macintosh_that_cannot_print_says_so(lack, error):
    mac = macintosh()
    vars(mac).update(lack)
    assert results(mac.run()) == Results(True, (error,), True)


def test_each_result_is_on_the_disk_before_the_next_job():
    seen = []
    mac = macintosh(printer=lambda _: seen.append(results(mac)))
    mac.run()
    assert seen == [Results(True, (0,) * done, False) for done in range(3)]


def test_a_locked_disk_prints_without_results():
    mac = macintosh({RESULTS: b""})
    mac.files.locked = True
    assert mac.run().printing.printed == PRINTED
    assert "Write" not in mac.calls


@pytest.mark.parametrize(
    ("shut_down", "variables", "ending", "call"),
    [
        (True, MINIVMAC_VARIABLES, "shut down", (0x5B17, 1, 8, 0)),
        (True, 0xDEADBEEF, "shut down", None),
        (True, MINIVMAC_VARIABLES + 1, "shut down", None),
        (True, MINIVMAC_VARIABLES + 64, "shut down", None),
        (True, 0, "shut down", None),
        (False, MINIVMAC_VARIABLES, "quit", None),
    ],
)
def test_only_mini_vmac_is_told_to_quit(shut_down, variables, ending, call):
    mac = macintosh(shut_down=shut_down)
    mac.sony_variables = variables
    mac.run()
    assert (mac.ending, mac.minivmac_call) == (ending, call)


def test_a_record_saved_from_the_dialogs_serves_every_job():
    asked = Toolbox(recorder().resource).run()
    assert (asked.ending, results(asked).errors) == ("quit", (0,))
    mac = macintosh({PRINT_RECORD: asked.files.on_disk[PRINT_RECORD]}).run()
    choices = [bytes([one[STYLE_CHOICE], one[JOB_CHOICE]]) for one in mac.printing.records]
    assert choices == [b"SJ"] * 3
    assert "PrintDefault" not in mac.calls


def test_a_record_that_is_cut_off_is_not_used():
    mac = macintosh({PRINT_RECORD: b"\0\3"}).run()
    assert mac.calls.count("PrintDefault") == 3


@pytest.mark.parametrize("dialog", ["PrStlDialog", "PrJobDialog"])
def test_a_cancelled_dialog_keeps_the_earlier_record(dialog):
    mac = Toolbox(recorder().resource, {PRINT_RECORD: b"earlier"})
    mac.printing.cancels = {dialog}
    assert results(mac.run()).errors == (128,)
    assert mac.files.on_disk[PRINT_RECORD] == b"earlier"


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("2f3c1800040c", "2f3c1800040d", "unknown selector"),
        ("2f0a42a72f3c10000808", "2f0a42672f3c10000808", None),
        ("a9a3", "4e71", None),
    ],
    ids=["a selector", "an argument's size", "the stack's balance"],
)
def test_the_double_catches_a_wrong_call(right, wrong, complaint):
    mac = macintosh()
    code = mac.resources[b"CODE", 1]
    assert code.count(bytes.fromhex(right)) == 1
    mac.resources[b"CODE", 1] = code.replace(bytes.fromhex(right), bytes.fromhex(wrong))
    with pytest.raises((AssertionError, KeyError), match=complaint):
        assert mac.run().ending != "bomb"


@pytest.mark.parametrize("device", [printing.IMAGEWRITER, printing.IMAGEWRITER_LQ, 3])
@pytest.mark.parametrize("paper", [LETTER, A4, LEGAL])
def test_the_print_record_gets_the_paper_and_an_imagewriters_true_size_at_best(device, paper):
    mac = macintosh(paper=paper)
    mac.printing.device = device
    said = parse_results(mac.run().files.on_disk[RESULTS]).paper
    assert said == pytest.approx((paper.width, paper.height), abs=2)
    flags = {record[printing.DEVICE + 1] for record in mac.printing.records}
    assert flags == {printing.PORTRAIT if device == 3 else 7}


def test_laserwriter_8_learns_its_printer_from_its_part_of_the_chooser():
    for chooser, errors in ((False, (-39,) * 3), (True, (0,) * 3)):
        mac = macintosh(chooser=chooser)
        mac.printing.knows_printer = False
        assert results(mac.run()).errors == errors


def test_an_alert_is_quoted_before_it_waits():
    mac = macintosh(printer=lambda _: mac.alert(b"^1 \xd2^0\xd3\rend\r1 0\r", b"Lab", b"No"))
    assert mac.run().ending == "dialog"
    assert results(mac) == Results(True, stoppage='the alert "No “Lab” end 1 0"')


@pytest.mark.parametrize("by_trap", [True, False])
def test_a_system_error_is_noted_before_the_bomb(by_trap):
    mac = macintosh(printer=lambda _: mac.bomb(25, by_trap))
    assert mac.run().ending == "bomb"
    assert results(mac).stoppage == "system error 25 (out of memory)"


@pytest.mark.parametrize(
    ("instruction", "said"), [("4afc", "3 (illegal instruction)"), ("80c7", "4 (division by zero)")]
)
def test_an_exception_is_noted_with_its_id(instruction, said):
    mac = macintosh()
    code, drawing = mac.resources[b"CODE", 1], bytes.fromhex("a8f6a9a3")
    mac.resources[b"CODE", 1] = code.replace(drawing, bytes.fromhex(f"7e00{instruction}"))
    assert (mac.run().ending, results(mac).stoppage) == ("bomb", f"system error {said}")


def test_the_notices_that_share_the_bombs_routine_are_no_errors():
    assert parse_results(b"start\rsystem error 30\r\r1 0\r") == Results(True, (0,))


def test_a_real_macintosh_is_left_unpatched():
    assert "SetToolTrapAddress" not in macintosh(shut_down=False).run().calls
