"""Takes what people paste or type in place of what a bench file should hold."""

import os
import re

_OPEN, _CLOSE = '"\u201c\u201d\u201e\u00ab', '"\u201c\u201d\u2033\u00bb'
_OPEN_ONE, _CLOSE_ONE = "'\u2018\u2019\u201a", "'\u2018\u2019\u2032"
_FENCE = re.compile(r"^[^\S\n]*```\w*[^\S\n]*$", re.MULTILINE)
_VALUE_ENDS = r"(?=[^\S\n]*(?:$|[#,\]}.=\u200b]))"
# What is TOML as it stands comes first, so that a string or a comment keeps its own quotes.
_PIECE = re.compile(
    r'(?P<kept>"""(?s:\\.|[^\\])*?"""|\'\'\'(?s:.)*?\'\'\'|#.*'
    rf'|(?:"(?:\\.|[^"\\\n])*+"|\'[^\'\n]*+\'){_VALUE_ENDS})'
    rf"|[{_OPEN}](?P<basic>.{{0,999}}?)[{_CLOSE}]{_VALUE_ENDS}"
    rf"|[{_OPEN_ONE}](?P<literal>.{{0,999}}?)[{_CLOSE_ONE}]{_VALUE_ENDS}"
    r"|(?P<space>[^\S\n]|[\u200b\u2060\ufeff])",
    re.MULTILINE,
)


def straightened(text: str) -> str:
    """With straight quotes, plain spaces outside its strings, and no Markdown fence."""

    def plain(piece: re.Match[str]) -> str:
        if piece["kept"] or piece["space"]:
            return piece["kept"] or " "
        inside = piece["basic"] or (piece["literal"] or "").replace("\\", "\\\\")
        return '"{}"'.format(re.sub(r'(?<!\\)"', r'\\"', inside))

    return _PIECE.sub(plain, _FENCE.sub("", text))


def printer_uri(typed: str) -> str:
    """A bare device is a serial port, unless it is the system's own for a printer."""
    typed = typed.strip()
    device = os.path.realpath(typed.partition("?")[0].replace("\0", "")) if typed[:1] == "/" else ""
    is_port = typed.startswith("/dev/") or device.startswith("/dev/")
    return f"serial:{typed}" if is_port and not re.search(r"lp\d+$", device) else typed


def scanner_uri(typed: str) -> str:
    """A bare path is a folder to watch."""
    typed = typed.strip()
    is_folder = typed.startswith(("/", "~", "./", "../")) and not typed.startswith("/dev/")
    return f"folder:{typed}" if is_folder else typed
