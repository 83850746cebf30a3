"""ADSP and the StyleWriter adapter's dialogue, under a simulated clock."""

from collections import Counter

import pytest

from inkproof.transports.appletalk.basics.ddp import Address, Kind
from inkproof.transports.appletalk.cable import llap
from inkproof.transports.appletalk.sessions import adsp
from inkproof.transports.appletalk.sessions.adapter import AdapterCall, Attention
from inkproof.transports.appletalk.sessions.adapter_server import AdapterListener
from inkproof.transports.appletalk.sessions.adsp_socket import AdspSocket
from support.appletalk import Cable

hexed = bytes.fromhex


class Adapter:
    def __init__(self, seed=0):
        self.cable = Cable(seed)
        node = self.cable.add(server=True)
        self.listener = AdapterListener(node, "idle")
        self.address = node.address.at(self.listener.socket)
        self.host = self.cable.add()

    def connect(self, **options):
        call = AdapterCall(self.host, self.address, "Ada", **options)
        assert self.cable.run(lambda: call.connection and self.listener.connection)
        return call.connection, self.listener.connection

    def attentions(self):
        datagrams = filter(None, map(llap.decode, self.cable.frames))
        packets = [adsp.Packet.decode(each.data) for each in datagrams if each.kind == Kind.ADSP]
        return [packet.data for packet in packets if packet.descriptor == 0x50]


class Peer:
    """Bytes written out from Inside AppleTalk, against one connection of ours."""

    def __init__(self, first="00000000"):
        self.node = Cable().add()
        self.socket = AdspSocket(self.node)
        self.connection = self.socket.connect(Address(0, 200, 130))
        self.ours = f"{self.connection.number:04x}"
        assert self.heard() == ["00000000 00000000 2000 81 0100000000000000"]
        answer = self.say(f"00000000 {first} 0004 83 0100 {self.ours} 00000000")
        assert answer == [f"{first} 00000000 2000 82 0100123400000000"]

    def say(self, text):
        """From another socket than the one that was called, as a listener may answer."""
        data = hexed("1234" + text)
        header = [self.node.address.node, 200, 1, 0, 5 + len(data), self.socket.number, 131, 7]
        self.node.receive(bytes(header) + data)
        return self.heard()

    def heard(self):
        packets = [frame[10:].hex() for frame in self.node.link.outbox]
        self.node.link.outbox.clear()
        return [f"{p[:8]} {p[8:16]} {p[16:20]} {p[20:22]} {p[22:]}".strip() for p in packets]


def test_writes_keep_to_the_window_across_the_wrap_and_a_messages_end_takes_a_number():
    peer = Peer(first="fffffffe")
    peer.connection.write(b"abcdef")
    assert peer.heard() == ["fffffffe 00000000 2000 40 61626364"]
    assert peer.say("00000000 00000002 0004 80") == ["00000002 00000000 2000 60 6566"]
    assert peer.say("00000000 00000002 0004 88") == ["00000002 00000000 2000 60 6566"]
    assert not peer.connection.delivered
    peer.say("00000000 00000005 0004 80")
    assert peer.connection.delivered


def test_data_is_taken_once_and_in_order():
    peer = Peer()
    assert peer.say("00000003 00000000 0004 40 63") == ["00000000 00000000 2000 80"]
    for _ in range(2):
        assert peer.say("00000000 00000000 0004 60 6162") == ["00000000 00000003 1ffe 80"]
    assert peer.connection.read().data == b"ab"


def test_an_attention_is_acknowledged_each_time_but_delivered_once():
    peer = Peer()
    for _ in range(2):
        assert peer.say("00000000 00000000 0000 50 0012 00") == ["00000000 00000001 0000 90"]
    assert list(peer.connection.attentions) == [(0x12, b"\0")]


def test_a_forward_reset_drops_what_is_unread():
    peer = Peer()
    peer.say("00000000 00000000 0004 00 6162")
    assert peer.say("00000009 00000000 0004 86") == ["00000000 00000009 2000 87"]
    assert not peer.connection.readable


def test_data_sent_to_a_half_open_peer_is_numbered_from_its_start_and_sent_again():
    peer = Peer()
    peer.connection.write(b"ab")
    [data] = peer.heard()
    again = f"00000000 00000000 0004 83 0100 {peer.ours} 00000000"
    assert peer.say(again) == ["00000000 00000000 2000 82 0100123400000000", data]
    peer.say("00000000 00000000 0004 00 63")
    assert peer.say(again) == []


def test_a_close_that_overtakes_data_waits_for_it():
    peer = Peer()
    peer.say("00000002 00000000 0004 85")
    assert not peer.connection.closed
    peer.say("00000000 00000000 0004 00 6162")
    assert (peer.connection.closed, peer.connection.failure) == (True, None)
    assert peer.connection.read().data == b"ab"


def test_a_close_after_lost_data_is_a_failure():
    peer = Peer()
    peer.say("00000002 00000000 0004 85")
    peer.node.clock.advance(peer.node.clock.now + 5)
    assert "data is lost" in peer.connection.failure


def test_a_socket_that_does_not_listen_denies():
    cable = Cable()
    node = cable.add()
    connection = AdspSocket(cable.add()).connect(node.address.at(AdspSocket(node).number))
    assert cable.run(lambda: connection.closed, 1)
    assert "refuses" in connection.failure


@pytest.mark.parametrize("release", [True, False])
def test_the_adapter_calls_back_whether_or_not_the_first_connection_is_released(release):
    adapter = Adapter()
    client, _ = adapter.connect(release=release)
    request, *rest = adapter.attentions()
    assert request == (b"\0\x0b\0\0\0" + request[5:6] + b"\3Ada").ljust(72, b"\0")
    assert rest == [b"\0\x12\0"] * release
    assert client.peer.socket != adapter.address.socket


@pytest.mark.parametrize(
    ("code", "size"), [(3, 2), (4, 2), (6, 2), (0x0E, 72), (0x10, 259), (0x11, 2), (0x777, 2)]
)
def test_every_attention_is_answered_in_the_stream(code, size):
    adapter = Adapter()
    client, _ = adapter.connect()
    client.send_attention(code, b"\0")
    adapter.cable.run(seconds=1)
    assert len(client.read().data) == size


def test_the_adapter_is_drained_only_once_the_printer_has_read():
    adapter = Adapter()
    client, printer = adapter.connect()
    client.write(b"band")
    for answer in (b"\0\0", b"\xff\xff"):
        client.send_attention(Attention.DRAINED, b"\0")
        adapter.cable.run(seconds=1)
        assert client.read().data == answer
        printer.read()


def test_a_second_client_waits_its_turn():
    adapter = Adapter()
    adapter.connect()
    second = AdapterCall(adapter.cable.add(), adapter.address, "Grace")
    adapter.cable.run(seconds=9)
    assert (second.busy, second.connection) == (True, None)
    adapter.listener.release()
    assert adapter.cable.run(lambda: second.connection)


def test_a_full_window_holds_the_client_and_a_dead_peer_is_noticed():
    adapter = Adapter()
    client, printer = adapter.connect()
    client.write(bytes(20_000))
    adapter.cable.run(seconds=300)
    assert (printer.unread, client.closed) == (8192, False)
    adapter.cable.loss = 1
    assert adapter.cable.run(lambda: client.closed, 121)
    assert "nothing has come" in client.failure


def rough_transfer(seed):
    adapter = Adapter(seed)
    cable, random = adapter.cable, adapter.cable.random
    cable.loss, cable.duplication, cable.reordering = (random.uniform(0, 0.2) for _ in range(3))
    call, received = AdapterCall(adapter.host, adapter.address, "Ada"), bytearray()
    assert cable.run(lambda: call.connection or call.failure, 600), f"seed {seed} hangs"
    if not (client := call.connection):
        return "failed"
    messages = [random.randbytes(random.choice([1, 572, 6000])) for _ in range(6)]
    for data in messages:
        client.write(data)

    def over():
        if printer := adapter.listener.connection:
            received.extend(printer.read().data)
        return client.delivered or client.closed

    assert cable.run(over, 3600), f"seed {seed} hangs"
    assert received == b"".join(messages)
    assert client.counts.sent == len(received)
    return "delivered"


def test_rough_transfers_arrive_intact():
    assert Counter(map(rough_transfer, range(200)))["delivered"] >= 195


def queued_call():
    adapter = Adapter()
    adapter.connect()
    call = AdapterCall(adapter.cable.add(), adapter.address, "Grace")
    adapter.cable.run(seconds=300)
    assert (call.busy, call.failure, len(adapter.listener.queue)) == (True, None, 1)
    return adapter, call


def test_a_queued_request_is_made_once_and_keeps_its_place():
    adapter, call = queued_call()
    later = AdapterCall(adapter.cable.add(), adapter.address, "Edsger")
    adapter.cable.run(seconds=1)
    adapter.listener.release()
    assert adapter.cable.run(lambda: call.connection, 1)
    assert later.connection is None
    assert sum(sent.startswith(b"\0\x0b") for sent in adapter.attentions()) == 3


def test_a_request_that_is_given_up_is_withdrawn():
    adapter, call = queued_call()
    call.withdraw()
    assert adapter.cable.run(lambda: not call.outstanding, 1)
    assert adapter.listener.queue == {}


def test_an_adapter_that_forgets_the_request_or_dies_is_not_waited_for():
    adapter, call = queued_call()
    adapter.listener.queue.clear()
    adapter.listener.release()
    assert "dropped the job" in (adapter.cable.run(lambda: call.failure, 15) and call.failure)
    adapter, call = queued_call()
    adapter.cable.loss = 1
    assert "stopped answering" in (adapter.cable.run(lambda: call.failure, 150) and call.failure)
