"""Known bytes, and a capture of other people's programs."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkproof.transports.appletalk.basics import ddp
from inkproof.transports.appletalk.basics.ddp import Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import Malformed
from inkproof.transports.appletalk.basics.names import Entity, Name, fold
from inkproof.transports.appletalk.cable import llap, pcap, tashtalk
from inkproof.transports.appletalk.network import atp, nbp
from inkproof.transports.appletalk.sessions.pap import Function
from inkproof.transports.appletalk.sessions.pap_client import PapCall
from inkproof.transports.appletalk.sessions.status import CardStatus, decode_status
from support.appletalk import Cable, atp_in, is_pap, short_frame
from support.data import data_path

hexed = bytes.fromhex
LONG_ECHO = hexed("FE0A02 0010 025B 0002 0001 C8 0A 04 FD 04 016869")


@pytest.mark.parametrize(
    ("frame", "sequence"), [(b"123456789", "6E90"), (hexed("0A0A81"), "47DD"), (LONG_ECHO, "7555")]
)
def test_check_sequence(frame, sequence):
    assert llap.check_sequence(frame) == hexed(sequence)


def test_ddp_checksum():
    assert ddp.checksum(b"123456789") == 0xC78A
    assert ddp.checksum(b"LAB") % 253 == 0xF1
    assert ddp.checksum(bytes(9)) == 0xFFFF


def test_long_header():
    echo = Datagram(Address(1, 10, 253), Address(2, 200, 4), Kind.ECHO, b"\1hi")
    assert llap.decode(LONG_ECHO) == echo
    assert ddp.encode_long(echo) == LONG_ECHO[3:]
    assert llap.decode(LONG_ECHO[:5] + bytes(2) + LONG_ECHO[7:]) == echo
    with pytest.raises(Malformed, match="checksum"):
        llap.decode(LONG_ECHO[:-1] + b"o")


@pytest.mark.parametrize(
    ("frame", "function", "name", "address"),
    [
        (b"\xff\x0a\1\0\x1c\2\xfd\2\x21\1\0\0\x0a\xfd\0\1=", nbp.LOOK_UP, "=", (0, 10, 253)),
        (b"\x0a\xc8\1\0\x1d\xfd\2\2\x31\1\0\0\xc8\x80\0\2LW", nbp.REPLY, "LW", (0, 200, 128)),
    ],
)
def test_name_packets(frame, function, name, address):
    frame += b"\x0bLaserWriter\1*"
    packet = nbp.Packet(function, 1, [Entity(Name(name, "LaserWriter"), Address(*address))])
    datagram = llap.decode(frame)
    assert nbp.Packet.decode(datagram.data) == packet
    assert short_frame(datagram._replace(data=packet.encode())) == frame


def test_a_client_sends_the_known_bytes_of_a_whole_connection():
    cable = Cable()
    node = cable.add()
    node.link.address, node._last_socket = Address(0, 10), 252
    node.random = Random()
    node.random.choice, node.random.randrange = lambda _: 0x2B, lambda _: 1
    call = PapCall(node, Entity(Name("LW", "LaserWriter"), Address(0, 200, 128)))
    node.receive(hexed("0AC801 001E FD8003 90000002 2B020000 81080000 0C") + b"status: idle")
    call.connection.write(b"%!\n")
    node.receive(hexed("0AC801 000D FD8103 60FF0009 2B030001"))
    call.connection.close()
    node.receive(hexed("0AC801 000D FD8103 90000005 2B070000"))
    assert node.link.outbox == [
        hexed("C80A01 0011 80FD03 60010002 2B010000 FD080000"),
        hexed("C80A01 000D 80FD03 C0000002 00000000"),
        hexed("C80A01 000D 81FD03 40010003 2B050000"),
        hexed("C80A01 000D 81FD03 60FF0004 2B030001"),
        hexed("C80A01 0010 81FD03 90000009 2B040000 25210A"),
        hexed("C80A01 000D 81FD03 60010005 2B060000"),
        hexed("C80A01 000D 81FD03 C0000005 00000000"),
    ]
    assert (call.status.text, call.connection.settled) == ("status: idle", True)


def test_the_job_is_recovered_from_a_capture_of_netatalk():
    capture = data_path("appletalk/generated-netatalk-pap-papd.pcap").read_bytes()
    parts = {}
    for datagram, packet in filter(None, map(atp_in, pcap.frames(capture))):
        from_client = datagram.source.node == 10
        if from_client and packet.function == atp.RESPONSE and is_pap(packet, Function.DATA):
            parts[packet.tid, packet.bitmap] = packet.message.data
    assert b"".join(parts.values()) == data_path("appletalk/generated-netatalk-job.ps").read_bytes()


def test_tashtalk_commands():
    assert tashtalk.transmit_command(hexed("FEFE81")) == hexed("01 FEFE81 7A29")
    assert tashtalk.nodes_command(10) == b"\2\0\4" + bytes(30)
    assert bytes(1024) + b"\2" + bytes(32) + b"\3\0" == tashtalk.START_UP


@given(st.lists(st.binary(min_size=3, max_size=603), max_size=5), st.integers(1, 40))
def test_tashtalk_reports_survive_any_split(frames, size):
    stream, decoder = b"".join(map(tashtalk.report, frames)), tashtalk.ReportDecoder()
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    assert [frame for piece in pieces for frame in decoder.feed(piece)] == frames


@pytest.mark.parametrize(
    "bad", ["0A0A8147DD 00FE", "0A0A8147DD 00FA", "0A0A8147DD 00FC", "0A0A8147DE 00FD", "00FD"]
)
def test_a_damaged_report_is_dropped(bad):
    decoder = tashtalk.ReportDecoder()
    assert decoder.feed(hexed(bad + "0A0A8147DD 00FD")) == [hexed("0A0A81")]
    assert decoder.damaged == 1


def test_start_up_recovers_a_chip_from_half_a_command():
    chip = tashtalk.CommandDecoder()
    chip.feed(tashtalk.nodes_command(7) + hexed("01 0A0B01 0258"))
    assert chip.answers_for(7)
    assert chip.feed(tashtalk.START_UP + tashtalk.transmit_command(LONG_ECHO)) == [LONG_ECHO]
    assert not chip.answers_for(7)


@pytest.mark.parametrize(
    ("pattern", "name", "fits"),
    [
        ("=", "any", True),
        ("CAFÉ", "café", True),
        ("cafe", "café", False),
        ("La≈", "Lab", True),
        ("La≈ab", "Lab", False),
        ("≈b", "Lab", True),
        ("L=", "Lab", False),
    ],
)
def test_name_matching(pattern, name, fits):
    assert Name(pattern).matches(Name(name, "LQ")) is fits


def test_only_some_accented_letters_have_an_upper_case():
    assert fold("àäãåçéñöõüæøœ") == fold("ÀÄÃÅÇÉÑÖÕÜÆØŒ")
    assert fold("è") != fold("È")


@pytest.mark.parametrize(
    ("data", "text", "trouble"),
    [
        (b"\x80\0", "ready, colour ribbon", None),
        (b"\x88\0", "off line, colour ribbon", "off line"),
        (b"\xaa\0", "out of paper, colour ribbon", "out of paper"),
        (b"\0\x80", "busy", None),
        (b"\x44\0", "paper jam or empty feeder, sheet feeder", "paper jam or empty feeder"),
        (b"%%[ status: idle ]%%", "status: idle", None),
        (b"ok", "ok", None),
        (b"PrinterError: cover open; a: b", "PrinterError: cover open; a: b", "cover open"),
    ],
)
def test_status(data, text, trouble):
    status = decode_status(data)
    assert (status.text, status.trouble) == (text, trouble)


def test_the_cards_word_has_its_low_byte_first():
    assert decode_status(b"\x10\x80").card == CardStatus.COVER_OPEN | CardStatus.BUSY
