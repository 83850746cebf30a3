"""As a program, a whole stand-in Macintosh: it starts from a disk, and a driver model prints.

It has the habits that were seen in Apple's Systems and drivers. It takes Mini vMac's arguments,
Basilisk II's, or `DISK PRINTER`. Before those may come `--driver MODEL`, `--printer MODEL`,
`--laserwriter-8`, and `--trouble` with an error or one of TROUBLES, which strikes at `--job`.
Each start adds a line to the file that STAND_IN_STARTS names.
"""

import argparse
import os
import struct
import subprocess
import sys
import time
from pathlib import Path

from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import PAPERS
from inkproof.harness.printers import printer_model
from inkproof.harness.quickdraw import read_pict
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import APPLICATION
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.transports.appletalk import Name, PrinterUri
from support import apple_habits
from support import toolbox_printing as printing
from support.toolbox import Toolbox

TROUBLES = "hang", "linger", "mute", "alert", "bomb", "twice", "only-a4", "no-start"
DEVICES = {"imagewriter-ii": printing.IMAGEWRITER, "imagewriter-lq": printing.IMAGEWRITER_LQ}


def started_by(image, volume):
    """The path of the application that this disk starts. One with no System is opened by hand."""
    files = dict(hfs.walk_files(volume))
    if not image.startswith(b"LK"):
        return (APPLICATION,)
    aliased = [file.aliastarget for file in files.values() if file.aliastarget]
    first = hfs.pascal_text(image[0x5A:])
    return next(
        path
        for path, file in files.items()
        if file.type == b"APPL" and (file in aliased or path[-1] == first)
    )


def chosen_driver(volume):
    """Its resources, or None where Apple's System gives PrError -43. System 7 follows the alias."""
    files = dict(hfs.walk_files(volume))
    folder, system = next((path[:-1], f) for path, f in files.items() if f.type == b"zsys")
    system = hfs.resources_in(system.rsrc)
    path = (*folder, hfs.pascal_text(system.get((b"STR ", -8192), b"")))
    if system[b"vers", 1][0] >= 7:
        alias = system.get((b"alis", -8192), bytes(160))
        (up, down), (tag, size) = (struct.unpack_from(">hh", alias, at) for at in (130, 150))
        full = alias[154 : 154 + size].decode("mac_roman").split(":")
        path = (*folder, *full[-down:]) if (up, tag) == (1, 2) else None
    return hfs.resources_in(files[path].rsrc) if path in files else None


def chosen_printer(driver):
    papa, parts = driver[b"PAPA", -8192], []
    for _ in range(3):
        parts.append(hfs.pascal_text(papa))
        papa = papa[1 + papa[0] :]
    return Name(*parts)


def wait_for_ever():
    """With a child, as an emulator may have. A file tells the test that the wait has begun."""
    subprocess.Popen(["sleep", "600"])
    Path(os.environ["STAND_IN_WAITING"]).touch()
    time.sleep(600)


class StandIn:
    def __init__(self, options):
        self._options, self._settings, self._jobs = options, {}, 0
        if options.config:
            lines = options.config.read_text().splitlines()
            self._settings = dict(line.split(" ", 1) for line in lines)
        self._disk = Path(self._settings.get("disk") or options.words[0])
        assert Path(self._settings.get("rom") or options.r or self._disk).is_file()
        image = self._disk.read_bytes()
        self._volume = hfs.read_volume(image)
        *folder, self._application = started_by(image, self._volume)
        self._folder = self._volume[tuple(folder)]
        self._driver = chosen_driver(self._volume) if image.startswith(b"LK") else {}

    def run(self):
        options = self._options
        if starts := os.environ.get("STAND_IN_STARTS"):
            with open(starts, "a") as file:
                print(os.environ.get("DISPLAY"), file=file)
        if options.trouble == "no-start":
            wait_for_ever()
        files = hfs.files_in(self._folder)
        contents = {name: file.data for name, file in files.items()}
        self._toolbox = Toolbox(files[self._application].resource, contents, self._print)
        manager = self._toolbox.printing
        manager.doc_loop, manager.knows_printer = 1, not options.laserwriter_8
        manager.device = DEVICES.get(options.printer, printing.LASERWRITER)
        manager.takes_any_paper = options.trouble != "only-a4"
        if self._driver is None:
            manager.failures[1, "PrOpen"] = -43
        self._toolbox.files.on_flush = self._flush
        if self._toolbox.run().ending != "shut down" or options.trouble == "linger":
            wait_for_ever()

    def _flush(self):
        for name, data in self._toolbox.files.on_disk.items():
            self._folder[name].data = data
        self._disk.write_bytes(hfs.write_volume(self._volume, 0))

    def _print(self, pages):
        self._jobs += 1
        trouble = self._options.trouble if self._options.job in (None, self._jobs) else None
        if trouble and trouble not in TROUBLES:
            return int(trouble)
        if trouble == "hang":
            wait_for_ever()
        elif trouble == "alert":
            return self._toolbox.alert(b"The \xd2^0\xd3\rhas no paper.", b"Writer")
        elif trouble == "bomb":
            return self._toolbox.bomb(12, by_trap=False)
        spooled = self._driver.get((b"PREC", 127), b"\x80") < b"\x80"
        if trouble == "mute" or spooled:
            return 0
        return min(self._send(pages) or 0 for _ in range(1 + (trouble == "twice")))

    def _send(self, pages):
        options, model = self._options, printer_model(self._options.printer)
        record = self._toolbox.printing.records[-1]
        flags, height = struct.unpack_from(">BH", record, printing.DEVICE + 1)
        paper = min(PAPERS.values(), key=lambda paper: abs(paper.height - height * 0.6))
        wanted = printing.BEST | printing.TALL_ADJUSTED
        assert model.name not in DEVICES or flags & wanted == wanted, "coarse, or 10% narrow"
        document = [[placed(*drawn) for drawn in page] for page in pages]
        setup = setup_for(model, paper, resources=self._resource_forks())
        job = make_job(document, driver_model(options.driver or model.default_driver), model, setup)
        if model.name in DEVICES:
            job = apple_habits.with_line_feeds_only(job, round(height * 1.2))
        if path := self._settings.get("serialb"):
            assert self._settings.get("idlewait") == "false", "a sheet would take minutes"
            assert self._driver[b"PSEL", -8192][:2] != b"\x7f\xff", "no port is picked"
            if model.name in DEVICES:
                return apple_habits.to_an_imagewriter(job, path)
            if model.needs_dialogue:
                return apple_habits.to_a_stylewriter(job, path)
            port = f"serial:{path}"
        elif options.r:
            port = str(PrinterUri("pap", chosen_printer(self._driver), "ltoudp"))
        else:
            port = options.words[1]
        if not port.startswith("pap:"):
            print_job(job, model, port)
            return 0
        if model.name in DEVICES:
            return apple_habits.through_the_card(job, port, asks=model.name == "imagewriter-lq")
        if options.laserwriter_8:
            return apple_habits.as_laserwriter_8(job, port)
        return apple_habits.as_laserwriter_5(job, port)

    def _resource_forks(self):
        """All that the driver can reach is the application and the files beside it."""
        (forks := Path("forks")).mkdir(exist_ok=True)
        for name, file in hfs.files_in(self._folder).items():
            (forks / name).write_bytes(file.resource)
        return forks


def placed(resource, box):
    picture = read_pict(bytes(512) + resource)
    return Placement(picture, box[0], box[1], (box[2] - box[0]) / picture.frame.width)


def write_launcher(path, *options):
    """A program that starts this one, to be named as the emulator."""
    path.write_text(
        f"#!{sys.executable}\nimport sys\nsys.path.insert(0, {str(Path(__file__).parents[1])!r})\n"
        f"from {__name__} import main\nmain({[*options]!r} + sys.argv[1:])\n"
    )
    path.chmod(0o755)
    return path


def main(arguments):
    parser = argparse.ArgumentParser()
    for option in ("--driver", "--trouble", "-d", "-r"):
        parser.add_argument(option)
    parser.add_argument("--printer", default="laserwriter")
    parser.add_argument("--job", type=int)
    parser.add_argument("--laserwriter-8", action="store_true")
    parser.add_argument("--config", type=Path)
    parser.add_argument("words", nargs="*")
    StandIn(parser.parse_args(arguments)).run()
