"""The hooks that act when pytest is given a bench."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import pytest

from inkproof.fixtures.printers.probe import PrinterProbe
from inkproof.fixtures.probe import Probe
from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.bench.checking import check_uris
from inkproof.lab.bench.file import load_bench
from inkproof.lab.plugin.capabilities import lack
from inkproof.lab.plugin.printer import BenchPrinter
from inkproof.lab.plugin.terminal import TerminalAttendant
from inkproof.lab.report import write_report
from inkproof.lab.runs.direct import concerns, printer_of
from inkproof.lab.runs.estimate import estimate
from inkproof.lab.runs.planning import target_of
from inkproof.lab.runs.runner import Runner, start_run

_SUITE = Path(__file__).resolve().parents[1] / "suite"
_FIXTURE = "bench_printer"


def _parameter(item: pytest.Item, name: str) -> Any:
    return getattr(getattr(item, "callspec", None), "params", {}).get(name)


class BenchSession:
    def __init__(self, config: pytest.Config) -> None:
        try:
            self._bench = load_bench(config.getoption("bench"))
            self._names = self._bench.chosen(config.getoption("bench_printer"))
        except InputError as error:
            raise pytest.UsageError(str(error)) from None
        self._config = config
        self._out = config.invocation_params.dir / config.getoption("bench_out")
        self._open = ExitStack()
        self._started: Runner | None = None
        self._printers: dict[str, BenchPrinter] = {}
        self._lines: list[str] = []
        self._dry_run = config.getoption("dry_run", False)
        self._suite_offered = config.args_source is not pytest.Config.ArgsSource.ARGS
        if self._suite_offered:
            config.args.append(str(_SUITE))
        self._keep_each_printer_on_one_worker()

    def _keep_each_printer_on_one_worker(self) -> None:
        option = self._config.option
        if self._dry_run and hasattr(option, "dist"):
            option.dist, option.tx = "no", []
        elif getattr(option, "dist", "no") != "no":
            option.dist = "loadgroup"
        if hasattr(self._config, "workerinput"):
            option.loadgroup = True

    def pytest_report_header(self) -> str:
        return f"inkproof bench: {', '.join(self._names)}; scanner {self._bench.scanner.uri}"

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if _FIXTURE in metafunc.fixturenames:
            grouped = self._config.pluginmanager.hasplugin("xdist")
            printers = [
                pytest.param(name, marks=pytest.mark.xdist_group(f"printer{number}"))
                if grouped
                else name
                for number, name in enumerate(self._names, 1)
            ]
            metafunc.parametrize(_FIXTURE, printers, indirect=True)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if self._suite_offered:
            # With no path given, the user's own printer tests run, or else the shipped suite.
            shipped = [item for item in items if item.path.resolve().is_relative_to(_SUITE)]
            own = [item for item in items if item not in set(shipped)]
            items[:] = own if any(_parameter(item, _FIXTURE) for item in own) else shipped
        items[:] = filter(self._concerns, items)
        for item in items:
            if (name := _parameter(item, _FIXTURE)) and (reason := self._lack(item, name)):
                item.add_marker(pytest.mark.skip(reason=f"{name}: {reason}"))

    def _concerns(self, item: pytest.Item) -> bool:
        name, probe = _parameter(item, _FIXTURE), _probe_of(item)
        return not (name and probe) or concerns(probe, self._bench.printers[name])

    def _lack(self, item: pytest.Item, name: str) -> str | None:
        entry, probe = self._bench.printers[name], _parameter(item, "probe")
        needs = [need for marker in item.iter_markers("printer_needs") for need in marker.args]
        try:
            reasons = [lack(entry, need) for need in needs]
        except InputError as error:
            raise pytest.UsageError(f"{item.nodeid}: {error}") from None
        if isinstance(probe, PrinterProbe):
            reasons.append(probe.lacks(printer_of(entry)))
        elif isinstance(probe, Probe):
            reasons.append(probe.needs(target_of(entry)))
        return next(filter(None, reasons), None)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        if not self._dry_run or session.testsfailed:
            return None
        try:
            check_uris(self._bench, self._names)
        except (InputError, BenchError) as error:
            raise pytest.UsageError(str(error)) from None
        for name in self._names:
            own = sum(1 for item in self._items(session, name) if not _probe_of(item))
            probes = self._probes(session, name)
            self._lines.append(str(estimate(name, self._bench.printers[name], probes, own)))
        return True

    def _items(self, session: pytest.Session, name: str) -> list[pytest.Item]:
        return [
            item
            for item in session.items
            if _parameter(item, _FIXTURE) == name and not item.get_closest_marker("skip")
        ]

    def _probes(self, session: pytest.Session, name: str) -> list[Probe]:
        found = (_probe_of(item) for item in self._items(session, name))
        return list({probe.name: probe for probe in found if probe}.values())

    @contextmanager
    def printer_for(self, item: pytest.Item, name: str) -> Iterator[BenchPrinter]:
        entry = self._bench.printers[name]
        if name not in self._printers:
            self._printers[name] = BenchPrinter(
                name, entry, self._runner, lambda: self._probes(item.session, name)
            )
        printer = self._printers[name]
        printer._test_name, printer._proofs = item.name, []
        driven = not isinstance(_probe_of(item), PrinterProbe)
        item.user_properties += {
            "printer": name,
            "printer_model": entry.printer_model.name,
            "serial_number": entry.serial_number,
            "driver": target_of(entry).driver.name if driven else "none",
            "evidence_driver": entry.driver_evidence if driven else "none",
            "evidence_printer": "hardware" if entry.is_hardware else "virtual",
            "evidence_scan": self._bench.scanner.evidence,
        }.items()
        yield printer

    def _runner(self) -> Runner:
        if self._started is None:
            folder = self._open.enter_context(start_run(self._bench, self._out))
            attendant = TerminalAttendant(self._config, self._bench.scanner.wait)
            self._started = self._open.enter_context(
                closing(Runner(folder, self._bench, attendant))
            )
        return self._started

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        printer = self._printers.get(_parameter(item, _FIXTURE))
        if printer is None or call.excinfo is None or not report.failed:
            return report
        if isinstance(call.excinfo.value, BenchError):
            # pytest calls a failure outside the test's body an error, and a bench fault is one.
            report.when = "setup" if report.when == "call" else report.when
            report.longrepr = f"bench fault: {call.excinfo.value}"
        elif hasattr(report.longrepr, "addsection"):
            for proof in printer._proofs:
                if proof.explanation.splitlines()[0] not in str(call.excinfo.value):
                    report.longrepr.addsection("inkproof", proof.explanation)  # type: ignore[union-attr]
        return report

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        with self._open:
            if self._started is not None:
                self._lines.append(f"report: {write_report([self._started.folder])}")
        getattr(self._config, "workeroutput", {})["inkproof"] = self._lines

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        self._lines += getattr(node, "workeroutput", {}).get("inkproof", [])

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._lines:
            terminalreporter.section("inkproof")
            for line in self._lines:
                terminalreporter.line(line)


def _probe_of(item: pytest.Item) -> Probe | None:
    probe = _parameter(item, "probe")
    return probe if isinstance(probe, Probe) else None
