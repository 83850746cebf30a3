"""A bench file: one lab's printers and scanner, in TOML."""

import codecs
import difflib
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    field_validator,
    model_validator,
)

from inkproof.harness.drivers import DRIVERS, DriverModel, driver_model
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import PAPERS, Paper, paper_named
from inkproof.harness.printers import PrinterModel, printer_model
from inkproof.lab.bench.macintosh import Macintosh
from inkproof.lab.bench.pasted import printer_uri, scanner_uri, straightened
from inkproof.lab.printing.picture_jobs import check_pairing, setup_for

SIMULATED = "simulated"
BY_HAND = "files"

_LARGEST_FILE = 2**20
_SCANNER_SCHEMES = (SIMULATED, BY_HAND, "folder", "sane")
# Pseudo-terminals are /dev/pts/N on Linux and /dev/ttysNNN on macOS; /dev/ttyS0 is a real port.
_PSEUDO_TERMINAL = re.compile(r"/dev/(pts/|ttys\d{3})")
# These two SANE back ends only play files and test cards, here or behind saned.
_NO_GLASS = re.compile(r"sane:(net:(\[.*?\]|[^:]*):)?(pnm|test)\b", re.IGNORECASE)
_MACINTOSH_FILES = ("rom", "disk", "xpram")
_OTHER_SPELLINGS = {"color": "colour"}


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        """Keys are taken in any letter case, and with hyphens for underscores."""
        if not isinstance(table, dict):
            return table
        tidied = {}
        for key, value in table.items():
            name = key.lower().replace("-", "_")
            name = _OTHER_SPELLINGS.get(name, name)
            _choose("key", name, cls.model_fields)
            if name in tidied:
                raise ValueError(f"the key {name!r} is given twice")
            tidied[name] = value
        return tidied


class FaultEntry(_Table):
    """What is to go wrong with a virtual printer."""

    paper_out_after_pages: int | None = Field(None, ge=0)
    jam_after_pages: int | None = Field(None, ge=0)
    vanish_after_bytes: int | None = Field(None, ge=0)
    silent_after_bytes: int | None = Field(None, ge=0)
    # Left out of a dump, which is for the device: this fault is put on the paper afterwards.
    misdraws: list[str] = Field(default=[], exclude=True)

    @field_validator("misdraws")
    @classmethod
    def _known_probes(cls, names: list[str]) -> list[str]:
        from inkproof.fixtures.catalogue import PROBES

        return [_choose("probe", name, (probe.name for probe in PROBES)) for name in names]


class MacintoshEntry(_Table, Macintosh):
    """A `driver` that is a table, and not a model's name."""


# The tags keep a mistake in one form from being reported for both.
_BY_NAME, _BY_TABLE = "<name>", "<table>"
_Driver = Annotated[
    Annotated[str | None, Tag(_BY_NAME)] | Annotated[MacintoshEntry, Tag(_BY_TABLE)],
    Discriminator(lambda given: _BY_TABLE if isinstance(given, dict | Macintosh) else _BY_NAME),
]


class PrinterEntry(_Table):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    model: str
    uri: str
    paper: str = "letter"
    driver: _Driver = None
    colour: bool = False
    virtual: bool | None = None
    serial_number: str = ""
    firmware: str = ""
    supplies: str = ""
    notes: str = ""
    faults: FaultEntry | None = None

    @field_validator("uri")
    @classmethod
    def _whole_uri(cls, uri: str) -> str:
        return printer_uri(uri)

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        try:
            printer_model(self.model)
        except InputError as error:
            raise ValueError(str(error).replace("unknown printer", "unknown model")) from None
        _choose("paper", self.paper, PAPERS)
        if self._driver_name is not None:
            _choose("driver", self._driver_name, DRIVERS)
        if self.macintosh and self.driver_model.machine != "macintosh":
            raise ValueError(f"{self.driver_model.name} is not a model of a Macintosh driver")
        if not self.started_here and self.faults is not None:
            raise ValueError("faults can only be planted in a printer whose uri is virtual:")
        if self.started_here and self.virtual is False:
            raise ValueError("a printer whose uri is virtual: cannot be recorded as hardware")
        try:
            check_pairing(self.driver_model, self.printer_model)
            setup_for(self.printer_model, self.paper_size, colour=self.colour)
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    @property
    def printer_model(self) -> PrinterModel:
        return printer_model(self.model)

    @property
    def driver_model(self) -> DriverModel:
        """With a Macintosh, this only says which outcomes are expected."""
        return driver_model(self._driver_name or self.printer_model.default_driver)

    @property
    def macintosh(self) -> Macintosh | None:
        return self.driver if isinstance(self.driver, Macintosh) else None

    @property
    def driver_evidence(self) -> Literal["macintosh", "model"]:
        return "macintosh" if self.macintosh and self.macintosh.is_apples else "model"

    @property
    def _driver_name(self) -> str | None:
        return self.driver.model if isinstance(self.driver, Macintosh) else self.driver

    @property
    def paper_size(self) -> Paper:
        return paper_named(self.paper)

    @property
    def started_here(self) -> bool:
        return self.uri.lower().startswith("virtual:")

    @property
    def is_hardware(self) -> bool:
        """A file or a pseudo-terminal is taken for a stand-in, unless the bench says otherwise."""
        if self.virtual is not None:
            return not self.virtual
        if self.uri.lower().startswith(("virtual:", "file:")):
            return False
        ports = re.findall(r"(?:serial|tashtalk):([^?&]+)", self.uri, re.IGNORECASE)
        return not any(_PSEUDO_TERMINAL.match(os.path.realpath(port)) for port in ports)


class ScannerEntry(_Table):
    uri: str = BY_HAND
    dpi: int = Field(default=300, ge=150, le=1200)
    seed: int = 1
    wait: float = Field(default=600, ge=0)  # seconds, for each sheet

    @model_validator(mode="after")
    def _known_scheme(self) -> Self:
        _choose("kind of scanner", self.scheme, _SCANNER_SCHEMES)
        return self

    @property
    def scheme(self) -> str:
        return self.uri.partition(":")[0].lower()

    @property
    def evidence(self) -> Literal["scanner", "file", "simulated"]:
        if self.scheme == SIMULATED:
            return "simulated"
        return "scanner" if self.scheme == "sane" and not _NO_GLASS.match(self.uri) else "file"


class Bench(_Table):
    printers: dict[str, PrinterEntry] = Field(min_length=1)
    scanner: ScannerEntry = Field(default_factory=ScannerEntry)
    operator: str = ""
    notes: str = ""

    @model_validator(mode="after")
    def _paper_is_seen(self) -> Self:
        for name, entry in self.printers.items():
            if self.scanner.scheme == SIMULATED and not entry.started_here:
                raise ValueError(
                    f"the simulated scanner cannot see the paper of printers.{name}; "
                    "give that printer a virtual: uri, or choose another scanner"
                )
        return self

    def chosen(self, names: Iterable[str] = ()) -> list[str]:
        """The bench's own spelling of these printers' names, or all of them."""
        spellings = {name.lower(): name for name in self.printers}
        try:
            found = [
                name if name in self.printers else spellings[_choose("printer", name, spellings)]
                for name in names
            ]
        except ValueError as error:
            raise InputError(str(error)) from None
        return list(dict.fromkeys(found or self.printers))


def load_bench(path: str | os.PathLike[str]) -> Bench:
    try:
        with Path(path).open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise InputError(f"{path}: this is too large to be a bench file")
        table = _composed(_parsed(re.sub("\r\n?", "\n", _decoded(data))))
        return Bench.model_validate(_with_full_paths(table, Path(path).parent))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not TOML: {error}") from None
    except ValidationError as error:
        raise InputError(f"{path}: " + "; ".join(map(_plainly, error.errors()))) from None


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(straightened(text))


def _decoded(data: bytes) -> str:
    """Editors on Windows and old Macs save UTF-16, byte-order marks and 8-bit accents."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        if data.decode(errors="ignore").isascii():
            with suppress(UnicodeError):
                return data.decode("cp1252")
        line = error.object.count(b"\n", 0, error.start) + 1
        raise UnicodeError(f"line {line} is not UTF-8; save the file as that") from None


def _composed(table: dict[str, Any]) -> dict[str, Any]:
    """A printer's name is the same however its accents were typed."""
    return {
        unicodedata.normalize("NFC", key): _composed(value) if isinstance(value, dict) else value
        for key, value in table.items()
    }


def _with_full_paths(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A file or a folder is found from the bench file, wherever inkproof is started."""

    def full(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            if key.lower() == "scanner":
                value = {k: scanner_uri(v) if isinstance(v, str) else v for k, v in value.items()}
            return _with_full_paths(value, folder)
        text = value.lower() if isinstance(value, str) else ""
        if key.lower() == "model" and text.endswith(".ppd"):
            return str(folder / Path(value).expanduser())
        if key.lower() == "command" and isinstance(value, list) and value:
            return [full("program", value[0]), *value[1:]]
        if key.lower().replace("-", "_") == "more_disks":
            return [full("disk", disk) for disk in (value if isinstance(value, list) else [value])]
        if (key.lower() in _MACINTOSH_FILES and text) or (key.lower() == "program" and "/" in text):
            return str((folder / os.path.expanduser(value)).absolute())
        if key.lower() == "uri" and text.startswith("folder:"):
            return f"folder:{folder / Path(value.partition(':')[2]).expanduser()}"
        return value

    return {key: full(key, value) for key, value in table.items()}


def _choose(what: str, given: str, choices: Iterable[str]) -> str:
    known = list(choices)
    if given.lower() in known:
        return given.lower()
    nearest = difflib.get_close_matches(given.lower(), known, n=1)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"
    raise ValueError(f"unknown {what} {given!r}; {advice}")


def _plainly(error: Any) -> str:
    place = ".".join(str(part) for part in error["loc"] if part not in (_BY_NAME, _BY_TABLE))
    if error["type"] == "missing":
        return f"{place} is missing"
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] in ("model_type", "dict_type"):
        message = "this must be a table"
    return f"{place}: {message}" if place else str(message)
