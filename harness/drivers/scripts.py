"""Fonts of scripts other than Roman, whose codes mean other letters."""

import unicodedata
from functools import cache

CENTRAL_EUROPEAN = "Central European"

# Each script owns 512 font numbers, in this order.
_FIRST_NUMBER, _NUMBERS = 16384, 512
_SCRIPTS = f"""
    Japanese, Traditional Chinese, Korean, Arabic, Hebrew, Greek, Cyrillic, right-to-left symbol,
    Devanagari, Gurmukhi, Gujarati, Oriya, Bengali, Tamil, Telugu, Kannada, Malayalam, Sinhalese,
    Burmese, Khmer, Thai, Laotian, Georgian, Armenian, Simplified Chinese, Tibetan, Mongolian,
    Ethiopic, {CENTRAL_EUROPEAN}, Vietnamese, extended Arabic
"""
_BY_RANGE = dict(enumerate(name.strip() for name in _SCRIPTS.split(",")))
_BY_ENDING = {"CE": CENTRAL_EUROPEAN, "CY": "Cyrillic"}
_UNSTROKED = str.maketrans("Łł", "Ll")


def script_of(number: int, name: str) -> str | None:
    """None for Roman. A font keeps its name when it is renumbered, so that counts for more."""
    ending = name.rpartition(" ")[2]
    return _BY_ENDING.get(ending) or _BY_RANGE.get((number - _FIRST_NUMBER) // _NUMBERS)


def roman_family(name: str) -> str:
    """Times for Times CE."""
    family, _, ending = name.rpartition(" ")
    return family if family and ending in _BY_ENDING else name


def as_roman(central_european: bytes) -> bytes:
    """The same letters in Mac OS Roman, less the accents that it lacks."""
    return central_european.translate(_to_roman())


@cache
def _to_roman() -> bytes:
    letters = bytes(range(256)).decode("mac_latin2").translate(_UNSTROKED)
    bare = (unicodedata.normalize("NFD", letter)[0] for letter in letters)
    return b"".join(
        letter.encode("mac_roman", "ignore") or plain.encode("mac_roman", "replace")
        for letter, plain in zip(letters, bare, strict=True)
    )
