"""Whole runs in which the real guest code prints, on a stand-in for the Macintosh."""

import itertools
import json
import os
import shutil
import site
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest
from PIL import Image

from inkproof.harness.drivers import Placement
from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.harness.quickdraw import Canvas
from inkproof.lab.bench.file import load_bench
from inkproof.lab.bench.macintosh import Macintosh
from inkproof.lab.macintosh import programs, runners, screens, watching
from inkproof.lab.macintosh.disks import job_disk, workload_on
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.macintosh.runners import Launch, prepare
from inkproof.lab.macintosh.system import SystemDisk
from inkproof.lab.records.folder import read_run
from support.benches import SIMULATED, inkproof, printer, write_bench
from support.data import need
from support.toolbox_disks import additions_volume, system_volume, write_disk, write_rom
from support.toolbox_macintosh import write_launcher

COMMAND = {"runner": "command", "command": ["./stand in", "{disk}", "{printer}"]}
EMULATED = {"program": "./stand in", "rom": "my rom", "disk": "my disk", "stand_in": True}
BASILISK = {"runner": "basilisk", **EMULATED}
BLANK_PAGE = job_disk([[Placement(Canvas(10, 10).picture)]])


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A folder with the files that a bench names. Private folders are made inside it."""
    need(shutil.which("Xvfb"), "xvfb is not installed")
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("STAND_IN_WAITING", str(tmp_path / "waiting"))
    monkeypatch.setenv("STAND_IN_STARTS", str(tmp_path / "starts"))
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    write_launcher(tmp_path / "stand in")
    write_disk(tmp_path / "my disk", system_volume())
    write_rom(tmp_path / "my rom", 512)
    return tmp_path


def bench_with(lab, driver, model="laserwriter"):
    table = ", ".join(f"{key} = {json.dumps(value)}" for key, value in driver.items())
    return write_bench(lab, printer(model=model, more=f"driver = {{{table}}}"), SIMULATED)


def run(lab, driver, *options, model="laserwriter"):
    bench = bench_with(lab, driver, model)
    return inkproof(
        "run", "--bench", bench, *(options or ["-k", "dashed-stop"]), "--out", lab / "runs"
    )


def run_command(lab, bench):
    program = [sys.executable, "-c", "from inkproof.lab.cli import main; main()"]
    return [*program, "run", "--bench", bench, "--out", lab / "runs", "-k", "dashed-stop"]


def outcomes(lab):
    (unit,) = read_run(lab / "runs").run.units
    return unit, {result.probe: result.status for result in unit.results()}


def processes_in(lab):
    links = Path("/proc").glob("[0-9]*/cwd")
    return [link for link in links if folder_of(link).startswith(str(lab / "tmp"))]


def folder_of(process):
    with suppress(OSError):
        return os.readlink(process)
    return ""


def name_of(process):
    with suppress(OSError):
        return process.with_name("comm").read_text()


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def left_behind(lab):
    """Whether a private folder is still there, or a process that was started in one."""
    return [*(lab / "tmp").glob("*/")] or not eventually(lambda: not processes_in(lab))


def test_a_whole_run_over_pap_ends_in_a_record_marked_as_a_stand_in(lab):
    before = (lab / "my disk").read_bytes()
    chosen = "dashed-stop or resource-ps or postscript-file or forms"
    done = run(lab, COMMAND | {"link": "pap", "disk": "my disk"}, "-k", chosen)
    assert done.exit_code == 0, done.output
    unit, statuses = outcomes(lab)
    assert set(statuses.values()) == {"match"}
    assert {193, 195, 210} <= {kind for result in unit.results() for kind in result.comments}
    assert (unit.driver, unit.driver_version) == ("Stand-in Writer", "1.2.3")
    assert (unit.evidence.driver, unit.runner, unit.driver_model) == (
        "model",
        "command",
        "laserwriter",
    )
    folder = read_run(lab / "runs")
    assert all(b"prep pop" in folder.read(job.file) for job in unit.jobs)
    assert not any(b"prep pop" in folder.read(job.model_file) for job in unit.jobs)
    assert (len(unit.jobs) > 1, len(starts(lab))) == (True, 1)
    assert (lab / "my disk").read_bytes() == before
    assert not left_behind(lab)


def test_what_needs_color_quickdraw_is_skipped_on_a_macintosh_without(lab):
    assert run(lab, COMMAND, "-k", "dashed-stop or cm-icc-profile").exit_code == 0
    unit, statuses = outcomes(lab)
    assert statuses == {"dashed-stop": "match"}
    assert unit.skipped == {"cm-icc-profile": "this Macintosh has no Color QuickDraw"}


def test_where_the_driver_and_the_model_disagree_is_in_the_report(lab):
    write_launcher(lab / "stand in", "--driver", "laserwriter-appendix-b")
    assert run(lab, COMMAND, "-k", "dashed-stop or line-width-rule").exit_code == 1
    assert outcomes(lab)[1] == {"dashed-stop": "match", "line-width-rule": "differs"}
    (report,) = lab.glob("runs/*/report.html")
    table = report.read_text().partition("and the model laserwriter disagree")[2]
    table = table.partition("</section>")[0]
    assert ("accumulates" in table, "dashed-stop" in table) == (True, False)


@pytest.mark.parametrize("model", ["imagewriter-ii", "stylewriter-1200"])
def test_basilisks_serial_port_reaches_the_printer(lab, model):
    write_launcher(lab / "stand in", "--printer", model)
    write_disk(lab / "my disk", system_volume(6, appletalk=False))
    done = run(lab, BASILISK, model=model)
    assert done.exit_code == 0, done.output
    assert outcomes(lab)[1] == {"dashed-stop": "match"}


def test_laserwriter_8_is_chosen_from_another_disk_and_its_job_passes_a_serial_line(lab):
    write_launcher(lab / "stand in", "--laserwriter-8")
    write_disk(lab / "my disk", system_volume(driver=""))
    write_disk(lab / "additions", additions_volume(more=[(b"cInf", -4096, b"\0")]))
    disks = {"disk": "my disk", "more-disks": ["additions"], "choose": "laser writer"}
    done = run(lab, COMMAND | {"link": "pap"} | disks)
    assert done.exit_code == 0, done.output
    unit, statuses = outcomes(lab)
    assert (unit.driver, unit.driver_version) == ("Laser Writer", "B1-7.0")
    assert statuses == {"dashed-stop": "match"}


@pytest.mark.parametrize(
    ("driver", "model", "message"),
    [
        (BASILISK, "laserwriter", "prints only over AppleTalk"),
        (COMMAND | {"link": "pap", "disk": "my disk"}, "imagewriter-ii", "cannot print to"),
    ],
)
def test_a_driver_that_cannot_reach_the_printer_is_refused_at_once(lab, driver, model, message):
    write_disk(lab / "additions", additions_volume(more=[(b"STR ", -4096, b"\x0bLaserWriter")]))
    done = run(lab, driver | {"more_disks": "additions", "choose": "Laser Writer"}, model=model)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("model", ["imagewriter-ii", "imagewriter-lq"])
def test_an_imagewriter_is_reached_over_appletalk(lab, model):
    write_launcher(lab / "stand in", "--printer", model)
    done = run(lab, COMMAND | {"link": "pap", "disk": "my disk"}, model=model)
    assert done.exit_code == 0, done.output
    assert outcomes(lab)[1] == {"dashed-stop": "match"}


def test_mini_vmacs_printer_is_found_by_name_over_ltoudp(lab):
    need(shutil.which("ip") and shutil.which("unshare"), "iproute2 or unshare is not installed")
    isolated = ["unshare", "--map-root-user", "--net"]
    need(not subprocess.run([*isolated, "true"], timeout=60).returncode, "no network namespaces")
    network = 'ip link set lo up multicast on && ip route add 239.0.0.0/8 dev lo && exec "$@"'
    bench = bench_with(lab, {"runner": "minivmac", **EMULATED})
    command = run_command(lab, bench)
    done = subprocess.run(
        [*isolated, "sh", "-c", network, "sh", *command], capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert outcomes(lab)[1] == {"dashed-stop": "match"}


@pytest.mark.parametrize("link", ["serial", "ethertalk:tap7"])
def test_basilisk_is_given_nothing_of_the_host_and_none_of_the_users_text(lab, link):
    odd = write_rom(lab / "rom\nextfs ", 1024)
    mac = Macintosh(runner="basilisk", program=sys.executable, rom=str(odd), disk="d", link=link)
    _, option, path = prepare(Launch(mac, lab / "tmp", {}, "serial:/dev/pts/9?flow=cts", 7))
    settings = dict(line.split(" ", 1) for line in Path(path).read_text().splitlines())
    assert (option, settings["udptunnel"]) == ("--config", "false")
    assert not [*(lab / "tmp" / settings["extfs"]).iterdir()]
    assert (lab / "tmp" / settings["rom"]).read_bytes() == odd.read_bytes()
    assert not (lab / "tmp" / settings["floppy"]).exists(), "left unset, it is /dev/fd0"
    assert settings["seriala"] == settings["serialb"]
    if link == "serial":
        assert settings["serialb"] == "/dev/pts/9"
    else:
        assert settings["ether"] == "tap7"
        assert not (lab / "tmp" / settings["serialb"]).exists()


def basilisks_settings(lab, printer_uri, major=7):
    mac = Macintosh(runner="basilisk", program=sys.executable, rom=str(lab / "my rom"), disk="d")
    *_, path = prepare(Launch(mac, lab / "tmp", {}, printer_uri, major))
    return dict(line.split(" ", 1) for line in Path(path).read_text().splitlines())


@pytest.mark.parametrize(("major", "model"), [(7, None), (8, "14")])
def test_mac_os_8_is_given_a_quadra_in_any_language(lab, major, model):
    system = SystemDisk(write_disk(lab / "my disk", system_volume(major)))
    assert basilisks_settings(lab, "serial:/dev/pts/9", system.major).get("modelid") == model


@pytest.mark.parametrize(("interface", "device"), [("tap7", "tap7"), ("veth7", "sheep_net")])
def test_basilisks_ethernet_device_is_checked_first(lab, monkeypatch, interface, device):
    monkeypatch.setattr(runners, "_DEVICES", lab)
    files = {"program": sys.executable, "rom": str(lab / "my rom"), "disk": "d"}
    mac = Macintosh(runner="basilisk", link=f"ethertalk:{interface}", **files)
    with pytest.raises(InputError, match=f"/{device}, which cannot be opened"):
        runners.check_files(mac)
    (lab / device).touch()
    runners.check_files(mac)


def test_a_private_home_does_not_hide_the_users_python_packages(tmp_path):
    asking = [sys.executable, "-c", "import site; print(site.getuserbase())"]
    environment = programs.private_environment(tmp_path, None)
    said = subprocess.check_output(asking, env=environment, text=True, timeout=60)
    assert said == f"{site.getuserbase()}\n"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rom": "absent"}, "absent cannot be read: No such file"),
        ({"rom": "stand in"}, "is not a ROM for basilisk"),
        ({"runner": "minivmac", "rom": "spoilt rom"}, "fails its checksum"),
        ({"disk": "absent"}, "absent cannot be read: No such file"),
        ({"disk": "data disk"}, "it would not boot"),
        ({"program": "no-such-emulator"}, "the emulator no-such-emulator is not installed"),
        ({"xpram": "absent"}, "the parameter RAM"),
    ],
)
def test_files_are_checked_before_anything_starts(lab, change, message):
    (lab / "spoilt rom").write_bytes((lab / "my rom").read_bytes()[:-1] + b"?")
    (lab / "data disk").write_bytes(BLANK_PAGE)
    done = run(lab, BASILISK | change)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert not [*lab.glob("runs/*")]
    assert not left_behind(lab)


def run_out_of_time_once_it_waits(lab, monkeypatch):
    """The clock races once the stand-in says that it is waiting, however slow this machine is."""
    jumps = itertools.count()

    class Clock:
        @staticmethod
        def monotonic():
            return next(jumps) ** 2 if (lab / "waiting").exists() else 0

    monkeypatch.setattr(watching, "time", Clock)
    monkeypatch.setattr(watching, "_SHUT_DOWN_SECONDS", 0)


def test_a_guest_that_hangs_leaves_a_screenshot_and_no_process_and_can_be_resumed(lab, monkeypatch):
    write_launcher(lab / "stand in", "--trouble", "hang")
    run_out_of_time_once_it_waits(lab, monkeypatch)
    done = run(lab, BASILISK)
    unit, statuses = outcomes(lab)
    assert (done.exit_code, statuses) == (3, {"dashed-stop": "pending"})
    assert "the time limit of 600 s ran out while the application printed" in unit.fault
    screen = read_run(lab / "runs").checked(*unit.jobs[0].screens)
    assert (str(screen) in done.stderr, Image.open(screen).size) == (True, (1024, 768))
    assert not unit.jobs[0].attempts, "the model's job must not go in its place"
    assert not left_behind(lab)

    resume = ["run", "--resume", screen.parents[1], "--bench"]
    claimed = inkproof(*resume, bench_with(lab, BASILISK | {"stand_in": False}))
    assert (claimed.exit_code, "this bench's does not" in claimed.stderr) == (2, True)
    write_launcher(lab / "stand in")
    assert inkproof(*resume, bench_with(lab, BASILISK)).exit_code == 0


def print_blank_page(lab, *options, check_stop=lambda: None, jobs=1, **table):
    command = [str(write_launcher(lab / "stand in", *options)), "{disk}", "{printer}"]
    mac = Macintosh(runner="command", command=command, **table)
    return Machine(mac, printer_model("laserwriter"), LETTER).print(
        [workload_on(BLANK_PAGE)] * jobs, check_stop
    )


def starts(lab):
    return (lab / "starts").read_text().splitlines()


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("alert", 'it stopped at the alert "The “Writer” has no paper."'),
        ("bomb", "it stopped at system error 12 (unimplemented trap)"),
    ],
)
def test_what_waits_for_a_click_ends_the_wait_and_is_quoted_and_shown(lab, trouble, message):
    printed = print_blank_page(lab, "--trouble", trouble)
    assert (printed.jobs, printed.trouble) == ([], message)
    assert printed.screenshot.startswith(b"\x89PNG")
    assert not left_behind(lab)


def test_a_screen_that_only_blinks_before_the_application_runs_ends_the_wait(lab, monkeypatch):
    blinking = itertools.cycle([1, 2])
    monkeypatch.setattr(screens, "fingerprint", lambda display: next(blinking))
    run_out_of_time_once_it_waits(lab, monkeypatch)
    printed = print_blank_page(lab, "--trouble", "no-start", time_limit=86400)
    assert printed.trouble == "the screen showed nothing new for 30 s before the application ran"


@pytest.mark.parametrize(
    ("trouble", "made", "started"),
    [([], 3, 1), (["-27"], 1, 1), (["twice"], 1, 2), (["mute"], 1, 2)],
)
def test_jobs_share_a_start_while_it_is_plain_whose_bytes_are_whose(lab, trouble, made, started):
    options = [f"--trouble={one}" for one in trouble]
    printed = print_blank_page(lab, *options, "--job", "2", jobs=3)
    assert (len(printed.jobs), len(starts(lab))) == (made, started)
    assert {job.count(b"%%Page:") for job in printed.jobs} == {1}


def test_each_start_has_a_display_of_its_own_unless_it_is_to_be_shown(lab, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":987")
    for show in (False, False, True):
        print_blank_page(lab, show=show)
    first, second, shown = starts(lab)
    assert (len({first, second, shown}), shown) == (3, ":987")


def test_a_driver_that_keeps_its_own_paper_is_a_fault(lab):
    printed = print_blank_page(lab, "--trouble", "only-a4", disk=str(lab / "my disk"))
    assert "would not take letter paper, and has 594 by 840 pt" in printed.trouble


def test_an_emulator_that_outlasts_its_guest_is_ended_and_its_job_kept(lab, monkeypatch):
    run_out_of_time_once_it_waits(lab, monkeypatch)
    printed = print_blank_page(lab, "--trouble", "linger")
    assert (printed.trouble, b"showpage" in printed.jobs[0]) == (None, True)
    assert not left_behind(lab)


def test_an_interruption_leaves_no_process(lab):
    def check_stop():
        if (lab / "waiting").exists():
            assert len(processes_in(lab)) == 3  # Xvfb, the emulator and its child
            raise BenchError("interrupted")

    with pytest.raises(BenchError, match="interrupted"):
        print_blank_page(lab, "--trouble", "hang", check_stop=check_stop)
    assert not left_behind(lab)


def test_killing_inkproof_ends_the_emulator_and_its_screen(lab):
    need(shutil.which("setpriv"), "util-linux is not installed")
    command = run_command(lab, bench_with(lab, COMMAND | {"command": ["sleep", "600"]}))
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(lab / "tmp")}) as running:
        started = eventually(lambda: "sleep\n" in map(name_of, processes_in(lab)))
        running.kill()
    assert started
    assert eventually(lambda: not processes_in(lab))


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--trouble=-4101", "PrError -4101 (the printer was not found)"),
        ("--trouble=mute", "switch background printing off"),
        ("--unheard-of", "ended with status 2 before the application ran: "),
    ],
)
def test_a_job_that_does_not_come_is_explained(lab, option, message):
    assert message in print_blank_page(lab, option).trouble


@pytest.mark.parametrize(
    ("driver", "evidence"),
    [
        ({"runner": "minivmac", "rom": "r", "disk": "d"}, "macintosh"),
        (BASILISK, "model"),
        (COMMAND | {"disk": "d"}, "model"),
        (COMMAND | {"disk": "d", "stand-in": False}, "macintosh"),
    ],
)
def test_only_apples_driver_is_evidence_of_a_macintosh(tmp_path, driver, evidence):
    assert load_bench(bench_with(tmp_path, driver)).printers["lw"].driver_evidence == evidence


@pytest.mark.parametrize(
    ("driver", "message"),
    [
        (
            {"runner": "minivmac", "disk": "d"},
            "printers.lw.driver: the runner minivmac needs a rom",
        ),
        ({"runner": "snow"}, "printers.lw.driver.runner: "),
        (BASILISK | {"link": "b2udp"}, "choose from serial, ethertalk"),
        (BASILISK | {"link": "ethertalk:a b"}, "is not an AppleTalk link"),
        (BASILISK | {"time-limt": 5}, "did you mean 'time_limit'"),
        (BASILISK | {"model": "iigs-laserwriter"}, "not a model of a Macintosh driver"),
        (COMMAND | {"rom": "r"}, "takes no rom"),
        (COMMAND | {"choose": "LaserWriter"}, "need the disk that holds the System"),
        (COMMAND | {"stand_in": False}, "needs the disk"),
        (COMMAND | {"command": ["mac", "{application}"], "disk": "d"}, "must take {disk}"),
    ],
)
def test_a_mistake_in_the_bench_is_named(tmp_path, driver, message):
    with pytest.raises(InputError, match=message):
        load_bench(bench_with(tmp_path, driver))
