"""Ways to reach a printer: bytes in and out, with no knowledge of pages."""

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError

__all__ = ["Link", "LinkError", "Ticket", "Transfer", "UriError", "link_class", "open_link"]


def link_class(uri: str) -> type[Link]:
    """The kind of link that a URI asks for. Nothing is opened."""
    scheme, colon, _ = uri.lower().partition(":")
    if not colon or scheme not in _LINKS:
        choices = ", ".join(f"{name}:" for name in _LINKS)
        raise UriError(f"cannot reach a printer at {uri!r}; the URI must start with {choices}")
    return _LINKS[scheme]()


def open_link(uri: str, ticket: Ticket | None = None) -> Link:
    return link_class(uri)(uri, ticket or Ticket())


def _serial() -> type[Link]:
    from inkproof.transports.serial import SerialLink

    return SerialLink


def _file() -> type[Link]:
    from inkproof.transports.file import FileLink

    return FileLink


def _rfc2217() -> type[Link]:
    from inkproof.transports.rfc2217 import Rfc2217Link

    return Rfc2217Link


def _usb() -> type[Link]:
    from inkproof.transports.usb import UsbLink

    return UsbLink


def _cups() -> type[Link]:
    from inkproof.transports.cups import CupsLink

    return CupsLink


def _lpd() -> type[Link]:
    from inkproof.transports.lpd import LpdLink

    return LpdLink


def _socket() -> type[Link]:
    from inkproof.transports.socket import SocketLink

    return SocketLink


def _pap() -> type[Link]:
    from inkproof.transports.appletalk import PapLink

    return PapLink


def _adsp() -> type[Link]:
    from inkproof.transports.appletalk import AdspLink

    return AdspLink


# Each is imported when it is asked for, so that a missing library affects only its own scheme.
_LINKS = {
    "serial": _serial,
    "file": _file,
    "rfc2217": _rfc2217,
    "usb": _usb,
    "cups": _cups,
    "lpd": _lpd,
    "socket": _socket,
    "pap": _pap,
    "adsp": _adsp,
}
