"""The virtual printer that the Macintosh prints to, and the documents that it receives."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from inkproof.harness.errors import BenchError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel, family_of
from inkproof.harness.printers.device import Faults, FinishedJob
from inkproof.lab.bench.macintosh import PRIVATE_CABLE, SERIAL
from inkproof.lab.virtual import virtual_printer
from inkproof.transports import LinkError
from inkproof.transports.appletalk import Name, PrinterUri


class Catch:
    """`documents` can each be printed anywhere. They are all there once the printer is off."""

    def __init__(self, model: PrinterModel) -> None:
        self.uri = ""
        self.documents: list[bytes] = []
        self.trouble: str | None = None
        """Why the documents after those may not be what the driver meant to send."""
        self._family = family_of(model)
        self._lasting: list[bytes] = []

    def take(self, job: FinishedJob) -> None:
        if self.trouble:
            return
        if job.error and (job.is_query or job.lasts):
            self.trouble = f"the virtual printer could not run the driver's preamble: {job.error}"
        elif job.lasts and not job.pages:
            self._lasting.append(job.data)
        elif not job.is_query:
            self.documents.append(self._family.portable(job.data, self._lasting))


@contextmanager
def catching(model: PrinterModel, paper: Paper, link: str) -> Iterator[Catch]:
    catch = Catch(model)
    try:
        with virtual_printer(
            model, _place(link), paper, faults=Faults(spooler=True), on_job=catch.take
        ) as printer:
            catch.uri = printer.uri
            yield catch
            printer.take_pages()  # which waits for the bytes that are on their way
            lost = printer.lost_bytes
    except LinkError as error:
        raise BenchError(f"the Macintosh's printer on {link}: {error}") from None
    if lost:
        catch.documents.clear()
        catch.trouble = f"the driver did not stop for the printer, which lost {lost} bytes"


def _place(link: str) -> str:
    if link in (SERIAL, PRIVATE_CABLE):
        return f"virtual:{link}"
    # Several runs may share a network, and each Macintosh must find its own printer.
    return str(PrinterUri("pap", Name(f"inkproof {secrets.token_hex(3)}", "="), link))
