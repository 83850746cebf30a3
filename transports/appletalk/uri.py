"""`pap://Name:Type@Zone?link=LINK` and `adsp://Name?link=LINK`, with `&address=NET.NODE:SOCKET`."""

import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.names import ADSP_TYPES, ANY, PAP_TYPES, THIS_ZONE, Name
from inkproof.transports.link import UriError

TYPES = {"pap": PAP_TYPES, "adsp": ADSP_TYPES}
_OCTET = r"(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
_LINK_TARGETS = {
    "tashtalk": r"[^\0]+",
    "ltoudp": rf"({_OCTET}(\.{_OCTET}){{3}})?",
    "b2udp": r"([1-9][0-9]{0,4})?",
    "ethertalk": r"[!-~]{1,15}",
}
_LINK_FORMS = "tashtalk:/dev/ttyUSB0, ltoudp, b2udp or ethertalk:eth0"


class PrinterUri(NamedTuple):
    """A type of `=` in `name` stands for any of the scheme's printers."""

    scheme: str
    name: Name
    link: str
    address: Address | None = None

    def __str__(self) -> str:
        thing, kind, zone = (quote(part, safe="=") for part in self.name)
        kind = "" if self.name.type == ANY else f":{kind}"
        zone = "" if self.name.zone == THIS_ZONE else f"@{zone}"
        address = f"&address={self.address}" if self.address else ""
        return f"{self.scheme}://{thing}{kind}{zone}?link={quote(self.link, safe=':/')}{address}"


def parse_link(link: str) -> tuple[str, str]:
    """The kind of a LINK, and what follows its colon."""
    kind, _, target = link.partition(":")
    kind = kind.lower()
    fits = kind in _LINK_TARGETS and re.fullmatch(_LINK_TARGETS[kind], target)
    if not fits or (kind == "b2udp" and int(target or 0) > 0xFFFF):
        raise UriError(f"{link!r} is not an AppleTalk link; write {_LINK_FORMS}")
    return kind, target


def parse_uri(uri: str) -> PrinterUri:
    parts = re.fullmatch(r"(?is)(pap|adsp)://([^:@?]*)(?::([^@?]*))?(?:@([^?]*))?(?:\?(.*))?", uri)
    if not parts:
        raise UriError(f"{uri!r} is not of the form pap://Name:Type@Zone?link=LINK")
    scheme, thing, kind, zone, query = parts.groups("")
    options = _parse_options(uri, query)
    if "link" not in options:
        raise UriError(f"{uri!r} names no link; add ?link= and one of {_LINK_FORMS}")
    parse_link(options["link"])
    address = _parse_address(uri, options["address"]) if "address" in options else None
    if not (thing or address):
        raise UriError(f"{uri!r} names no printer; write it as {scheme}://Name?link=LINK")
    name = Name(unquote(thing) or ANY, unquote(kind) or ANY, unquote(zone) or THIS_ZONE)
    try:
        name.check()
    except ValueError as error:
        raise UriError(f"{uri}: {error}") from None
    return PrinterUri(scheme.lower(), name, options["link"], address)


def _parse_options(uri: str, query: str) -> dict[str, str]:
    """Unlike other schemes' options, these hold paths and so keep their case."""
    options = {}
    for option in filter(None, query.split("&")):
        key, _, value = option.partition("=")
        if key.lower() not in ("link", "address"):
            raise UriError(f"{uri}: unknown option {key!r}; choose from link, address")
        options[key.lower()] = unquote(value)
    return options


def _parse_address(uri: str, text: str) -> Address:
    if numbers := re.fullmatch(r"([0-9]{1,5})\.([0-9]{1,3}):([0-9]{1,3})", text):
        address = Address(*map(int, numbers.groups()))
        if address.network < 0xFFFF and 0 < address.node < 255 and 0 < address.socket < 255:
            return address
    raise UriError(f"{uri}: address must be NETWORK.NODE:SOCKET, such as 0.200:128, not {text!r}")
