"""Where Basilisk II's tunnel sends a frame. The socket is a stand-in, so nothing is sent."""

from unittest.mock import MagicMock

from inkproof.transports.appletalk.host.ports import BasiliskPort

OURS, THEIRS = b"B2" + bytes([192, 0, 2, 1]), b"B2" + bytes([127, 0, 1, 1])


def test_a_station_is_answered_where_it_was_heard_whatever_its_address_holds(monkeypatch):
    udp = MagicMock()
    udp.__enter__.return_value = udp
    udp.getsockname.return_value = "192.0.2.1", 6066
    monkeypatch.setattr(BasiliskPort, "_create", lambda self: udp)
    port, question, answer = BasiliskPort(""), OURS + THEIRS + bytes(48), THEIRS + OURS + bytes(48)
    port.send([answer], 1)
    udp.sendto.assert_not_called()
    udp.recvfrom.side_effect = [(question, ("192.0.2.7", 6066)), BlockingIOError]
    assert port.receive() == [question]
    port.send([answer], 1)
    udp.sendto.assert_called_once_with(answer, ("192.0.2.7", 6066))
