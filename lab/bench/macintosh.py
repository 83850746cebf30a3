"""The Macintosh that a bench file describes."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

SERIAL = "serial"
PRIVATE_CABLE = "pap"  # LocalTalk that exists only in this process, behind a TashTalk on a pty

# The links that each runner can print over. The first is its default.
_LINKS = {
    "minivmac": ("ltoudp",),
    "basilisk": (SERIAL, "ethertalk"),
    "command": (SERIAL, PRIVATE_CABLE, "ltoudp", "b2udp", "ethertalk", "tashtalk"),
}
_PROGRAMS = {"minivmac": "minivmac", "basilisk": "BasiliskII"}
_ONLY_FOR = {
    "command": {"command"},
    "program": {"minivmac", "basilisk"},
    "rom": {"minivmac", "basilisk"},
    "xpram": {"basilisk"},
}


class Macintosh(BaseModel):
    """`model` is the driver model whose outcomes are expected of the real driver."""

    model_config = ConfigDict(frozen=True)

    runner: Literal["minivmac", "basilisk", "command"]
    program: str | None = None
    command: list[str] = []
    rom: str | None = None
    disk: str | None = None
    more_disks: list[str] = []
    choose: str = ""
    xpram: str | None = None
    link: str | None = None
    model: str | None = None
    stand_in: bool | None = None
    show: bool = False
    time_limit: float = Field(default=600, gt=0, le=86400)  # seconds, for each job

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key, runners in _ONLY_FOR.items():
            if getattr(self, key) and self.runner not in runners:
                raise ValueError(f"the runner {self.runner} takes no {key}")
        for key in ("command",) if self.runner == "command" else ("rom", "disk"):
            if not getattr(self, key):
                raise ValueError(f"the runner {self.runner} needs a {key}")
        if (self.choose or self.more_disks) and not self.disk:
            raise ValueError("choose and more_disks need the disk that holds the System")
        if self.is_apples and not self.disk:
            raise ValueError("stand_in = false needs the disk that holds Apple's driver")
        if self.command and self.disk and not any("{disk}" in word for word in self.command[1:]):
            raise ValueError("the record names the disk's driver, so the command must take {disk}")
        paths = *self.command, *self.more_disks, self.rom, self.disk, self.xpram
        if any("\0" in (text or "") for text in paths):
            raise ValueError("a path or a command cannot hold a NUL character")
        self._check_link()
        return self

    def _check_link(self) -> None:
        from inkproof.transports.appletalk.uri import parse_link

        if self.link_used.partition(":")[0] not in _LINKS[self.runner]:
            choices = ", ".join(_LINKS[self.runner])
            raise ValueError(
                f"{self.runner} cannot print over {self.link!r}; choose from {choices}"
            )
        if self.link_used not in (SERIAL, PRIVATE_CABLE):
            parse_link(self.link_used)

    @property
    def link_used(self) -> str:
        return self.link or _LINKS[self.runner][0]

    @property
    def program_used(self) -> str:
        return self.command[0] if self.command else self.program or _PROGRAMS[self.runner]

    @property
    def is_apples(self) -> bool:
        """A command could be anything, so it is a stand-in unless the bench says otherwise."""
        return self.runner != "command" if self.stand_in is None else not self.stand_in
