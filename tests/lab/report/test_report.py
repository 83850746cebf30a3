import html
import os
import re
import shutil
import subprocess

import pytest

from inkproof.harness.quickdraw import Canvas, save_picture
from inkproof.lab.records.folder import read_run
from support.benches import SIMULATED, inkproof, printer, write_bench
from support.data import need

NAME = "<b id=\"bold\">Tom & 'Jerry'</b><script>document.title='run'</script>"
WORK_THE_CONTROLS = """
<pre id="said"></pre><script>
const seen = () => [...document.querySelectorAll(".card h3")]
  .filter(h => h.offsetParent).map(h => h.textContent).join();
const lines = [seen()];
document.getElementById("failures").click();
lines.push(seen());
document.getElementById("failures").click();
document.getElementById("find").value = "181";
document.getElementById("find").dispatchEvent(new Event("input"));
document.getElementById("blink").click();
const over = document.querySelector(".card:not([hidden]) .over");
lines.push(seen(), getComputedStyle(over).animationName);
lines.push(document.querySelector("h2[id]").textContent, String(document.getElementById("bold")));
document.getElementById("said").textContent = lines.join("\\n");
</script>
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    place = tmp_path_factory.mktemp("report")
    canvas = Canvas(10, 10)
    canvas.send_postscript("(<i>) cvn load")
    save_picture(canvas.picture, place / "broken")
    bench = write_bench(place, printer(NAME), SIMULATED)
    inkproof(
        "run",
        "--bench",
        bench,
        "--out",
        place / "runs",
        "-k",
        "dashed-line or dashed-stop",
        place / "broken",
    )
    return (read_run(place / "runs").path / "report.html").read_text()


def test_the_report_needs_no_other_file(report):
    assert not re.findall(r'(?:src|href)="(?!#)|url\((?!data:)', report)
    assert report.count("data:image/jpeg") == 3
    assert (
        report.index("tests inkproof itself")
        < report.index("180 DashedLine")
        < report.index("<article")
    )


def test_in_a_browser_the_filter_works_and_names_stay_text(report, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    need(browser, "Chromium is missing")
    page = tmp_path / "report.html"
    page.write_text(report.replace("</body>", WORK_THE_CONTROLS + "</body>"))
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    command = [
        browser,
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        *offline,
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    command += ["--no-sandbox"] * (os.geteuid() == 0)
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=180).stdout
    said = html.unescape(re.search(r'(?s)<pre id="said">(.*?)</pre>', dom)[1])
    assert said.splitlines() == [
        "dashed-line,dashed-stop,broken",
        "broken",
        "dashed-stop",
        "blink",
        NAME,
        "null",
    ]
