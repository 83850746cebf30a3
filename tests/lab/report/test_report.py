import re
import shutil
from datetime import timedelta
from io import BytesIO

import pytest
from PIL import Image

from inkproof.harness.quickdraw import Canvas, Kind, save_picture
from inkproof.lab.records.folder import RunFolder, read_run
from inkproof.lab.records.format import Judgement
from inkproof.lab.report import picture_beside, write_report
from inkproof.lab.report.across import comment_rows
from inkproof.lab.report.columns import columns_of
from inkproof.lab.report.words import reading
from support import browser
from support.benches import SIMULATED, inkproof, printer, write_bench
from support.data import need

NAME = "<b id=\"bold\">Tom & 'Jerry'</b><script>document.title='run'</script>"
WIDTHS = 390, 1280
LAYOUT = """
const top_of_paper = document.querySelector(".sheet").getBoundingClientRect().top;
const height = document.body.scrollHeight, page = document.documentElement;
for (const fold of document.querySelectorAll("details")) fold.open = true;
const sticking_out = [...document.body.querySelectorAll("*")].filter(part => {
  const own = part.getBoundingClientRect(), around = part.parentElement.getBoundingClientRect();
  return own.width && (own.right > around.right + 1 || part.scrollWidth > part.clientWidth + 1);
}).map(part => part.outerHTML.slice(0, 100));
const broken_words = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\\w+/g)) {
  const range = document.createRange();
  range.setStart(texts.currentNode, word.index);
  range.setEnd(texts.currentNode, word.index + word[0].length);
  const lines = [...range.getClientRects()].filter(piece => piece.width).map(piece => piece.top);
  if (new Set(lines).size > 1 && !texts.currentNode.data.includes("<b")) broken_words.push(word[0]);
}
({width: innerWidth, beyond: page.scrollWidth - page.clientWidth, top_of_paper, height,
  sticking_out, broken_words})
"""
CONTROLS = """
const names = parts => [...parts].map(part => part.querySelector(".name").textContent).join();
const shown = () => names([...document.querySelectorAll(".probe:not([hidden])")]
  .filter(probe => !probe.parentElement.closest("details:not([open])")));
const said = [shown()];
const cell = document.querySelector('.sheet a[title="dashed-stop: matches"]');
cell.click();
const tile = document.getElementById(cell.hash.slice(1));
said.push(names([tile.closest(".probe")]), tile.closest("details:not([open])"));
byId("find").value = "181";
byId("find").dispatchEvent(new Event("input"));
byId("blink").click();
said.push(shown(), getComputedStyle(document.querySelector(".over")).animationName);
[...said, document.querySelector("h2 span").textContent, byId("bold")]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("report")
    canvas = Canvas(10, 10)
    canvas.send_postscript("(<i>) cvn load")
    save_picture(canvas.picture, place / "broken")
    entry = printer(NAME, more='faults = { misdraws = ["dashed-line"] }')
    chosen = "dashed-line or dashed-stop or justify-left or cm-begin-profile or lw-cexec"
    bench = write_bench(place, entry, SIMULATED)
    inkproof("run", "--bench", bench, "--out", place / "runs", "-k", chosen, place / "broken")
    return read_run(place / "runs")


def again(folder, days, name=None):
    run = folder.run.model_copy(deep=True)
    run.id, run.started = f"AGAIN{days:03}", run.started + timedelta(days)
    run.units[0].name = name or run.units[0].name
    return RunFolder(folder.path, run)


@pytest.fixture(scope="module")
def seen(folder, tmp_path_factory):
    need(browser.is_installed(), "WebKitGTK or Xvfb is missing")
    place, one = tmp_path_factory.mktemp("browser"), folder.path / "report.html"
    four = [again(folder, day, f"imagewriter-in-the-garage-{day % 3}") for day in range(4)]
    four[3].run.units[0].runner, four[3].run.units[0].driver_model = "minivmac", "laserwriter"
    many = [again(folder, day, f"printer{day}") for day in range(6)]
    pages = [one, write_report(four, place / "four.html"), write_report(many, place / "many.html")]
    visits = [(page, width, LAYOUT) for page in pages for width in WIDTHS]
    *layouts, controls = browser.browse([*visits, (one, 1280, CONTROLS)], place)
    return layouts, controls


def test_nothing_overflows_and_no_word_breaks_on_a_phone_or_a_desk(seen):
    assert [layout["width"] for layout in seen[0]] == [*WIDTHS] * 3
    for layout in seen[0]:
        assert (layout["beyond"], layout["sticking_out"], layout["broken_words"]) == (0, [], [])


def test_paper_is_on_the_first_screen_of_a_short_page(seen):
    assert all(layout["top_of_paper"] < 500 for layout in seen[0])
    assert all(layout["height"] < 2500 for layout in seen[0][:2])


def test_a_cell_leads_to_its_folded_detail_and_names_stay_text(seen):
    assert seen[1] == [
        "dashed-line,broken",
        "dashed-stop",
        None,
        "dashed-stop",
        "blink",
        NAME,
        None,
    ]


def test_the_report_needs_no_other_file_and_each_link_leads_somewhere(folder):
    report = (folder.path / "report.html").read_text()
    assert not re.findall(r'(?:src|href)="(?!#)|url\((?!data:)', report)
    assert set(re.findall(r'href="#(.*?)"', report)) <= set(re.findall(r' id="(.*?)"', report))
    # Two sheets were scanned, and one cell has two close-ups.
    assert report.count("data:image/webp") == 4
    assert report.index("tests inkproof itself") < report.index('class="sheet ')
    assert "No real paper was read, so this settles nothing" in report
    assert "Imaging With QuickDraw, Appendix B" in report


def test_a_comment_that_cannot_be_seen_or_was_overridden_is_no_match(folder):
    later = again(folder, 1)
    stop = next(one for one in later.run.units[0].results() if one.probe == "dashed-stop")
    stop.judgements.append(Judgement(by="operator", verdict="match", reason="it looks right"))
    rows = {kind: found for kind, (found,) in comment_rows(columns_of([later, folder]))}
    assert rows[Kind.CMBeginProfile][1:3] == ("cannot be seen on paper", "unseen")
    assert rows[Kind.TextBegin][:3] == ("honoured", "1 probe agrees", "match")
    assert rows[Kind.DashedLine].observed == "dashed-line is drawn wrongly"
    assert [cell.mark for cell in rows[Kind.DashedStop].runs] == ["match", "overridden"]
    (column,) = columns_of([later])
    assert column.totals == {"differs": 2, "overridden": 1, "match": 2, "unseen": 1}


def test_the_picture_for_a_forum_shows_the_difference_in_red(folder):
    data = picture_beside(folder.path / "report.html").read_bytes()
    picture = Image.open(BytesIO(data))
    assert (picture.width, picture.height < 1200, len(data) < 300_000) == (1200, True, True)
    sheet = picture.crop((28, 120, 300, 300)).getcolors(1 << 24)
    assert sum(count for count, (red, green, _) in sheet if red > 170 and green < 70) > 200


def test_lost_pictures_cost_no_verdict(folder, tmp_path):
    copy = shutil.copytree(folder.path, tmp_path / "run", ignore=shutil.ignore_patterns("*.jpg"))
    report = write_report([read_run(copy)]).read_text()
    assert "picture lost" in report
    assert "dashed-line: differs" in report


@pytest.mark.parametrize(
    ("sign", "words"),
    [
        (("stuck pin", 0, "ink"), "none seen"),
        (("banding", 0.2, "ink"), "20% of solid black"),
        (("darkness", 0, ""), "0% of solid black"),
        (("scale down", 100.25, "%"), "100%"),
    ],
)
def test_health_is_in_plain_words(sign, words):
    assert reading(*sign) == words
