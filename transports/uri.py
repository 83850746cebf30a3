"""The parts that URIs of several schemes share."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

from inkproof.transports.link import UriError


class Address(NamedTuple):
    """A server, and the queue on it if the URI names one."""

    host: str
    port: int
    queue: str = ""

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def uri(self, scheme: str) -> str:
        return f"{scheme}://{self}/{quote(self.queue)}".removesuffix("/")


def parse_address(uri: str, default_port: int | None, example: str) -> Address:
    """A queue is required if the example has one."""
    try:
        parts = urlsplit(uri)
        host, port = parts.hostname, default_port if parts.port is None else parts.port
        (host or "").encode("idna")
    except ValueError:
        raise UriError(f"{uri!r} has a bad host or port; write it as {example}") from None
    queue = unquote(parts.path).strip("/")
    if not host or not host.isprintable():
        raise UriError(f"{uri!r} names no host; write it as {example}")
    if port is None:
        raise UriError(f"{uri!r} names no port; write it as {example}")
    if not queue and urlsplit(example).path:
        raise UriError(f"{uri!r} names no queue; write it as {example}")
    if " " in queue or not queue.isprintable():
        raise UriError(f"{uri!r}: a queue's name cannot hold spaces or control characters")
    return Address(host, port, queue)


def parse_options(
    uri: str, defaults: Mapping[str, str], choices: Mapping[str, Sequence[str]] | None = None
) -> dict[str, str]:
    """The options after `?`, parted by `&` or, as CUPS writes them, by `+`."""
    options, choices = dict(defaults), choices or {}
    for option in filter(None, re.split(r"[&+]", uri.partition("?")[2].lower())):
        key, _, value = option.partition("=")
        if key not in options:
            known = f"choose from {', '.join(options)}" if options else "it takes none"
            raise UriError(f"{uri}: unknown option {key!r}; {known}")
        if key in choices and value not in choices[key]:
            listed = ", ".join(choices[key])
            raise UriError(f"{uri}: {key} cannot be {value!r}; choose from {listed}")
        options[key] = unquote(value)
    return options


def number_option(uri: str, options: Mapping[str, str], key: str, example: int) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,6}", options[key]):
        raise UriError(f"{uri}: {key} must be a number such as {example}, not {options[key]!r}")
    return int(options[key])
