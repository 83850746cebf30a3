"""A CUPS scheduler of the tests' own, on loopback, with no back end that looks for printers."""

import importlib.util
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from support.data import need

CUPSD = Path("/usr/sbin/cupsd")
PROGRAMS = Path("/usr/lib/cups")

_PLACES = {
    "ServerRoot": "etc",
    "ServerBin": "bin",
    "RequestRoot": "spool",
    "CacheDir": "cache",
    "StateDir": "state",
    "TempDir": "tmp",
}
_FILES = {"AccessLog": "access", "ErrorLog": "error", "PageLog": "page", "Printcap": "printcap"}
_SETTINGS = """Listen 127.0.0.1:{port}
ServerName localhost
Browsing No
BrowseLocalProtocols none
WebInterface No
DefaultAuthType None
ErrorPolicy stop-printer
<Policy default>
<Limit All>
Order deny,allow
</Limit>
</Policy>
"""


class Scheduler:
    def __init__(self, folder, port):
        import cups

        self.folder, self.port = folder, port
        self.admin = cups.Connection("127.0.0.1", port)

    def add_queue(self, name, device, **options):
        """Returns the queue's URI."""
        self.admin.addPrinter(name, device=device, **options)
        self.admin.enablePrinter(name)
        self.admin.acceptJobs(name)
        self.admin.setPrinterShared(name, True)  # cups-lpd insists
        return f"cups://127.0.0.1:{self.port}/{name}"

    def job_states(self, queue):
        wanted = ["job-id", "job-state", "job-printer-uri"]
        jobs = self.admin.getJobs(which_jobs="all", requested_attributes=wanted).values()
        return [job["job-state"] for job in jobs if job["job-printer-uri"].endswith(f"/{queue}")]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the wait ran out"
        time.sleep(0.02)
    return result


def _lay_out(folder, port, more):
    folder.chmod(0o755)  # Under root, back ends run as another user.
    for place in _PLACES.values():
        (folder / place).mkdir()
    (folder / "tmp").chmod(0o1777)
    (folder / "bin/backend").mkdir()
    for name in ("daemon", "filter"):
        (folder / "bin" / name).symlink_to(PROGRAMS / name)
    for name in ("socket", "lpd"):
        shutil.copyfile(PROGRAMS / "backend-available" / name, folder / "bin/backend" / name)
        (folder / "bin/backend" / name).chmod(0o755)
    lines = [f"{key} {folder / name}\n" for key, name in (_PLACES | _FILES).items()]
    (folder / "etc/files.conf").write_text("".join(lines))
    (folder / "etc/cupsd.conf").write_text(more + _SETTINGS.format(port=port))


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def private_cupsd(settings=""):
    need(CUPSD.exists(), "cupsd is missing; install the package cups")
    need(importlib.util.find_spec("cups"), "pycups is missing; pip install pycups")
    with tempfile.TemporaryDirectory(prefix="cupsd-") as name, socket.socket() as reservation:
        # Bound but not listening, this keeps the port from others and still lets cupsd have it.
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        folder, port = Path(name), reservation.getsockname()[1]
        _lay_out(folder, port, settings)
        command = [CUPSD, "-f", "-c", folder / "etc/cupsd.conf", "-s", folder / "etc/files.conf"]
        # It would announce its queues to the machine's colour daemon.
        environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus"}
        with subprocess.Popen(command, env=environment) as process:
            try:
                wait_for(lambda: process.poll() is not None or _answers(port))
                assert process.poll() is None, (folder / "error").read_text()
                yield Scheduler(folder, port)
            finally:
                process.terminate()
                try:
                    process.wait(30)
                finally:
                    process.kill()
