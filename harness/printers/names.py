"""A model's name as its badge has it, and the model that a typed name means."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from inkproof.harness.errors import InputError

_BADGES = (
    "LaserWriter",
    "LaserWriter Plus",
    "LaserWriter IINT",
    "LaserWriter IINTX",
    "LaserWriter IIf",
    "LaserWriter IIg",
    "Personal LaserWriter NT",
    "Personal LaserWriter NTR",
    "Personal LaserWriter 320",
    "LaserWriter Select 310",
    "LaserWriter Select 360",
    "LaserWriter Pro 600",
    "LaserWriter Pro 630",
    "LaserWriter Pro 810",
    "LaserWriter 4/600 PS",
    "LaserWriter 12/640 PS",
    "LaserWriter 16/600 PS",
    "ImageWriter",
    "ImageWriter II",
    "ImageWriter LQ",
    "StyleWriter",
    "StyleWriter II",
    "StyleWriter 1200",
    "Color StyleWriter 1500",
    "Color StyleWriter 2200",
    "Color StyleWriter 2400",
    "Color StyleWriter 2500",
)
_WITHOUT_POSTSCRIPT = (
    "LaserWriter IISC",
    "Personal LaserWriter SC",
    "Personal LaserWriter LS",
    "Personal LaserWriter 300",
    "LaserWriter Select 300",
)
_SAME_WORDS = (
    (r"\]\[|//", "ii"),
    (r"\+", "plus"),
    (r"[^a-z0-9]|^apple", ""),
    (r"colour", "color"),
    (r"writer2(?!\d)", "writerii"),
    (r"writer[1i]$", "writer"),
    (r"(?<=\d)ps$", ""),
    (r"^(personal|color)([a-z]+writer)", r"\2\1"),
)
_OFTEN_LEFT_OUT = re.compile(r"(?<=writer)(personal|select|pro|color|ii)(?=.)")


def badge_of(name: str) -> str:
    """A model that Apple did not make keeps its own name."""
    key = _key(name)
    return next((one for one in _BADGES if _key(one).replace("color", "") == key), name)


def model_meant(typed: str, names: Collection[str]) -> str:
    """One of `names`, whatever the spacing and letter case, and with 2 for II."""
    if typed in names:
        return typed
    key = _key(typed)
    known = [*names, *_WITHOUT_POSTSCRIPT]
    found = [name for name in known if key in (_key(name), _key(badge_of(name)))]
    found = found or [name for name in known if key == _OFTEN_LEFT_OUT.sub("", _key(name))]
    if found and all(name in _WITHOUT_POSTSCRIPT for name in found):
        raise InputError(
            f"inkproof cannot print to a {' or a '.join(found)}: it has no PostScript, and takes "
            "dots from Apple's own driver in a language that inkproof does not speak"
        )
    if len(found) == 1:
        return found[0]
    by_key = {_key(name): name for name in names}
    near = [name for other, name in by_key.items() if len(key) > 8 and other.startswith(key)]
    misspelt = difflib.get_close_matches(key, by_key, n=1, cutoff=0.8)  # a LaserJet is no typo
    near = found or near or [by_key[one] for one in misspelt]
    advice = f"did you mean {' or '.join(map(repr, near))}?"
    raise InputError(
        f"unknown printer {typed!r}; " + (advice if near else f"choose from {', '.join(names)}")
    )


@lru_cache(maxsize=256)
def _key(name: str) -> str:
    key = unicodedata.normalize("NFKC", name).strip().lower()
    for pattern, same in _SAME_WORDS:
        key = re.sub(pattern, same, key)
    return key
