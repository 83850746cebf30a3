import pytest

from inkproof.transports.appletalk import Address, Name, parse_uri
from inkproof.transports.link import UriError


@pytest.mark.parametrize(
    ("uri", "name", "link", "address"),
    [
        ("pap://My%20LW?link=tashtalk:/dev/ttyUSB0", Name("My LW"), "tashtalk:/dev/ttyUSB0", None),
        ("pap://Caf%C3%A9:LQ@Lab?link=ltoudp", Name("Café", "LQ", "Lab"), "ltoudp", None),
        ("pap://a%3Ab%40c@Lab?link=b2udp:7000", Name("a:b@c", zone="Lab"), "b2udp:7000", None),
        ("adsp://=?link=ethertalk:eth0&address=3.9:129", Name(), "ethertalk:eth0", (3, 9, 129)),
    ],
)
def test_a_uri_is_read_and_written_back(uri, name, link, address):
    parsed = parse_uri(uri)
    assert parsed[1:] == (name, link, address and Address(*address))
    assert str(parsed) == uri


@pytest.mark.parametrize(
    ("uri", "complaint"),
    [
        ("pap:Lab", "not of the form"),
        ("pap://Lab", "names no link"),
        ("pap://?link=ltoudp", "names no printer"),
        ("pap://Lab?link=tashtalk", "not an AppleTalk link"),
        ("pap://Lab?link=ltoudp:eth0", "not an AppleTalk link"),
        ("pap://Lab?link=b2udp:70000", "not an AppleTalk link"),
        ("pap://Lab?link=ltoudp&baud=9600", "unknown option"),
        ("pap://Lab?link=ltoudp&address=0.200", "NETWORK.NODE:SOCKET"),
        ("pap://Lab?link=ltoudp&address=0.255:128", "NETWORK.NODE:SOCKET"),
        (f"pap://{'x' * 33}?link=ltoudp", "1 to 32"),
        ("pap://印刷?link=ltoudp", "a Macintosh lacks"),
    ],
)
def test_a_bad_uri_is_explained(uri, complaint):
    with pytest.raises(UriError, match=complaint):
        parse_uri(uri)
