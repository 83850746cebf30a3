import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, encode, printer_model
from inkproof.harness.printers.imagewriter.machine import Machine
from support.raster_printers import black_dots, blank_page, noisy_page

II = printer_model("imagewriter-ii")
DOT = "^G0001\x01"


def run(text, model=II, dpi=None):
    """`^` stands for ESC."""
    job = text.replace("^", "\x1b").encode("latin-1")
    return emulate(job, model, LETTER, dpi, dots=True)


def places(text, model=II):
    """The page, row and head column of each dot."""
    return [
        (number, row, column - model.dpi[0] // 4)
        for number, page in enumerate(run("^P" + text, model).pages)
        for row, column in np.argwhere(black_dots(page)).tolist()
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("^S  02\x01\x80", [(0, 0, 0), (0, 14, 1)]),
        ("^g001\0\0\0\0\0\0\0\x02", [(0, 2, 7)]),
        ("^F0010^V0002\x01", [(0, 0, 10), (0, 0, 11)]),
        ("\x0e" + DOT, [(0, 0, 0), (0, 0, 1)]),
        ("^L002^F0001" + DOT, [(0, 0, 33)]),
        ("^(003,005.\t\t" + DOT, [(0, 0, 64)]),
        ("^(003,005.^)003.^u002\t\t" + DOT, [(0, 0, 64)]),
        ("^(003.^0\t" + DOT, [(0, 0, 0)]),
        ("^N  \b" + DOT, [(0, 0, 16)]),
        ("^N^R003 " + DOT, [(0, 0, 48)]),
        ("^3" + DOT, [(0, 0, 3)]),
        ("^T05\x1f3^r\n" + DOT, [(0, 10, 0)]),
        ("^F0009^l1^B\n" + DOT, [(0, 18, 9)]),
        ("^D\x80\0\r" + DOT, [(0, 24, 0)]),
        ("\x8a" + DOT, [(0, 24, 0)]),
        ("\n^v^H0100\f" + DOT, [(0, 124, 0)]),
        ("^Z\0\x04^T99" + "\n" * 16 + DOT, [(0, 72, 0)]),
        ("^F0005" + DOT + "\x18" + DOT, [(0, 0, 0)]),
        ("^Z\x10\0\x13\n\x11" + DOT, [(0, 0, 0)]),
        ("^T01^c\n" + DOT, [(0, 24, 0)]),
        ("^-^IAb\x01\x80\x04^'A", [(0, 2, 0), (0, 16, 1)]),
        ("^-^I\xc1A\x01\x04^*A", [(0, 0, 0)]),
        ("^H1580\f^G0001\x81", [(0, 1580, 0), (1, 10, 0)]),
        (DOT + "\f\f" + DOT, [(0, 0, 0), (2, 0, 0)]),
    ],
)
def test_where_dots_land(text, expected):
    assert places(text) == expected


def test_24_wire_commands():
    text = "^h0007^t2^C0001\x01\0\x80^U0001\0\x01\0"
    assert places(text, printer_model("imagewriter-lq")) == [(0, 2, 7), (0, 10, 8), (0, 25, 7)]


def test_orange_is_yellow_under_magenta():
    assert tuple(run("^K4" + DOT).pages[0].pixels[0, 40]) == (255, 0, 0)


def test_every_character_and_style_has_its_own_look():
    texts = [chr(code) for code in range(0x21, 0x7F) if chr(code) != "^"]
    texts += [f"^&{chr(code)}" for code in range(0x40, 0x5E)]
    texts += [f"{style}g" for style in ("^w", "^x", "^y", "^X", "\x0e", "^a2", "^p", "^Q")]
    texts += ["^D\0\x010", "^D\x04\0[", "^D\x01\0}", "^D\x07\0\\"]
    looks = set()
    for text in texts:
        machine = Machine(II, LETTER)
        machine.unread += text.replace("^", "\x1b").encode()
        while machine.step():
            pass
        (patch,) = machine.line
        looks.add((patch.pitch, patch.dots.tobytes()))
    assert len(looks) == len(texts)


@pytest.mark.parametrize("style", ["^N", "^e\x0e", "^p^s2^X"])
def test_a_repeat_is_its_characters_one_by_one(style):
    start = f"^D\x20\0^L003{style}"
    assert places(start + "^R200g") == places(start + "g" * 200) != []


def test_bold_strikes_twice():
    plain, bold = (emulate(job, II, LETTER).pages[0].pixels for job in (b"\nI", b"\n\x1b!I"))
    assert (bold <= plain).all()
    assert (bold < plain).any()


def test_a_full_line_overprints_unless_the_switch_says_feed():
    assert places("^N" + " " * 81 + DOT) == [(0, 0, 16)]
    assert places("^N^D\x20\0" + " " * 81 + DOT) == [(0, 24, 16)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ab^j", "byte 2: unknown command ESC j"),
        ("^C", "byte 0: unknown command ESC C"),
        ("\n^G00x1", "byte 1: malformed command ESC G 0 0 x 1"),
        ("\r\r^G0009\x01", "byte 2: the job ends inside ESC G 0 0 0 9"),
        ("^V9999\x01", "byte 0: dots beyond the end of the line are dropped"),
        ("^r" + "\n" * 7 + "x\r", "byte 10: dots above the top of the paper are dropped"),
    ],
)
def test_faults_are_reported_with_their_offset(text, message):
    assert run(text).messages == [message]


def test_a_job_of_endless_pages_is_refused():
    with pytest.raises(InputError, match="more than 2000 pages"):
        run("\f" * 2001)


PIECES = st.binary(max_size=3) | st.sampled_from([b"0001", b"002", b"9", b"\r", b"\n"])
ESCAPES = st.integers(0x20, 0x7E).map(lambda letter: bytes([0x1B, letter]))


@given(st.lists(PIECES | ESCAPES, max_size=60).map(b"".join))
def test_any_bytes_mean_the_same_however_they_arrive(job):
    results = []
    for pieces in [job], [bytes([code]) for code in job]:
        machine = Machine(printer_model("imagewriter-lq"), LETTER)
        for piece in pieces:
            machine.unread += piece
            while machine.step():
                pass
        machine.finish()
        results.append((machine.messages, machine.paper.position))
    assert results[0] == results[1]


@pytest.mark.parametrize("before", ["^D\xa7\x20", "^Z\x40\x24", "^Q^L009^r^l1^K2\x0e^H0100"])
def test_a_job_does_not_depend_on_the_switches_or_the_job_before(before):
    page = noisy_page(II)
    page.pixels[1570, 300] = 0
    job = encode([page, page], II, LETTER).decode("latin-1")
    printed = emulate((before.replace("^", "\x1b") + job).encode("latin-1"), II, LETTER, dots=True)
    assert [np.array_equal(one.pixels, page.pixels) for one in printed.pages] == [True, True]


def test_yellow_goes_first_and_white_costs_little():
    page = blank_page(II, colour=True)
    for left, colour in enumerate([(0, 0, 0), (0, 255, 255), (255, 0, 255), (255, 255, 0)], 1):
        page.pixels[700, 200 * left : 200 * left + 100] = colour
    job = encode([page], II, LETTER)
    assert [part[:1] for part in job.split(b"\x1bK")[1:]] == [b"1", b"2", b"3", b"0"]
    assert len(job) < 150
