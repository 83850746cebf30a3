"""The pytest plugin. Every pytest run loads this, so it imports nothing more without --bench."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from inkproof.fixtures.probe import Probe
    from inkproof.lab.plugin.printer import BenchPrinter, Proof
    from inkproof.lab.plugin.session import BenchSession

_SESSION = "inkproof-bench"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("inkproof", "tests on vintage Apple printers")
    group.addoption("--bench", metavar="FILE", type=Path, help="run on the printers of this bench")
    group.addoption(
        "--bench-printer", metavar="NAME", action="append", default=[], help="only this printer"
    )
    group.addoption(
        "--bench-out", metavar="DIR", type=Path, default=Path("runs"), help="where runs are kept"
    )
    group.addoption("--bench-no-prompts", action="store_true", help="ask nothing of a person")


def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> None:
    # Other plugins have a --dry-run, so ours exists only beside --bench.
    if early_config.known_args_namespace.bench is not None:
        parser.getgroup("inkproof").addoption(
            "--dry-run", action="store_true", help="tell the sheets and minutes, and print nothing"
        )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "printer_needs(*capabilities): skip on bench printers that lack one of these"
    )
    if config.getoption("bench") is not None:
        from inkproof.lab.plugin.session import BenchSession

        config.pluginmanager.register(BenchSession(config), _SESSION)


def _session(request: pytest.FixtureRequest) -> "BenchSession":
    session: BenchSession | None = request.config.pluginmanager.get_plugin(_SESSION)
    if session is None:
        pytest.skip("this test prints; give a bench file with --bench")
    return session


@pytest.fixture
def bench_printer(request: pytest.FixtureRequest) -> Iterator["BenchPrinter"]:
    """Each printer of the bench in turn."""
    with _session(request).printer_for(request.node, request.param) as printer:
        yield printer


@pytest.fixture
def probe_result(bench_printer: "BenchPrinter", probe: "Probe") -> "Proof":
    """What came of the test's `probe` parameter. All the selected probes share sheets."""
    return bench_printer.result_of(probe)
