"""PAP under a simulated clock, with the habits of real printers and drivers."""

from collections import Counter

import pytest

from inkproof.transports.appletalk.network import atp
from inkproof.transports.appletalk.network.atp import AtpSocket
from inkproof.transports.appletalk.sessions.pap import Function, message
from inkproof.transports.appletalk.sessions.pap_client import PapCall, StatusQuery
from inkproof.transports.appletalk.sessions.pap_server import PRINTER
from inkproof.transports.appletalk.sessions.status import CardStatus
from inkproof.transports.appletalk.sessions.stream import Chunk
from support.appletalk import PapPair, with_user


def data_from(pair, node):
    packets = pair.cable.pap_packets(Function.DATA)
    return [packet for datagram, packet in packets if datagram.source.node == node.address.node]


def status_seen(pair, node):
    query = StatusQuery(node, pair.entity)
    assert pair.cable.run(lambda: query.status)
    return query.status


def rough_transfer(seed):
    """How a job and its reply end on a bad cable."""
    pair = PapPair(seed)
    cable, random = pair.cable, pair.cable.random
    cable.loss, cable.duplication, cable.reordering = (
        0.2 if seed % 4 == 0 else random.uniform(0, 0.2) for _ in range(3)
    )
    job, chunks, replies = random.randbytes(random.randint(1, 20_000)), [], []
    call = PapCall(pair.workstation, pair.entity)
    assert cable.run(lambda: call.connection or call.failure, 600)
    if not (client := call.connection):
        return call.failure
    client.write(job)
    client.write_end()

    def over():
        while (server := pair.listener.connection) and server.readable:
            chunks.append(server.read())
            if chunks[-1].end:
                server.write(b"done")
                server.write_end()
        while client.readable:
            replies.append(client.read())
            if replies[-1].end:
                client.close()
        return client.settled

    assert cable.run(over, 3600), f"seed {seed} hangs"
    cable.run(lambda: over() and False, 20)
    received = b"".join(chunk.data for chunk in chunks)
    assert job.startswith(received)
    ends = sum(chunk.end for chunk in chunks)
    assert ends == 0 or (ends, received) == (1, job)
    if client.failure:
        return client.failure
    assert (ends, replies) == (1, [Chunk(b"done"), Chunk(end=True)])
    return "delivered"


def test_a_thousand_rough_transfers_arrive_once_and_intact_or_fail_clearly():
    outcomes = Counter(map(rough_transfer, range(1000)))
    assert outcomes.pop("delivered") >= 970
    assert all("does not answer" in text or "nothing has come" in text for text in outcomes)


def test_a_job_passes_read_256_and_the_wrap_after_65535():
    pair = PapPair().connect()
    sequences = []
    pair.cable.frames.clear()
    hear = pair.client._socket.on_request
    pair.client._socket.on_request = lambda request: (
        sequences.append(int.from_bytes(request.message.user[2:])),
        hear(request),
    )
    for count in range(65_600):
        pair.client.write(data := count.to_bytes(3))
        assert pair.cable.run(lambda: pair.server.readable)
        assert pair.server.read() == Chunk(data)
    wrap = sequences.index(65_535)
    assert sequences[wrap : wrap + 3] == [65_535, 1, 2]


def test_packets_hold_512_bytes_at_most_and_end_of_file_has_its_own():
    pair = PapPair().connect()
    assert pair.print(bytes(4096 + 600)) == bytes(4096 + 600)
    sent = [packet.message for packet in data_from(pair, pair.workstation)]
    assert [len(part.data) for part in sent] == [512] * 9 + [88, 0]
    assert [part.user[2:] for part in sent] == [b"\0\0"] * 10 + [b"\1\0"]


def test_end_of_file_is_accepted_with_data_in_any_packet():
    pair = PapPair().connect()
    pair.cable.rewrite(
        Function.DATA, lambda packet: with_user(packet, bytes([0, 4, packet.bitmap == 1, 0]))
    )
    pair.client.write(bytes(1000))
    assert pair.read_job(pair.server) == [bytes(1000)]


def test_the_client_opens_from_its_responding_socket_and_closes_to_the_printers():
    pair = PapPair().connect()
    pair.client.close()
    assert pair.cable.run(lambda: pair.client.settled)
    [(opening, request)] = pair.cable.pap_packets(Function.OPEN)
    [(_, reply)] = pair.cable.pap_packets(Function.OPEN_REPLY)
    [(closing, _)] = pair.cable.pap_packets(Function.CLOSE)
    assert opening.source.socket == request.message.data[0]
    assert closing.destination.socket == reply.message.data[0] != pair.listener.socket
    assert (pair.server.closed, pair.server.failure) == (True, None)


def test_an_empty_end_of_file_is_answered_but_is_no_job():
    pair = PapPair().connect()
    pair.print(b"first")
    pair.server.write_end()
    assert pair.read_job(pair.client) == []
    pair.client.write_end()
    assert pair.print(b"second") == b"second"
    assert pair.read_job(pair.client) == []


def test_status_is_matched_whatever_its_user_bytes():
    pair = PapPair()
    pair.cable.rewrite(Function.STATUS, lambda packet: with_user(packet, b"junk"))
    assert status_seen(pair, pair.workstation).text == "status: idle"


def test_the_cards_glitch_is_asked_about_again():
    pair = PapPair(kind="ImageWriter", status=CardStatus(0xFF))
    query = StatusQuery(pair.workstation, pair.entity)
    assert not pair.cable.run(lambda: query.status, 1)
    pair.listener.status = CardStatus(0xAA)
    assert pair.cable.run(lambda: query.status)
    assert query.status.trouble == "out of paper"


@pytest.mark.parametrize("function", [Function.DATA, Function.CLOSE_REPLY])
def test_responses_may_have_connection_0(function):
    pair = PapPair().connect()
    pair.cable.rewrite(function, lambda packet: with_user(packet, b"\0" + packet.message.user[1:]))
    assert pair.print(b"job") == b"job"
    pair.client.close()
    assert pair.cable.run(lambda: pair.client.settled, 1)


@pytest.mark.parametrize("kind", ["ImageWriter", "LQ", "="])
def test_an_imagewriter_gets_one_packet_a_read(kind):
    pair = PapPair(kind=kind, status=CardStatus.COLOUR_RIBBON).connect()
    assert pair.print(bytes(3000)) == bytes(3000)
    assert {packet.bitmap for packet in data_from(pair, pair.workstation)} == {0}


def test_a_close_without_end_of_file_ends_the_job():
    pair = PapPair(manner=PRINTER._replace(quantum=1)).connect()
    pair.client.write(bytes(1500))
    assert pair.cable.run(lambda: pair.client.delivered)
    pair.client.close()
    assert b"".join(pair.read_job(pair.server)) == bytes(1500)
    assert not pair.server.readable


def test_the_busy_bit_is_for_other_clients_only():
    pair = PapPair(kind="ImageWriter", status=CardStatus(0)).connect()
    assert status_seen(pair, pair.workstation).card == 0
    assert status_seen(pair, pair.cable.add()).card == CardStatus.BUSY


def test_each_write_of_the_server_is_a_reply_of_its_own():
    pair, fonts = PapPair().connect(), [b"Courier\n", b"Symbol\n", b"*\n"]
    for font in fonts:
        pair.server.write(font)
    pair.server.write_end()
    assert pair.read_job(pair.client) == fonts


def test_a_read_that_overtakes_the_open_reply_is_kept():
    pair, drops = PapPair(), [None]
    pair.cable.rewrite(Function.OPEN_REPLY, lambda packet: drops.pop() if drops else packet)
    pair.connect().client.write(b"early")
    assert pair.cable.run(lambda: pair.server.readable, 0.1)


def test_tickles_from_another_socket_keep_the_connection():
    pair = PapPair().connect()
    other = AtpSocket(pair.workstation)
    pair.client._end()
    for _ in range(5):
        other.notify(pair.client.peer, message(pair.client.number, Function.TICKLE))
        pair.cable.run(seconds=60)
    assert not pair.server.closed


def test_a_refusal_in_the_user_bytes_means_busy():
    pair = PapPair()
    pair.cable.rewrite(
        Function.OPEN_REPLY, lambda packet: with_user(packet, packet.message.user[:2] + b"\xff\xff")
    )
    call = PapCall(pair.workstation, pair.entity)
    pair.cable.run(seconds=5)
    assert (call.busy, call.connection) == (True, None)


def test_others_are_told_busy_and_the_longest_waiter_is_next():
    pair, calls = PapPair().connect(), []
    for node in [pair.cable.add(), pair.cable.add()]:
        calls.append(PapCall(node, pair.entity))
        pair.cable.run(seconds=6.7)
    assert [call.busy for call in calls] == [True, True]
    pair.listener.release()
    pair.cable.run(seconds=10)
    assert [bool(call.connection) for call in calls] == [True, False]


def test_a_server_that_does_not_read_holds_the_client_for_as_long_as_it_likes():
    pair = PapPair().connect()
    pair.client.write(bytes(100_000))
    pair.cable.run(seconds=1000)
    assert (pair.client.counts, pair.client.closed) == ((PRINTER.buffer, 0, 0), False)
    assert pair.print(b"") == bytes(100_000)


def test_a_read_is_answered_again_after_atp_has_forgotten_it():
    pair = PapPair().connect()
    pair.cable.run(seconds=1)
    pair.client.write(b"once")
    pair.cable.loss = 1
    pair.cable.run(seconds=50)
    pair.cable.loss = 0
    assert pair.print(b", then more") == b"once, then more"
    assert pair.client.counts.retries == 1


def test_a_stale_read_takes_no_data():
    pair = PapPair().connect()
    pair.print(b"first")
    pair.cable.run(seconds=1)
    reads = [frame for frame in pair.cable.frames if frame[8:9] == bytes([atp.REQUEST | 0x20])]
    for frame in reads:
        pair.cable.inject(frame)
    pair.cable.run(seconds=1)
    assert pair.print(b"second") == b"second"


@pytest.mark.parametrize(
    ("dead", "survivor"), [("printer_node", "client"), ("workstation", "server")]
)
def test_a_dead_peer_is_noticed_after_two_minutes(dead, survivor):
    pair = PapPair().connect()
    pair.print(b"job")
    pair.cable.run(seconds=0.1)
    pair.cable.nodes.remove(getattr(pair, dead))
    connection = getattr(pair, survivor)
    assert not pair.cable.run(lambda: connection.closed, 119)
    assert pair.cable.run(lambda: connection.closed, 2)
    assert "nothing has come" in connection.failure


class NetatalksWay:
    """Makes a connection answer, in place of a read, whichever request it heard last."""

    def __init__(self, connection):
        self.socket, self.number = connection._socket, connection.number
        self.last, self.is_asked = None, False
        self.socket.on_request, self.socket.on_packet = lambda _: None, self.hear
        connection._watchdog.stop()

    def hear(self, source, packet):
        if packet.function == atp.REQUEST:
            self.last = atp.Request(source, packet, packet.message)
            self.is_asked = self.is_asked or packet.message.user[1] == Function.SEND_DATA

    def write(self, data):
        parts = [data[start : start + 512] for start in range(0, len(data), 512)]
        self.is_asked = False
        self.socket.respond(self.last, [message(self.number, Function.DATA, 0, p) for p in parts])


@pytest.mark.parametrize(("writer", "reader"), [("client", "server"), ("server", "client")])
@pytest.mark.parametrize("repeat_is_lost", [False, True])
def test_nothing_is_lost_to_a_peer_that_answers_just_after_a_tickle(writer, reader, repeat_is_lost):
    pair = PapPair().connect()
    netatalk, ours = NetatalksWay(getattr(pair, writer)), getattr(pair, reader)
    pair.cable.run(seconds=20)
    assert pair.cable.run(lambda: netatalk.last.message.user[1] == Function.TICKLE)
    if not repeat_is_lost:
        pair.cable.run(seconds=0.01)
    for data in (bytes(1500), b"the next line"):
        assert pair.cable.run(lambda: netatalk.is_asked)
        netatalk.write(data)
        assert pair.cable.run(lambda: ours.readable, 5)
        assert ours.read() == Chunk(data)


def test_a_reader_tickles_only_when_it_has_made_no_new_request_for_a_while():
    def tickles():
        sent = pair.cable.pap_packets(Function.TICKLE)
        return sum(d.source.node == pair.printer_node.address.node for d, _ in sent)

    pair = PapPair().connect()
    for _ in range(10):
        pair.cable.run(seconds=20)
        assert pair.print(b"line") == b"line"
    assert tickles() == 0
    pair.cable.run(seconds=100)
    assert tickles() == 3
