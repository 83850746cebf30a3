"""Files that others made. They stay outside the project."""

import os
from pathlib import Path

import pytest

_CHECKOUT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("INKPROOF_DATA", _CHECKOUT.parent / "shared" / "data"))


def need(present, reason):
    """Skips without something optional, except in CI, where a skip would hide a gap."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def data_path(name):
    path = DATA / name
    need(path.exists(), f"{path} is absent; set INKPROOF_DATA to the folder of sample files")
    return path


def data_names(folder, pattern):
    """Names to parametrize by. With no data, one name stays, so that the skip is seen."""
    names = sorted(f"{folder}/{path.name}" for path in (DATA / folder).glob(pattern))
    return names or [f"{folder}/{pattern}"]
