"""One test for each probe, on each printer of the bench."""

import pytest

from inkproof.fixtures.printers.catalogue import ALL_PROBES
from inkproof.lab.plugin.printer import Proof


@pytest.mark.parametrize("probe", ALL_PROBES, ids=[probe.name for probe in ALL_PROBES])
def test_probe(probe_result: Proof) -> None:
    if probe_result.verdict != "match":
        pytest.fail(str(probe_result), pytrace=False)
