"""As a program, a whole stand-in Macintosh: it starts from a disk, and a driver model prints.

It takes Mini vMac's arguments, Basilisk II's, or `DISK PRINTER`. Before those may come
`--driver MODEL`, `--printer MODEL`, and `--trouble` with `hang`, `linger`, `mute` or an error.
"""

import argparse
import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from inkproof.harness.drivers import Placement, driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.harness.quickdraw import read_pict
from inkproof.harness.quickdraw.containers import Forks, resources_of
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import APPLICATION
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.printing.picture_jobs import make_job, setup_for
from inkproof.transports.appletalk import Name, PapLink, PrinterUri
from support.toolbox import Toolbox

PATIENCE = 120
PREP = b"%!\nserverdict begin 0 exitserver\n/prep 1 dict def\n"
PREP_QUERY = b"%!PS-Adobe-2.0 Query\nuserdict /prep known = flush\n"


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


def chosen_printer(volume):
    driver = next(file for _, file in hfs.walk_files(volume) if file.type == b"PRER")
    papa, parts = resources_of(Forks(b"", bytes(driver.rsrc)))[b"PAPA", -8192], []
    for _ in range(3):
        parts.append(hfs.pascal_text(papa))
        papa = papa[1 + papa[0] :]
    return Name(*parts)


def pap_job(link, job):
    replies = b""
    while job:
        sent, received, _ = link.exchange(job, 1)
        job, replies = job[sent:], replies + received
    link.finish(PATIENCE)
    assert link.await_end(PATIENCE)
    return replies + link.exchange(b"", 0).received


def over_pap(job, uri):
    """As Apple's drivers do, it leaves a dictionary in the printer and then counts on it."""
    with closing(PapLink(uri)) as link:
        assert pap_job(link, PREP_QUERY) == b"false\n"
        assert b"exitserver" in pap_job(link, PREP)
        assert pap_job(link, PREP_QUERY) == b"true\n"
        pap_job(link, b"prep pop\n" + job)


def over_basilisks_port(job, model, port):
    ours, theirs = os.openpty()
    with subprocess.Popen(
        ["/bin/sh", "-c", port.removeprefix("|")], stdin=ours, stdout=ours
    ) as far:
        try:
            print_job(job, model, f"serial:{os.ttyname(theirs)}?flow=none")
        finally:
            os.close(theirs)
        far.wait(PATIENCE)


def wait_for_ever():
    """With a child, as an emulator may have. A file tells the test that the wait has begun."""
    subprocess.Popen(["sleep", "600"])
    Path(os.environ["STAND_IN_WAITING"]).touch()
    time.sleep(600)


class StandIn:
    def __init__(self, options):
        self._options, settings = options, {}
        if options.config:
            settings = dict(line.split(" ", 1) for line in options.config.read_text().splitlines())
        self._disk = Path(settings.get("disk") or options.words[0])
        assert Path(settings.get("rom") or options.r or self._disk).is_file()
        image = self._disk.read_bytes()
        self._volume = hfs.read_volume(image)
        *folder, self._application = started_by(image, self._volume)
        self._folder = self._volume[tuple(folder)]
        if options.r:
            self._port = str(PrinterUri("pap", chosen_printer(self._volume), "ltoudp"))
        else:
            self._port = settings.get("serialb") or options.words[1]

    def run(self):
        files = hfs.files_in(self._folder)
        contents = {name: file.data for name, file in files.items()}
        self._toolbox = Toolbox(files[self._application].resource, contents, self._print)
        self._toolbox.printing.doc_loop = 1
        self._toolbox.files.on_flush = self._flush
        assert self._toolbox.run().ending == "shut down"
        if self._options.trouble == "linger":
            wait_for_ever()

    def _flush(self):
        for name, data in self._toolbox.files.on_disk.items():
            self._folder[name].data = data
        self._disk.write_bytes(hfs.write_volume(self._volume, 0))

    def _print(self, pages):
        options = self._options
        if options.trouble == "hang":
            wait_for_ever()
        if options.trouble not in (None, "linger"):
            return 0 if options.trouble == "mute" else int(options.trouble)
        model = printer_model(options.printer)
        setup = setup_for(model, LETTER, resources=self._resource_forks())
        document = [[placed(*drawn) for drawn in page] for page in pages]
        job = make_job(document, driver_model(options.driver or model.default_driver), model, setup)
        if self._port.startswith("|"):
            over_basilisks_port(job, model, self._port)
        elif self._port.startswith("pap:") and model.family == "laserwriter":
            over_pap(job, self._port)
        else:
            print_job(job, model, self._port)
        return 0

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
    parser.add_argument("--config", type=Path)
    parser.add_argument("words", nargs="*")
    StandIn(parser.parse_args(arguments)).run()
