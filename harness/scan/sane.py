"""Scanners, through SANE's `scanimage`."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote

from inkproof.harness.errors import BenchError, InputError

_NO_DOCUMENTS = 7
# scanimage exits with SANE's own status.
_TROUBLES = {
    3: "the scanner is busy with another program",
    6: "the scanner's feeder is jammed",
    _NO_DOCUMENTS: "the scanner's feeder is empty",
    8: "the scanner's cover is open",
    9: "the scanner stopped answering; check its cable",
    11: "there is no permission to use the scanner; join the group `scanner`",
}
_OPTION = re.compile(r"(?m)^ {4}--?([\w-]+)(?:\[=\S*\]| (.*?))?(?: \(in .*?\))? \[(.*)\]$")
_FEEDER = re.compile(r"adf|feeder", re.IGNORECASE)
_LARGEST_SHEET = {"x": 216, "y": 356}  # millimetres: Legal
_ASKING_SECONDS = 60
_MOST_SHEETS = 200


@dataclass(frozen=True)
class SaneScanner:
    """`options` go to scanimage as they are, but `source=feeder` is put in the scanner's words."""

    device: str
    options: tuple[tuple[str, str], ...] = ()

    @classmethod
    def at(cls, uri: str) -> "SaneScanner":
        """From `sane:DEVICE?option=value&...`. A device's own `?` is written `%3F`."""
        device, _, query = uri.partition(":")[2].partition("?")
        if not device:
            raise InputError(f"{uri}: name the scanner, as `scanimage -L` lists it")
        return cls(unquote(device), tuple(parse_qsl(query, keep_blank_values=True)))

    @property
    def has_feeder(self) -> bool:
        return bool(_FEEDER.search(dict(self.options).get("source", "")))

    def offers(self) -> dict[str, str]:
        """The scanner's options that can be set, each with its choices or range."""
        listed = self._scanimage(["--all-options"], _ASKING_SECONDS)
        self._check(listed)
        found = _OPTION.findall(listed.stdout.decode(errors="replace"))
        return {name: choices for name, choices, _ in found}

    def scan(self, folder: Path, *, dpi: int, colour: bool, seconds: float) -> list[Path]:
        """The glass once, or all that is in the feeder, into an empty folder.

        Sheets that were scanned before a BenchError are in the folder too.
        """
        arguments = [*self._settings(dpi, colour), "--format=tiff"]
        count = _MOST_SHEETS if self.has_feeder else 1
        pattern = str(folder).replace("%", "%%") + "/%03d.tiff"
        done = self._scanimage(
            [*arguments, f"--batch={pattern}", f"--batch-count={count}"], seconds
        )
        sheets = scanned_sheets(folder)
        if not (sheets and done.returncode == _NO_DOCUMENTS):
            self._check(done)
        if not sheets:
            raise BenchError(_TROUBLES[_NO_DOCUMENTS])
        return sheets

    def _settings(self, dpi: int, colour: bool) -> list[str]:
        offers, chosen = self.offers(), dict(self.options)
        for name in chosen.keys() - offers.keys():
            raise InputError(f"the scanner {self.device} has no option {name!r}")
        settings = {}
        if self.has_feeder and chosen["source"] not in offers["source"].split("|"):
            chosen["source"] = _choice(offers["source"], _FEEDER) or chosen["source"]
        if "source" in chosen:
            settings["source"] = chosen["source"]  # first, as it changes the other limits
        if mode := _choice(
            offers.get("mode", ""), re.compile("colou?r" if colour else "gr[ae]y", re.I)
        ):
            settings["mode"] = mode
        if "resolution" in offers:
            settings["resolution"] = str(dpi)
        for side, wanted in _LARGEST_SHEET.items():
            if longest := re.search(r"\.\.([\d.]+)mm", offers.get(side, "")):
                settings[side] = f"{min(float(longest[1]), wanted):g}"
        return [
            f"-{name}{value}" if len(name) == 1 else f"--{name}={value}"
            for name, value in (settings | chosen).items()
        ]

    def _scanimage(
        self, arguments: list[str], seconds: float
    ) -> subprocess.CompletedProcess[bytes]:
        program = shutil.which("scanimage")
        if program is None:
            raise BenchError(
                "scanimage is missing; install sane-utils (macOS: brew install sane-backends)"
            )
        command = [program, f"--device-name={self.device}", *arguments]
        try:
            return subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds
            )
        except subprocess.TimeoutExpired:
            raise BenchError(f"the scanner {self.device} did not finish in {seconds:g} s") from None

    def _check(self, done: subprocess.CompletedProcess[bytes]) -> None:
        if done.returncode:
            said = [
                line
                for line in done.stderr.decode(errors="replace").splitlines()
                if "scanimage:" in line
            ]
            unnamed = f"the scanner {self.device} failed: {said[-1] if said else done.returncode}"
            raise BenchError(_TROUBLES.get(done.returncode, unnamed))


def scanned_sheets(folder: Path) -> list[Path]:
    """scanimage gives a sheet its name only once it is whole."""
    return sorted(folder.glob("*.tiff"))


def _choice(choices: str, wanted: re.Pattern[str]) -> str | None:
    return next((choice for choice in choices.split("|") if wanted.search(choice)), None)
