import os
import select
from contextlib import closing

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from inkproof.transports import LinkError, Ticket, open_link
from inkproof.transports.pacing import Pacer
from inkproof.transports.serial import parse_uri


@given(st.lists(st.floats(0, 0.004), min_size=200, max_size=200))
def test_late_wake_ups_neither_idle_the_line_nor_overfill_it(delays):
    pacer, now, sent = Pacer(960, 12), 0.0, 0
    for delay in delays:
        assert sent >= now * 960
        count = pacer.room(now)
        pacer.spend(now, count)
        sent += count
        assert sent <= now * 960 + 12.001
        now += pacer.pause(now) + delay


def test_a_rest_earns_no_burst():
    pacer = Pacer(960, 12)
    pacer.spend(0, 12)
    assert (pacer.room(0), pacer.room(100)) == (0, 12)


def test_the_uri_comes_before_the_ticket():
    ticket = Ticket(baud=57600, flow="none")
    assert parse_uri("serial:/dev/x", ticket)[1:3] == (57600, "none")
    assert parse_uri("serial:/dev/x?baud=300+flow=dtrdsr", ticket)[1:3] == (300, "dsr")


@pytest.fixture
def cable():
    printer, host = os.openpty()
    yield printer, f"serial:{os.ttyname(host)}"
    os.close(host)
    os.close(printer)


@pytest.mark.parametrize(("flow", "line"), [("dsr", "dsr"), ("dcd", "cd")])
def test_a_polled_line_stops_the_writes_and_the_wait_sleeps(cable, monkeypatch, flow, line):
    monkeypatch.setattr(serial.Serial, line, False)
    waits, real_select = [], select.select
    monkeypatch.setattr(select, "select", lambda *a: waits.append(a[3]) or real_select(*a))
    with closing(open_link(f"{cable[1]}?flow={flow}")) as link:
        assert link.exchange(b"x" * 99, 0.05) == (0, b"", True)
        assert len(waits) <= 11
        monkeypatch.setattr(serial.Serial, line, True)
        assert link.exchange(b"x" * 99, 5).sent == 12


def test_a_port_without_modem_lines(cable):
    with pytest.raises(LinkError, match="has no DSR line"):
        open_link(f"{cable[1]}?flow=dsr")
