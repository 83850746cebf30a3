import subprocess
import sys

import numpy as np
import pytest

from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.printers import emulate, printer_model
from inkproof.harness.printers.laserwriter import emulator, encoder
from inkproof.harness.printers.laserwriter.ghostscript import Limits
from inkproof.harness.printers.laserwriter.models import LASERWRITERS

FIRST = printer_model("laserwriter")
IINT = printer_model("laserwriter-iint")
SELECT = printer_model("laserwriter-select-360")
SQUARE = "/square { moveto 72 0 rlineto 0 72 rlineto -72 0 rlineto fill } def "
ZIGZAG = "100 100 moveto 2 1 {} {{ dup 2 mod 100 add exch 10 div lineto }} for stroke "


def run(code, model=FIRST, paper=LETTER, dpi=None):
    return emulate(code.encode("latin-1"), model, paper, dpi)


def ink_box(page):
    rows, columns = np.nonzero(page.pixels == 0)
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def cover(page, x, y):
    """How much of the inside of the inch square at (x, y) is black."""
    left, top = x * 300 // 72, 3300 - y * 300 // 72 - 300
    return 1 - page.pixels[top + 10 : top + 290, left + 10 : left + 290].mean() / 255


def test_a_square_lands_where_the_job_puts_it():
    (page,) = run(SQUARE + "72 144 square showpage").pages
    assert (page.pixels.shape, page.dpi) == ((3300, 2550), (300, 300))
    assert ink_box(page) == pytest.approx((300, 2400, 600, 2700), abs=1)


def test_the_resolution_can_differ_across_and_down():
    (page,) = run(SQUARE + "72 144 square showpage", dpi=(144, 72)).pages
    assert page.pixels.shape == (792, 1224)
    assert ink_box(page) == pytest.approx((144, 576, 288, 648), abs=1)


@pytest.mark.parametrize("model", LASERWRITERS, ids=lambda model: model.name)
def test_initclip_does_not_escape_the_imageable_area(model):
    flood = "initclip 0 0 moveto 999 0 lineto 999 999 lineto 0 999 lineto fill showpage"
    (page,) = run(flood, model, A4, (144, 144)).pages
    assert ink_box(page) == pytest.approx([2 * edge for edge in model.imageable(A4)], abs=1.5)


def test_clippath_gives_the_imageable_area():
    messages = run("clippath pathbbox 4 { round cvi = } repeat").messages
    assert messages == ["784", "593", "8", "18"]


def test_grey_is_halftoned_at_the_models_screen():
    (page,) = run(SQUARE + "0.5 setgray 72 72 square showpage").pages
    patch = page.pixels[2710:2990, 310:590].astype(float)
    assert set(np.unique(patch)) == {0, 255}
    assert cover(page, 72, 72) == pytest.approx(0.5, abs=0.04)
    spectrum = np.abs(np.fft.rfft2(patch - patch.mean()))
    down, across = np.unravel_index(spectrum.argmax(), spectrum.shape)
    down = min(down, 280 - down)
    # At 300 dpi the screens nearest to 60 lines at 45 degrees have 53 and 71.
    assert down == across
    assert 52 < np.hypot(down, across) * 300 / 280 < 72


@pytest.mark.parametrize("model", [FIRST, SELECT], ids=lambda model: model.name)
def test_copypage_keeps_the_page_and_showpage_clears_it(model):
    job = SQUARE + (
        "72 72 square 216 72 square 0.5 setgray copypage 360 72 square "
        "1 setgray 216 72 square showpage showpage"
    )
    pages = run(job, model, dpi=(300, 300)).pages
    covers = [[round(cover(page, x, 72), 1) for x in (72, 216, 360)] for page in pages]
    assert covers == [[1, 1, 0], [1, 0, 0.5], [0, 0, 0]]


def test_copypage_keeps_every_pixel_the_path_and_the_clip():
    job = (
        "/Times-Roman findfont 40 scalefont setfont 99 99 moveto (Form) show save "
        "newpath 0 0 moveto 9 0 lineto 9 9 lineto clip copypage currentpoint = = restore showpage"
    )
    emulation = run(job, paper=A4)
    first, second = emulation.pages
    assert (first.pixels == 0).any()
    assert np.array_equal(first.pixels, second.pixels)
    assert [round(float(line)) for line in emulation.messages] == [9, 9]


@pytest.mark.parametrize(
    "name",
    [
        *("rectfill", "selectfont", "setpagedevice", "filter", "setglobal", "arct", "undef"),
        *("colorimage", "setcmykcolor", "languagelevel", "ISOLatin1Encoding", "globaldict"),
    ],
)
def test_level_1_lacks_later_names(name):
    emulation = run(f"/{name} where = systemdict /{name} known = {{ {name} }} bind exec", IINT)
    assert emulation.messages[:2] == ["false", "false"]
    assert emulation.error == ("undefined", name)


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("{ << /a 1 >> } pop", ("syntaxerror", "<<")),
        ("<~87cURD]i~> pop", ("syntaxerror", "<~")),
        ("/rectfill load pop", ("undefined", "load")),
        ("1 dict begin /a 1 def /a 2 def /b 3 def", ("dictfull", "def")),
        ("0 dict /a 1 put", ("dictfull", "put")),
        ("0 1 200 { 0 def } for", ("dictfull", "def")),
        ("[ 0 1 500 {} for ]", ("stackoverflow", "]")),
        ("19 { 1 dict begin } repeat", ("dictstackoverflow", "begin")),
        ("65536 string", ("limitcheck", "string")),
        ("[ 12 { 1 } repeat ] 0 setdash", ("limitcheck", "setdash")),
        (ZIGZAG.format(1501), ("limitcheck", "lineto")),
        ("99 { 300 300 250 0 360 arc } repeat fill", ("limitcheck", "fill")),
    ],
)
def test_level_1_refuses_what_level_2_allows(code, error):
    assert run(code).error == error
    assert run(code, SELECT).error is None


@pytest.mark.parametrize(
    "code",
    [
        ZIGZAG.format(1500) * 3,
        "(<< \\) <~) pop % >>\n<41><42> pop pop",
        "18 { 1 dict begin } repeat [ 0 1 490 {} for ]",
        "/lineto { lineto } bind def 0 0 moveto 9 9 lineto",
        "0 0 moveto 9 9 [ /lineto load ] cvx exec count 0 ne { fail } if",
        "systemdict begin 0 0 moveto end true setpacking /fill { fill } bind def fill",
        "statusdict begin /manualfeed false def end letter quit foo",
        "\x04 1 pop \x04\n",
    ],
)
def test_level_1_runs_what_is_within_its_limits(code):
    emulation = run(code, IINT)
    assert (emulation.error, emulation.messages) == (None, [])


def test_a_job_can_catch_a_limit():
    job = f"{{ {ZIGZAG.format(2000)} }} stopped = $error /errorname get ="
    assert run(job).messages == ["true", "limitcheck"]


def test_an_error_keeps_the_pages_before_it_and_ends_the_job():
    emulation = run("showpage (so far) print 1 0 div showpage")
    assert len(emulation.pages) == 1
    assert emulation.messages == [
        "so far",
        "%%[ Error: undefinedresult; OffendingCommand: div ]%%",
        "%%[ Flushing: rest of job (to end-of-file) will be ignored ]%%",
    ]


def test_a_missing_font_becomes_courier():
    job = "/{} findfont 30 scalefont setfont 99 99 moveto (Hamburg) show showpage"
    missing, courier = run(job.format("Palatino-Roman")), run(job.format("Courier"))
    assert missing.messages == ["Palatino-Roman not found, using Courier."]
    assert np.array_equal(missing.pages[0].pixels, courier.pages[0].pixels)


def test_every_resident_font_loads_and_has_its_own_name():
    job = " ".join(f"/{font} findfont /FontName get =" for font in IINT.fonts)
    emulation = run(job + " FontDirectory length =", IINT)
    assert len(set(emulation.messages[:-1])) == 35
    assert emulation.messages[-1] == "35"


def test_a_font_can_be_re_encoded():
    job = (
        "/Courier findfont dup length dict begin "
        "{ 1 index /FID ne { def } { pop pop } ifelse } forall "
        "/Encoding 256 array def 0 1 255 { Encoding exch /A put } for "
        "currentdict end /Mine exch definefont pop "
        "/Mine findfont 30 scalefont setfont 99 99 moveto (xyz) show showpage "
        "/Courier findfont 30 scalefont setfont 99 99 moveto (AAA) show showpage"
    )
    mine, plain = run(job).pages
    assert (mine.pixels == 0).any()
    assert np.array_equal(mine.pixels, plain.pixels)


def test_statusdict_answers_for_the_model():
    job = (
        "statusdict begin /jobname (x) def product = revision = jobname = end version = "
        "save /#copies 2 def showpage restore statusdict begin pagecount = end "
        "vmstatus exch sub ="
    )
    emulation = run(job, IINT)
    assert emulation.messages == ["LaserWriter II NT", "1", "x", "47.0", "2", "434204"]
    assert len(emulation.pages) == 2


def test_level_2_says_so_and_keeps_its_paper():
    job = (
        "languagelevel = << /PageSize [99 99] >> setpagedevice "
        "/Nope 9 selectfont /Symbol 9 selectfont showpage"
    )
    emulation = run(job, SELECT, dpi=(72, 72))
    assert emulation.messages == ["2", "Nope not found, using Courier."]
    assert emulation.pages[0].pixels.shape == (792, 612)


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("{} loop", "timeout"),
        ("{ (chatter) print } loop", "outputlimit"),
        ("{ showpage } loop", "pagelimit"),
        ("/a null def { /a [ a 65535 string ] def } loop", "VMerror"),
    ],
)
def test_a_runaway_job_is_stopped(code, name):
    limits = Limits(seconds=1, memory=64 << 20, output=10_000, pages=3)
    emulation = emulator.emulate(code.encode(), FIRST, LETTER, (36, 36), limits)
    assert emulation.error.name == name
    assert len(emulation.pages) == (3 if name == "pagelimit" else 0)


@pytest.mark.parametrize("copies", [0, -1])
def test_pages_of_which_no_copies_are_wanted_count_towards_the_limit(copies):
    job = b"/#copies %d def 9 { showpage } repeat" % copies
    emulation = emulator.emulate(job, FIRST, LETTER, (36, 36), Limits(pages=3))
    assert (emulation.pages, emulation.error) == ([], ("pagelimit", "showpage"))


def test_a_job_cannot_announce_more_pages_than_the_limit():
    job = b"showpage 9 { (\\000inkproof page 1 1\\n) print } repeat"
    assert len(emulator.emulate(job, FIRST, LETTER, (36, 36), Limits(pages=3)).pages) == 3


def test_a_flood_of_messages_is_cut_short_and_its_error_kept():
    messages = run("1500 { (a) = } repeat nonsense").messages
    assert messages[999:1001] == ["a", "(500 more lines are left out)"]
    assert "OffendingCommand: nonsense" in messages[1001]


def test_a_job_may_print_zero_bytes():
    emulation = run(r"(a\000error b c\n\000) print")
    assert (emulation.messages, emulation.error) == (["a\0error b c", "\0"], None)


def test_a_job_that_brings_ghostscript_down_has_only_itself_failed():
    assert run("$error noaccess nonsense").error == ("unregistered", "interpreter")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a running process")
def test_a_short_job_has_a_short_time():
    # It would end by itself, within the limit of a long job.
    job = b"{ usertime 5000 gt { exit } if } loop"
    emulation = emulator.emulate(job, FIRST, LETTER, (36, 36), Limits(short_seconds=1))
    assert emulation.error == ("timeout", "timeout")
    assert [Limits().seconds_for(size) for size in (0, 200_000, 10**7)] == [10, 30, 60]


def test_a_job_has_no_files(tmp_path):
    assert run(f"({tmp_path}/made) (w) file").error == ("undefinedfilename", "file")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("dpi", [0, float("nan"), 100_000])
def test_an_absurd_resolution_is_refused(dpi):
    with pytest.raises(InputError, match="dpi"):
        run("showpage", dpi=(dpi, dpi))


def test_a_missing_ghostscript_names_the_package(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BenchError, match="apt install ghostscript"):
        run("showpage")


def test_another_programs_level_2_job_prints_on_level_2_alone():
    source = SQUARE + "72 72 square showpage"
    command = ["gs", "-q", "-sDEVICE=ps2write", "-sPAPERSIZE=letter", "-o", "-", "-c", source]
    job = subprocess.check_output(command)
    (page,) = emulate(job, SELECT, LETTER, (300, 300)).pages
    assert cover(page, 72, 72) == 1
    assert emulate(job, IINT, LETTER).error.name in ("undefined", "syntaxerror")


# Ghostscript writes many of these in PostScript, on top of names that Level 1 hides.
LEVEL_1_USES = [
    "initgraphics erasepage initclip initmatrix grestoreall",
    "gsave nulldevice showpage grestore save nulldevice restore",
    "currentscreen setscreen 30 0 { pop } setscreen currenttransfer settransfer",
    "1 0 0 setrgbcolor currenthsbcolor sethsbcolor currentgray currentrgbcolor",
    "1 1 8 [1 0 0 1 0 0] { currentfile 1 string readhexstring pop } image 80",
    "8 1 true [1 0 0 1 0 0] { <aa> } imagemask",
    "/Symbol findfont [9 0 0 9 0 0] makefont setfont 9 9 moveto 1 0 32 1 0 (a b) awidthshow "
    "{ pop pop } (ab) kshow (a) stringwidth (a) true charpath strokepath pathbbox eoclip",
    "8 dict begin /FontType 3 def /FontMatrix matrix def /FontBBox [0 0 1 1] def "
    "/Encoding StandardEncoding def /BuildChar { pop pop 1 0 0 0 1 1 setcachedevice } def "
    "currentdict end /F exch definefont setfont 0 0 moveto (a) show currentfont",
    "0 0 moveto 9 0 9 9 1 arcto reversepath flattenpath {} {} {} {} pathforall",
    "/a 1 def /a 2 store 30 array dictstack 250 array execstack usertime cachestatus",
    "[1 (a) {b}] dup == dup = 1 stack pstack 8 16 9 string cvrs (1 2) token",
    "matrix defaultmatrix matrix invertmatrix identmatrix 1 dict dup copy 1183615869 internaldict",
    "{ foo } stopped pop handleerror (x) status serverdict errordict",
    "1 1 packedarray currentpacking setpacking currentcacheparams setcacheparams",
]


@pytest.mark.parametrize("code", LEVEL_1_USES)
def test_level_1_operators_work_without_level_2(code):
    emulation = run(code + " showpage", IINT, dpi=(72, 72))
    assert (emulation.error, len(emulation.pages)) == (None, 1)


def test_grestoreall_keeps_the_page():
    (page,) = run(SQUARE + "72 72 square grestoreall showpage").pages
    assert cover(page, 72, 72) == 1


@pytest.mark.parametrize("model", [FIRST, IINT])
@pytest.mark.parametrize(
    ("colour", "grey"), [("1 1 0", 0.89), ("1 0 0", 0.3), ("0 1 0", 0.59), ("0 0 1", 0.11)]
)
def test_a_colour_prints_as_its_weighted_grey(model, colour, grey):
    done = run(f"{SQUARE} {colour} setrgbcolor 72 144 square currentgray = showpage", model)
    assert float(done.messages[0]) == pytest.approx(grey, abs=0.001)
    assert 1 - cover(done.pages[0], 72, 144) == pytest.approx(grey, abs=0.04)


def test_a_job_chooses_its_paper_as_some_printers_start_with_a_smaller_area():
    (page,) = run("showpage").pages
    assert b"/letter where {pop letter} if" in encoder.encode([page], LETTER)


@pytest.mark.parametrize("dpi", [None, (100, 100), (600, 72)])
def test_a_job_sees_the_printers_own_resolution_whatever_is_drawn(dpi):
    assert run("72 0 dtransform pop round =", IINT, dpi=dpi).messages == ["300.0"]


def test_a_coarse_page_shows_a_halftone_as_its_tone_or_as_dots():
    job = (SQUARE + "0.5 setgray 72 72 square showpage").encode()
    tone, dots = (
        emulate(job, FIRST, LETTER, (20, 20), dots=dots).pages[0].pixels[182:198, 22:38]
        for dots in (False, True)
    )
    assert 90 < tone.min() <= tone.max() < 165
    assert set(np.unique(dots)) <= {0, 255}


@pytest.mark.parametrize("model", [FIRST, SELECT], ids=lambda model: model.name)
def test_the_dictionary_stack_is_the_printers(model):
    job = (
        "countdictstack array dictstack aload length = userdict eq = systemdict eq = "
        "1 dict begin 9 array dictstack length = "
        "serverdict begin {//setrealdevice //execjob} pop 3 array dictstack"
    )
    done = run(job, model)
    assert (done.messages[:4], done.error) == (
        ["2", "true", "true", "3"],
        ("rangecheck", "dictstack"),
    )


def test_a_job_longer_than_one_helping_is_read_whole():
    done = run("0 " + ("1 add" + " " * 1019) * 2048 + "=")
    assert (done.messages, done.error) == (["2048"], None)


def test_each_sheet_earns_a_job_time():
    assert Limits().seconds_for(10**7, sheets=1000) == 310
