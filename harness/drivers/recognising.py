"""Which model stands for one of Apple's drivers."""

import re
from typing import NamedTuple

from inkproof.harness.drivers.models import DRIVERS, DriverModel

_ANY = 0.0, float("inf")


class _Rule(NamedTuple):
    name: str  # a pattern, sought in the driver's file name
    versions: tuple[float, float]  # from the first, and below the second
    model: str


# The first that fits counts. The StyleWriter II's driver started its numbers again at 1.
_RULES = (
    _Rule(r"laserwriter (ii)?sc|lw sc", _ANY, "laserwriter-sc"),
    _Rule(r"laserwriter (ls|300)|lw ls", _ANY, "laserwriter-ls"),
    _Rule(r"laserwriter 8", _ANY, "laserwriter-8"),
    _Rule(r"laserwriter", (8, _ANY[1]), "laserwriter-8"),
    _Rule(r"laserwriter", _ANY, "laserwriter"),
    _Rule(r"\blq\b", _ANY, "imagewriter-lq"),
    _Rule(r"imagewriter", _ANY, "imagewriter"),
    _Rule(r"stylewriter 1200", _ANY, "stylewriter-2.1"),
    _Rule(r"stylewriter", (2, 3), "stylewriter-2.1"),
    _Rule(r"stylewriter", (6, 7.2), "stylewriter-7.1"),
    _Rule(r"stylewriter", _ANY, "stylewriter"),
)


def model_for(name: str, version: str) -> DriverModel | None:
    """None for a driver that is not Apple's. A version may follow its country, as in B1-7.0."""
    found = re.search(r"(?:^|[-\s])v?(\d+(?:\.\d)?)", version)
    number = float(found[1]) if found else 0
    for rule in _RULES:
        if re.search(rule.name, name.lower()) and rule.versions[0] <= number < rule.versions[1]:
            return DRIVERS[rule.model]
    return None
