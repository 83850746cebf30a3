"""What is wrong with a whole page is said once."""

import json
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.page import Page
from inkproof.harness.printers import printer_model
from inkproof.lab.records.folder import read_run
from inkproof.lab.validation import dots
from inkproof.lab.validation.placing import true_dpi
from support import outside_emulator
from support.benches import SIMULATED, inkproof, printer, write_bench

CHOSEN = "dashed-line or cm-icc-profile or limit-regions or iw-double-width or iw-tab-added"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    place = tmp_path_factory.mktemp("run")
    bench = write_bench(place, printer("<ii>", "imagewriter-ii"), SIMULATED)
    inkproof("run", "--bench", bench, "--out", place / "runs", "-k", CHOSEN)
    return read_run(place / "runs").path


def validate(run, out, way):
    program = shlex.join([sys.executable, outside_emulator.__file__])
    emulator = f"{program} {{job}} {{out}}/ {{printer}} {way}"
    done = inkproof("validate", run, "--json", "--out", out, "--emulator", emulator)
    found = json.loads(done.stdout)
    odd = {one["probe"]: one["verdict"] for one in found["probes"] if one["verdict"] != "match"}
    return done.exit_code, odd, {one["subject"]: one["text"] for one in found["findings"]}


@pytest.mark.parametrize("way", ["288 square", "720 bare"])
def test_the_right_dots_in_another_shape_pass_with_one_note(run, tmp_path, way):
    status, odd, findings = validate(run, tmp_path, way)
    assert (status, odd, [*findings]) == (0, {}, ["dots"])


def test_a_coarse_page_is_one_note_and_no_failure(run, tmp_path):
    _, odd, findings = validate(run, tmp_path, "144 square")
    assert ("differs" in odd.values(), [*findings]) == (False, ["coarse"])


def test_a_fault_still_shows_through_other_dots(run, tmp_path):
    status, odd, _ = validate(run, tmp_path, "288 square gapped")
    assert (status, odd["dashed-line"], "cm-icc-profile" in odd) == (1, "differs", False)


@pytest.mark.parametrize(
    ("fault", "said"), [("short", "feeds 10% short"), ("narrow", "prints 10% narrow")]
)
def test_a_wrong_scale_fails_with_that_reason_alone(run, tmp_path, fault, said):
    status, odd, findings = validate(run, tmp_path, f"288 round {fault}")
    assert (status, "differs" in odd.values(), [*findings]) == (1, False, ["scale"])
    assert said in findings["scale"]


def test_lost_marks_are_named_the_rest_is_judged_and_all_is_written_down(run, tmp_path):
    status, odd, findings = validate(run, tmp_path, "288 round cut")
    assert (status, odd, [*findings]) == (1, {}, ["marks", "margins"])
    assert "the top left, top middle and top right marks" in findings["marks"]
    (suite,) = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert [suite.get(name) for name in ("name", "tests", "failures")] == ["<ii>", "6", "1"]
    assert suite.find("testcase/failure").get("message") == findings["marks"]
    report, pages = (tmp_path / "report.html").read_text(), [*tmp_path.glob("pages/*.png")]
    assert (len(pages), findings["marks"] in report, "<ii>" in report) == (2, True, False)
    assert all(f'src="{Path("pages", page.name)}"' in report for page in pages)


@pytest.mark.parametrize(
    ("shape", "stated", "true"),
    [
        ((3168, 2448), (96, 96), (288, 288)),
        ((1584, 1152), (72, 72), (144, 144)),
        ((1584, 1360), (160, 144), (160, 144)),
        ((2000, 2550), (300, 300), (300, 300)),
        ((6337, 5761), (300, 300), None),
    ],
)
def test_a_pages_resolution_follows_from_its_shape_where_it_can(shape, stated, true):
    assert true_dpi(Page(np.zeros(shape, np.uint8), stated), LETTER, 576) == true


def test_pure_inks_are_taken_for_the_ribbons_and_one_is_not_taken_for_another():
    model = printer_model("imagewriter-ii")
    pure = np.array([[(255, 0, 255), (0, 255, 255), (255, 255, 0), (90, 90, 90)]], np.uint8)
    ribbon = np.array([[*map(model.inks.get, ("magenta", "cyan", "yellow")), (90, 90, 90)]])
    painted = dots.in_our_inks(pure, model)
    assert np.abs(painted - ribbon).max() <= 1
    assert not dots.same_inks(painted, np.roll(painted, 1, axis=1))
