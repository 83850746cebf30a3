"""The printer that the Macintosh prints to, which keeps the job."""

import secrets
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from inkproof.harness.errors import BenchError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel
from inkproof.lab.bench.macintosh import PRIVATE_CABLE, SERIAL
from inkproof.lab.macintosh.spooler import Spool, made_harmless, spooling
from inkproof.lab.virtual import FinishedJob, virtual_printer
from inkproof.transports import LinkError
from inkproof.transports.appletalk import Name, PapServer, PrinterUri, Station, VirtualTashTalk

_NAME_CHECK_SECONDS = 0.2  # the name is random, so a rival is not to be feared


@dataclass
class Catch:
    """`job` is filled in when the printer is switched off."""

    uri: str
    job: bytes = b""


@contextmanager
def catching(model: PrinterModel, paper: Paper, link: str) -> Iterator[Catch]:
    # Several runs may share a network, and each Macintosh must find its own printer.
    name = f"inkproof {secrets.token_hex(3)}"
    if link == SERIAL:
        printer = _virtual(model, paper, "virtual:serial")
    elif model.postscript:
        printer = _spooler(model, paper, link, Name(name, "LaserWriter"))
    elif link == PRIVATE_CABLE:
        printer = _virtual(model, paper, "virtual:pap")
    else:
        printer = _virtual(model, paper, str(PrinterUri("pap", Name(name, "="), link)))
    try:
        with printer as catch:
            yield catch
    except LinkError as error:
        raise BenchError(f"the Macintosh's printer on {link}: {error}") from None


@contextmanager
def _virtual(model: PrinterModel, paper: Paper, uri: str) -> Iterator[Catch]:
    jobs: list[FinishedJob] = []
    with virtual_printer(model, uri, paper, on_job=jobs.append) as printer:
        catch = Catch(printer.uri)
        yield catch
        printer.take_pages()  # which waits for the bytes that are on their way
    catch.job = b"".join(job.data for job in jobs if not job.is_query)
    if model.postscript:
        catch.job = made_harmless(catch.job)


@contextmanager
def _spooler(model: PrinterModel, paper: Paper, link: str, name: Name) -> Iterator[Catch]:
    spool, ours, theirs = Spool(model, paper), link, link
    with ExitStack() as stack:
        if link == PRIVATE_CABLE:
            ours, theirs = stack.enter_context(VirtualTashTalk()).links
        station = stack.enter_context(closing(Station(ours, server=True)))
        server = stack.enter_context(PapServer(station, name, check_seconds=_NAME_CHECK_SECONDS))
        stack.enter_context(spooling(server, spool))
        catch = Catch(server.uri(theirs))
        yield catch
    catch.job = spool.document
