"""The whole catalogue through Apple's own drivers. Only `make test-apple` runs these."""

import os

import pytest

from inkproof.harness.printers.laserwriter.serial_channel import sendable
from inkproof.lab.records.folder import read_run
from support.apple import DRIVERS, Collection, MissingError, run_catalogue


@pytest.fixture(scope="module")
def collection():
    folder = os.environ.get("INKPROOF_APPLE", "")
    if not os.path.isdir(os.path.expanduser(folder)):
        pytest.exit("name the folder with your emulators, ROMs and disks: APPLE=FOLDER", 2)
    return Collection(folder)


def test_at_least_one_driver_can_be_run(collection, tmp_path):
    lacks = []
    for driver in DRIVERS:
        try:
            collection.bench(driver, tmp_path)
        except MissingError as lack:
            lacks.append(str(lack))
    assert len(lacks) < len(DRIVERS), "\n".join(lacks)


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_catalogue_is_printed_and_matches_its_model(collection, driver, tmp_path):
    try:
        bench = collection.bench(driver, tmp_path)
    except MissingError as lack:
        pytest.skip(str(lack))
    done = run_catalogue(bench)
    assert done.returncode == 0, done.stdout + done.stderr
    folder = read_run(tmp_path / "runs")
    (unit,) = folder.run.units
    assert (unit.fault, unit.totals()["pending"], unit.evidence.driver) == (None, 0, "macintosh")
    assert f"{unit.driver} {unit.driver_version.rpartition('-')[2]}".lower() == driver.lower()
    assert not [scan.problem for sheet in unit.sheets() for scan in sheet.scans if scan.problem]
    for job in unit.jobs:
        if job.file and job.file.endswith(".ps"):
            assert sendable(folder.read(job.file)) == folder.read(job.file)
