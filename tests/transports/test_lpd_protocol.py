import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkproof.transports.lpd_protocol import LpdReceiver, job_opening, job_preamble


def conversation(job, title="title"):
    return (
        job_opening("lp") + b"".join(job_preamble(len(job), title, "me", "here", 7)) + job + b"\0"
    )


@given(st.binary(min_size=1), st.text(), st.integers(1, 50))
def test_a_job_arrives_whatever_its_title_and_however_it_is_cut(job, title, step):
    receiver, stream = LpdReceiver("lp", 1 << 20), conversation(job, title)
    pieces = [stream[start : start + step] for start in range(0, len(stream), step)]
    assert [whole for piece in pieces for whole in receiver.receive(piece)] == [job]
    assert receiver.outgoing == b"\0" * 5


@given(st.text(), st.text(), st.text())
def test_text_cannot_add_a_line_to_the_control_file(title, user, host):
    header, control, _ = job_preamble(9, title, user, host, 1)
    assert bytes(line[0] for line in control.splitlines()) == b"HPJlUN\0"
    assert (header.count(b" "), header.count(b"\n"), header.count(b"/")) == (1, 1, 0)


@pytest.mark.parametrize(
    "stream",
    [
        b"\2other\n",
        b"\2lp\n\003999999 dfA\n",
        b"\2lp\n\3many dfA\n",
        b"\2lp\n\0031 dfA\nxx",
        b"x" * 2000,
        b"\2lp\n\0030 dfA\n" + bytes(1001),
        b"\2lp\n" + b"".join(b"\0031 df%d\nx\0" % n for n in range(60)),
    ],
    ids=["queue", "too large", "no size", "wrong size", "endless line", "endless file", "files"],
)
def test_what_is_unfit_is_refused(stream):
    receiver = LpdReceiver("lp", 1000)
    assert (receiver.receive(stream), receiver.outgoing[-1], receiver.done) == ([], 1, True)


def test_a_job_that_is_cut_short_does_not_print():
    receiver = LpdReceiver("lp", 1000)
    assert receiver.receive(conversation(b"whole job")[:-3]) + receiver.receive(b"") == []
    assert receiver.done


def test_the_queue_state():
    receiver = LpdReceiver("lp", 1000)
    receiver.receive(b"\3lp me\n")
    assert (receiver.outgoing, receiver.done) == (b"no entries\n", True)


def test_a_file_of_size_0_lasts_until_the_connection_ends():
    receiver = LpdReceiver("lp", 1000)
    assert receiver.receive(b"\2lp\n\0025 cfA\nldfA\n\0\0030 dfA\n\0one") == []
    assert receiver.receive(b"\0two") + receiver.receive(b"") == [b"\0one\0two"]


@pytest.mark.parametrize("command", [b"\1lp\n", b"\5lp me 7\n"])
def test_starting_the_queue_and_removing_jobs_have_no_reply(command):
    receiver = LpdReceiver("lp", 1000)
    receiver.receive(command)
    assert (receiver.outgoing, receiver.done) == (b"", True)
