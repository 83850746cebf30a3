"""Makes a printer model of an Adobe PostScript Printer Description file."""

import re
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import PAPERS, Box, Paper
from inkproof.harness.printers.laserwriter.models import (
    LEVEL_1_PATH_LIMIT,
    LaserWriterModel,
    imageable_box,
)

# *Keyword Option/Translation: value. A quoted value may run over several lines. Nothing before
# the colon gives back what it took, or a long line without one would take minutes.
_ENTRY = re.compile(
    r'^\*([^\s:%][^\s:]*+)(?:[ \t]++([^\s:/]++)[^:\n]*+)?[ \t]*+:[ \t]*(?:"([^"]*)"|(.*))',
    re.MULTILINE,
)
_NUMBER = re.compile(r"-?\d{1,10}(?:\.\d+)?")
_LARGEST_FILE = 4 << 20

_Entries = dict[tuple[str, str], str]


def read_ppd(path: Path | str) -> LaserWriterModel:
    """Where the file is silent, the figure is that of the first LaserWriter."""
    entries = _read_entries(Path(path))

    def numbers(keyword: str, default: float) -> list[float]:
        return _numbers(entries.get((keyword, ""), "")) or [default]

    level = int(numbers("LanguageLevel", 1)[0])
    dpi = numbers(
        "DefaultResolution" if ("DefaultResolution", "") in entries else "Resolution", 300
    )
    if min(dpi) < 1:
        raise InputError(f"{path} gives a resolution of {min(dpi):g} dpi")
    version = re.match(r"\((.*)\)\s*(\d{1,9})", entries.get(("PSVersion", ""), ""))
    fonts = frozenset(option for keyword, option in entries if keyword == "Font" and option)
    return LaserWriterModel(
        name=str(path),
        product=entries.get(("Product", ""), Path(path).stem).removeprefix("(").removesuffix(")"),
        version=version[1] if version else "23.0",
        revision=int(version[2]) if version else 0,
        language_level=level,
        dpi=(int(dpi[0]), int(dpi[-1])),
        screen=round(numbers("ScreenFreq", 60)[0]),
        fonts=fonts | {"Courier"},  # what a printer falls back on
        path_limit=LEVEL_1_PATH_LIMIT if level == 1 else None,
        free_memory=int(numbers("FreeVM", 173_936)[0]),
        # In a PPD, zero is "for ever".
        wait_timeout=int(numbers("SuggestedWaitTimeout", 30)[0]) or 300,
        areas=_areas(entries, path),
    )


def _read_entries(path: Path) -> _Entries:
    try:
        with path.open(encoding="latin-1") as file:
            text = file.read(_LARGEST_FILE)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if "*PPD-Adobe" not in text[:100]:
        raise InputError(f"{path} is not a PPD file, which starts with *PPD-Adobe")
    entries: _Entries = {}
    for keyword, option, quoted, bare in _ENTRY.findall(text):
        entries.setdefault((keyword, option), (quoted or bare).strip())
    return entries


def _numbers(text: str) -> list[float]:
    return [round(float(number), 2) for number in _NUMBER.findall(text)]


def _areas(entries: _Entries, path: Path | str) -> dict[Paper, Box]:
    areas = {}
    for (keyword, option), value in entries.items():
        if keyword == "ImageableArea" and (paper := PAPERS.get(option.lower())):
            corners, sheet = _numbers(value), Box(0, 0, paper.width, paper.height)
            if len(corners) != 4 or imageable_box(paper, *corners).intersection(sheet).empty:
                raise InputError(f"{path}: the ImageableArea of {option} is no area: {value!r}")
            areas[paper] = imageable_box(paper, *corners).intersection(sheet)
    if not areas:
        raise InputError(f"{path} gives no ImageableArea for any of {', '.join(PAPERS)}")
    return areas
