"""Scanners, through SANE's `scanimage`."""

import re
import shutil
import subprocess
import time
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
_STATUS_WORDS = {b"busy": 3, b"jammed": 6, b"out of documents": _NO_DOCUMENTS, b"cover is open": 8}
_OTHER_STATUS = 1
_OPTION = re.compile(r"(?m)^ {4}--?([\w-]+)(?:\[=\S*\]| (.*?))?(?: \(in .*?\))? \[(.*)\]$")
_FEEDER = re.compile(r"adf|feeder", re.IGNORECASE)
# Modes with these words are of one bit, whatever else they are called.
_ONE_BIT = re.compile(r"diffusion|dither|halftone|line ?art", re.IGNORECASE)
# HPLIP's names end in a query of their own, as in hpaio:/net/Officejet?ip=192.0.2.7&queue=false.
_HP_KEY = r"(?:serial|ip|zc|hostname|port|queue|device)=[^&?]*"
_HP_NAME = re.compile(rf"((?:net:[^?]*:)?hpaio:[^?]*\?{_HP_KEY}(?:&{_HP_KEY})*)[&?]?(.*)")
_LARGEST_SHEET = {"x": 216, "y": 356}  # millimetres: Legal
_ASKING_SECONDS = 60
_CANCEL_SECONDS = 10
_PARKING_SECONDS = 20
_LOOK_SECONDS = 1
_MOST_SHEETS = 200


@dataclass(frozen=True)
class SaneScanner:
    """`options` go to scanimage as they are, but `source=feeder` is put in the scanner's words."""

    device: str
    options: tuple[tuple[str, str], ...] = ()

    @classmethod
    def at(cls, uri: str) -> "SaneScanner":
        """From `sane:DEVICE?option=value&...`. A device's own `?` is `%3F`, unless it is HP's."""
        place = uri.partition(":")[2]
        hp_name = _HP_NAME.fullmatch(place)
        device, query = hp_name.groups() if hp_name else place.partition("?")[::2]
        if not device:
            raise InputError(f"{uri}: name the scanner, as `scanimage -L` lists it")
        return cls(unquote(device), tuple(parse_qsl(query, keep_blank_values=True)))

    @property
    def has_feeder(self) -> bool:
        return bool(_FEEDER.search(dict(self.options).get("source", "")))

    def offers(self) -> dict[str, str]:
        """The scanner's options, each with its choices or range."""
        return {name: choices for name, choices, _ in self._options([])}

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

    def _options(self, arguments: list[str]) -> list[tuple[str, str, str]]:
        """Each option's name, choices and state, as they are once `arguments` have been set."""
        listed = self._scanimage([*arguments, "--all-options"], _ASKING_SECONDS)
        self._check(listed)
        return _OPTION.findall(listed.stdout.decode(errors="replace"))

    def _settings(self, dpi: int, colour: bool) -> list[str]:
        options, chosen = self._options([]), dict(self.options)
        offers, settings = {name: choices for name, choices, _ in options}, {}
        for name in chosen.keys() - offers.keys():
            raise InputError(f"the scanner {self.device} has no option {name!r}")
        if self.has_feeder and chosen["source"] not in (sources := offers["source"].split("|")):
            chosen["source"] = next(filter(_FEEDER.search, sources), chosen["source"])
        if "source" in chosen:
            # It goes first, as it changes the other limits: a feeder takes longer sheets.
            settings["source"] = chosen["source"]
            options = self._options([f"--source={chosen['source']}"])
        # scanimage refuses to set an option that is inactive.
        offers = {name: choices for name, choices, state in options if "inactive" not in state}
        if mode := _mode(offers.get("mode", ""), colour):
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
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe) as child:
            try:
                return _outcome(child, seconds)
            except subprocess.TimeoutExpired:
                raise BenchError(
                    f"the scanner {self.device} did not finish in {seconds:g} s"
                ) from None
            finally:
                _cancel(child)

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


def _mode(choices: str, colour: bool) -> str | None:
    wanted = re.compile("colou?r" if colour else "gr[ae]y", re.IGNORECASE)
    modes = (mode for mode in choices.split("|") if not _ONE_BIT.search(mode))
    return next(filter(wanted.search, modes), None)


def _outcome(child: subprocess.Popen[bytes], seconds: float) -> subprocess.CompletedProcess[bytes]:
    """Some back ends deadlock on closing. By then scanimage has said how the batch ended."""
    deadline, ended = time.monotonic() + seconds, False
    while True:
        try:
            output = child.communicate(timeout=_LOOK_SECONDS)
        except subprocess.TimeoutExpired as waiting:
            said = waiting.stderr or b""
            if not ended and b"Batch terminated" in said:
                deadline, ended = min(deadline, time.monotonic() + _PARKING_SECONDS), True
            if time.monotonic() < deadline:
                continue
            if not ended:
                raise
            return subprocess.CompletedProcess(child.args, _status_in(said), b"", said)
        return subprocess.CompletedProcess(child.args, child.returncode, *output)


def _status_in(said: bytes) -> int:
    failure = re.search(rb"scanimage: sane_\w+: (.*)", said)
    if failure is None:
        return 0
    return next((n for words, n in _STATUS_WORDS.items() if words in failure[1]), _OTHER_STATUS)


def _cancel(child: subprocess.Popen[bytes]) -> None:
    """Asked to stop, scanimage cancels the scan. Killed, it leaves the carriage where it is."""
    child.terminate()
    try:
        child.wait(_CANCEL_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
