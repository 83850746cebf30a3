from hypothesis import given
from hypothesis import strategies as st

from inkproof.harness.printers.laserwriter.serial_channel import sendable
from inkproof.harness.printers.laserwriter.syntax import (
    Level1Filter,
    executable_names,
    job_label,
    literal,
)


def filtered(*pieces):
    level1 = Level1Filter()
    return b"".join(map(level1.feed, pieces)) + level1.finish()


def test_only_code_is_filtered_wherever_the_job_is_cut():
    job = b"(a(<<)\\)>>) % <~ (\n<41><42> <<"
    for cut in range(len(job)):
        assert filtered(job[:cut], job[cut:]) == job[:-2] + b" //level2.open "


def test_an_endless_run_of_brackets_is_not_held_back():
    assert Level1Filter().feed(b"<<" * 500) == b" //level2.open " * 500


def test_binary_data_is_left_alone():
    assert filtered(b"image\n\xff<<\x00<~") == b"image\n\xff<<\x00<~"


def test_quoted_names_are_not_run():
    assert executable_names(b"/a{b}c(d)% e\nf/g") == {b"b", b"c", b"f"}


def test_a_literal_escapes_what_matters():
    assert literal("é) \\\x04") == "(\\216\\051 \\134\\004)"


@given(st.text())
def test_any_text_stays_text(text):
    assert executable_names(f"{literal(text)} show".encode("ascii")) == {b"show"}


def test_a_jobs_name_holds_nothing_that_would_break_a_status_line():
    label = job_label("Ñandú, Bär\n; error: ]%%\x04ß")
    assert label == b"%!\nstatusdict /jobname (Nandu, Bar__ error_ ]____) put\n"


def test_a_copyright_sign_in_a_comment_does_not_keep_a_job_off_a_serial_line():
    assert sendable(b"%% \xa9 (\r(%) show % \xff\n") == b"%% ? (\r(%) show % ?\n"
