"""The printer's end of PAP, against the habits of a Macintosh in Mini vMac."""

import pytest

from inkproof.transports.appletalk.basics.clock import Timer
from inkproof.transports.appletalk.host import ports
from inkproof.transports.appletalk.network import atp
from inkproof.transports.appletalk.sessions.pap import Function
from inkproof.transports.appletalk.sessions.pap_server import PRINTER
from inkproof.transports.appletalk.sessions.stream import Chunk
from support.appletalk import PapPair, atp_in, is_pap

TICK = 1 / 60


class HeldUpMacintosh:
    """It takes all the frames that wait at each turn, and is sometimes late for one.

    A write is over only at the end of the turn in which its release came. A request that comes
    before then is given the same buffer again. One that `misses` drops each request's first try.
    """

    def __init__(self, pair, misses=False):
        self._pair, self._random, self._misses = pair, pair.cable.random, misses
        self._waiting, self._take = [], pair.workstation.receive
        pair.workstation.receive = self._waiting.append
        self._turns = Timer(pair.cable.clock, self._turn)
        self._turns.start(TICK)
        self._open_write, self._asked, self._missed = None, set(), set()

    def _turn(self):
        released = False
        for frame in self._waiting:
            _, packet = atp_in(frame) or (None, None)
            if packet and is_pap(packet, Function.SEND_DATA):
                if self._misses and packet.tid not in self._missed:
                    self._missed.add(packet.tid)
                    continue
                self._hear_request(packet)
            released |= bool(packet and packet.function == atp.RELEASE and self._open_write)
            self._take(frame)
        self._waiting.clear()
        if released:
            self._open_write = None
        late = self._random.random() < 0.1
        self._turns.start(self._random.uniform(0.05, 0.4) if late else TICK)

    def _hear_request(self, packet):
        unsent = self._pair.client._outgoing
        if packet.tid not in self._asked and unsent:
            self._asked.add(packet.tid)
            if self._open_write:
                unsent.appendleft(Chunk(self._open_write))
            self._open_write = unsent[0].data[:4096]


def printed(job, seed, manner=PRINTER, misses=False):
    pair = PapPair(seed, manner=manner, emulated=True).connect()
    pair.print(b"a first job, as a query would be")
    HeldUpMacintosh(pair, misses)
    began = pair.cable.clock.now
    return pair.print(job), pair.cable.clock.now - began


JOB = b"".join(bytes([number // 2]) * 4096 for number in range(12))  # each buffer has a twin


@pytest.mark.parametrize("seed", range(20))
def test_no_buffer_comes_twice_and_equal_ones_are_all_kept(seed):
    assert printed(JOB, seed)[0] == JOB


def test_this_macintosh_does_repeat_itself_when_it_is_asked_too_soon():
    pair = PapPair(manner=PRINTER._replace(awaits_release=False), emulated=True).connect()
    HeldUpMacintosh(pair)
    pair.client.write(JOB)
    pair.cable.run(lambda: pair.server.counts.received > 4096)
    assert [pair.server.read().data for _ in range(2)] == [JOB[:4096]] * 2
    pair.cable.run(lambda: pair.server.readable)
    assert pair.server.read().data == JOB[:4096]


def test_a_request_that_is_missed_costs_well_under_a_second():
    whole, seconds = printed(JOB, 1, misses=True)
    assert (whole == JOB, seconds < 12) == (True, True)


def test_a_node_that_answers_no_enquiry_still_prints():
    pair = PapPair(emulated=True).connect()
    pair.cable.tamper = lambda frame: None if frame[2] == 0x81 else frame
    began = pair.cable.clock.now
    assert pair.print(JOB) == JOB
    assert pair.cable.clock.now - began < 2


def test_frames_leave_for_ltoudp_no_closer_than_on_a_wire(monkeypatch):
    now, sent = [0.0], []

    class Socket:
        """Nothing here may reach the network."""

        def __getattr__(self, name):
            return lambda *arguments: sent.append(now[0]) if name == "sendto" else None

        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

    monkeypatch.setattr(ports.LtoudpPort, "_create", lambda _: Socket())
    monkeypatch.setattr(ports, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    port = ports.LtoudpPort("")
    port.send([bytes(576), bytes(16), bytes(16)], 1)
    while port.next_due < 1:
        now[0] = port.next_due
        port.send([], 1)
    assert sent == pytest.approx([0, 0.0216, 0.0238], abs=1e-4)
