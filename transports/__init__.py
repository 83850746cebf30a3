"""Ways to reach a printer: bytes in and out, with no knowledge of pages."""

import importlib

from inkproof.transports.link import Link, LinkError, Transfer, UriError

__all__ = ["Link", "LinkError", "Transfer", "UriError", "open_link"]

# Each is imported when it is asked for, so that a missing library affects only its own scheme.
_LINKS = {"serial": "SerialLink", "file": "FileLink"}


def open_link(uri: str) -> Link:
    scheme, colon, _ = uri.lower().partition(":")
    if not colon or scheme not in _LINKS:
        choices = ", ".join(f"{name}:" for name in _LINKS)
        raise UriError(f"cannot reach a printer at {uri!r}; the URI must start with {choices}")
    link: Link = getattr(importlib.import_module(f"{__name__}.{scheme}"), _LINKS[scheme])(uri)
    return link
