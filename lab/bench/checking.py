"""Finds the mistakes in a bench's URIs that can be found without reaching any device."""

from collections.abc import Iterable

from inkproof.harness.errors import InputError
from inkproof.harness.scan.sane import SaneScanner
from inkproof.lab.bench.file import Bench
from inkproof.lab.bench.stand_ins import switched_on
from inkproof.lab.printing.delivery import check_uri


def check_uris(bench: Bench, names: Iterable[str]) -> None:
    for name in names:
        entry = bench.printers[name]
        try:
            if entry.started_here:
                with switched_on(entry) as stand_in:
                    check_uri(stand_in.uri, entry.printer_model)
            else:
                check_uri(entry.uri, entry.printer_model)
        except InputError as error:
            raise InputError(f"printers.{name}: {error}") from None
    if bench.scanner.scheme == "sane":
        SaneScanner.at(bench.scanner.uri)
