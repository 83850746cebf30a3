"""Apple's own drivers, from a folder like that of `make test-apple`.

Usage: python benchmarks/apple_drivers.py FOLDER catalogue [DRIVER...]
       python benchmarks/apple_drivers.py FOLDER repeat DRIVER PRINTS

`catalogue` times whole runs. `repeat` prints one sheet to `inkproof serve` again and again while
every core is kept busy, and counts the different jobs that arrive, dates aside.
"""

import os
import re
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from inkproof.fixtures.catalogue import PROBES
from inkproof.fixtures.sheets import named_sheets
from inkproof.harness.drivers import Placement
from inkproof.lab.bench.file import PrinterEntry, load_bench
from inkproof.lab.macintosh import programs, screens
from inkproof.lab.macintosh.application import printing_files
from inkproof.lab.macintosh.runners import DISK, Launch, prepare
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.macintosh.workload import workload_of
from inkproof.lab.records.folder import read_run
from inkproof.transports.appletalk import parse_uri
from support.apple import DRIVERS, INKPROOF, ISOLATED, Collection, run_catalogue

_DATE = re.compile(rb"%%CreationDate:[^\r\n]*")
_SECONDS_A_PRINT = 120


def catalogue(collection: Collection, *drivers: str) -> None:
    for driver in drivers or DRIVERS:
        with TemporaryDirectory() as name:
            bench, began = collection.bench(driver, Path(name)), time.monotonic()
            run_catalogue(bench)
            seconds = time.monotonic() - began
            (unit,) = read_run(Path(name) / "runs").run.units
        totals = ", ".join(f"{count} {status}" for status, count in unit.totals().items() if count)
        print(f"{driver}: {seconds:.0f} s; {totals}; {unit.fault or 'no fault'}", flush=True)


def repeat(collection: Collection, driver: str, prints: str) -> None:
    with TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        (entry,) = load_bench(collection.bench(driver, folder)).printers.values()
        for core in range(os.cpu_count() or 1):
            spinning = [sys.executable, "-c", "while True: pass"]
            stack.enter_context(programs.running(spinning, folder / f"load-{core}.log"))
        place = "--on", "pap://Repeats?link=ltoudp", "--out", folder / "jobs"
        serving = [*INKPROOF, "serve", "--printer", entry.model, *place]
        server = stack.enter_context(subprocess.Popen(serving, stdout=subprocess.PIPE, text=True))
        stack.callback(server.terminate)
        _print(entry, server.stdout.readline().split()[1], int(prints), folder)
        time.sleep(10)  # for the last job's files
        pdfs = (folder / "jobs").glob("*.pdf")
        jobs = Counter(_DATE.sub(b"", pdf.with_suffix(".bin").read_bytes()) for pdf in pdfs)
    kinds = ", ".join(f"{count} of {len(job)} bytes" for job, count in jobs.most_common())
    print(f"{driver}: {prints} prints gave {kinds}")


def _print(entry: PrinterEntry, uri: str, prints: int, folder: Path) -> None:
    mac, sheet = entry.macintosh, next(iter(named_sheets(PROBES).values()))
    system = SystemDisk(Path(mac.disk), mac.choose, [*map(Path, mac.more_disks)])
    work = workload_of([[[Placement(sheet)]]] * prints)
    files = printing_files(work, entry.paper_size, shut_down=True)
    (folder / DISK).write_bytes(system.copy_with(files, parse_uri(uri).name[:2]))
    command = prepare(Launch(mac, folder, files, uri, system.major))
    with screens.screen(folder, shown=False) as display:
        environment = programs.private_environment(folder, display.name)
        with programs.running(command, folder / "emulator.log", environment) as emulator:
            emulator.wait(prints * _SECONDS_A_PRINT)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    if sys.argv[2] == "repeat" and not os.environ.get("INKPROOF_ISOLATED"):
        command = [*ISOLATED, sys.executable, *sys.argv]
        os.execvpe(command[0], command, os.environ | {"INKPROOF_ISOLATED": "1"})
    {"catalogue": catalogue, "repeat": repeat}[sys.argv[2]](Collection(sys.argv[1]), *sys.argv[3:])
