"""Ways to reach a printer: bytes in and out, with no knowledge of pages."""

import importlib

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError

__all__ = ["Link", "LinkError", "Ticket", "Transfer", "UriError", "link_class", "open_link"]

# Each is imported when it is asked for, so that a missing library affects only its own scheme.
_LINKS = {
    "serial": "serial.SerialLink",
    "file": "file.FileLink",
    "rfc2217": "rfc2217.Rfc2217Link",
    "usb": "usb.UsbLink",
    "cups": "cups.CupsLink",
    "lpd": "lpd.LpdLink",
    "socket": "socket.SocketLink",
    "pap": "appletalk.PapLink",
    "adsp": "appletalk.AdspLink",
}


def link_class(uri: str) -> type[Link]:
    """The kind of link that a URI asks for. Nothing is opened."""
    scheme, colon, _ = uri.lower().partition(":")
    if not colon or scheme not in _LINKS:
        choices = ", ".join(f"{name}:" for name in _LINKS)
        raise UriError(f"cannot reach a printer at {uri!r}; the URI must start with {choices}")
    module, _, name = _LINKS[scheme].rpartition(".")
    found: type[Link] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    return found


def open_link(uri: str, ticket: Ticket | None = None) -> Link:
    return link_class(uri)(uri, ticket or Ticket())
