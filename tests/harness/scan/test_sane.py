"""A script stands in for scanimage, to have options that SANE's own test back ends lack."""

import os
import subprocess
import time
from functools import partial

import pytest

from inkproof.harness.errors import BenchError
from inkproof.harness.scan.sane import SaneScanner

SCANIMAGE = """#!/bin/sh
case "$*" in
*--all-options*)
    case "$*" in *--source=ADF*) length=355.6 ;; *) length=297 ;; esac
    echo "    --mode Black & White|Gray[Error Diffusion]|True Gray|24bit Color [24bit Color]"
    echo "    --source FlatBed|ADF [FlatBed]"
    echo "    --resolution 100|300dpi [inactive]"
    echo "    -y 0..${length}mm (in steps of 0.1) [297]" ;;
*) echo "$*" > 001.tiff ;;
esac
"""
STUCK_ON_CLOSING = """#!/bin/sh
case "$*" in *--all-options*) exit ;; esac
{deed}
echo "Batch terminated, 1 page scanned" >&2
exec sleep 600
"""
SLOW = """#!/bin/sh
trap 'echo > cancelled; exit 2' TERM
echo > started
while :; do sleep 0.05; done
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    (tmp_path / "scanimage").touch(0o755)
    return (tmp_path / "scanimage").write_text


def test_settings_are_true_grey_active_and_within_the_feeders_limits(install, tmp_path):
    install(SCANIMAGE)
    scanner = SaneScanner.at("sane:stand-in?source=feeder")
    (sheet,) = scanner.scan(tmp_path, dpi=300, colour=False, seconds=60)
    assert "stand-in --source=ADF --mode=True Gray -y355.6 --format" in sheet.read_text()


def test_an_interrupted_scan_is_cancelled_and_not_killed(install, tmp_path, monkeypatch):
    def interrupt(child, timeout):
        deadline = time.monotonic() + 60
        while not (tmp_path / "started").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        raise KeyboardInterrupt

    install(SLOW)
    monkeypatch.setattr(subprocess.Popen, "communicate", interrupt)
    with pytest.raises(KeyboardInterrupt):
        SaneScanner("stand-in").offers()
    assert (tmp_path / "cancelled").exists()


def test_a_back_end_that_hangs_on_closing_loses_neither_sheet_nor_cause(
    install, tmp_path, monkeypatch
):
    monkeypatch.setattr("inkproof.harness.scan.sane._PARKING_SECONDS", 0)
    scan = partial(SaneScanner("stand-in").scan, tmp_path, dpi=300, colour=False, seconds=60)
    install(STUCK_ON_CLOSING.format(deed="echo > 001.tiff"))
    assert scan() == [tmp_path / "001.tiff"]
    jam = "echo 'scanimage: sane_read: Document feeder jammed' >&2"
    install(STUCK_ON_CLOSING.format(deed=jam))
    with pytest.raises(BenchError, match="feeder is jammed"):
        scan()


@pytest.mark.parametrize(
    "name",
    [
        "hpaio:/usb/Deskjet_F4200_series?serial=CN8AB1C2D305BR",
        "hpaio:/net/Officejet_Pro_8600?ip=192.0.2.7&queue=false",
        "hpaio:/net/HP_LaserJet_M1536dnf_MFP?zc=NPI1A2B3C",
        "net:shed:hpaio:/par/OfficeJet_G85?device=/dev/parport0",
    ],
)
def test_an_hp_name_can_be_pasted_as_scanimage_lists_it(name):
    assert SaneScanner.at(f"sane:{name}") == SaneScanner(name)
    with_options = SaneScanner(name, (("source", "ADF"), ("mode", "Gray")))
    for start in (f"{name}?", f"{name}&", name.replace("?", "%3F") + "?"):
        assert SaneScanner.at(f"sane:{start}source=ADF&mode=Gray") == with_options
