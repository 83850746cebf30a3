"""A node on a link, and the steps towards a printer, one blocking call each."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol, Self, TypeVar

from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.names import (
    ADSP_TYPES,
    ANY,
    IMAGEWRITER_TYPES,
    Entity,
    Name,
    fold,
    is_one_of,
)
from inkproof.transports.appletalk.errors import Step, StepError
from inkproof.transports.appletalk.host.pump import Pump
from inkproof.transports.appletalk.network.canvass import Canvass
from inkproof.transports.appletalk.network.echo import Echo
from inkproof.transports.appletalk.network.nbp import Lookup, is_own_zone
from inkproof.transports.appletalk.network.stack import Stack
from inkproof.transports.appletalk.sessions.adapter import AdapterStatusQuery
from inkproof.transports.appletalk.sessions.pap_client import StatusQuery
from inkproof.transports.appletalk.sessions.status import Status
from inkproof.transports.appletalk.uri import TYPES, PrinterUri

_LOOK_UP_SECONDS = 0.5
_CANVASS_SECONDS, _LAST_ANSWER_SECONDS = 45, 0.3
_NO_ROUTER = "the address is on another network, and no router is heard on this one"
_ROUTER_DROPS = (
    "the printer is off or has moved, or the router at {} does not carry packets to its network "
    "and back; restart the printer after the router, or try from the printer's own cable"
)
_ROUTER_HIDES = (
    "the printer is off, printing or in another zone, or the router at {} does not pass on its "
    "answer"
)
_GIVE_ADDRESS = "; for an ImageWriter, add the address= that `inkproof discover` gives"


class _Closable(Protocol):
    def close(self) -> None: ...


_Task = TypeVar("_Task", bound=_Closable)


class Station:
    """Making one is the adapter step; `join` comes next. A step that fails raises StepError.

    A `server` takes its address from the servers' range, and on EtherTalk lives in `zone`.
    Any thread may use a station.
    """

    def __init__(
        self,
        link: str,
        *,
        capture: Path | None = None,
        server: bool = False,
        zone: str = "",
        timeout: float = 3,
    ) -> None:
        self.pump = Pump(link, capture, server, zone, timeout)
        self._known: dict[PrinterUri, Entity] = {}

    @property
    def zone(self) -> str:
        """Empty without a router."""
        return self.pump.node.zone

    @property
    def router(self) -> Address | None:
        return self.pump.node.router

    def join(self, timeout: float = 20) -> Address:
        """Takes a node address and looks for a router."""
        if not self.pump.wait(lambda: self.pump.node.routing.joined, timeout):
            raise StepError(Step.ADDRESS, f"no free address on {self.pump.link} in {timeout:g} s")
        return self.pump.node.address

    def zones(self, timeout: float = 10) -> list[str]:
        """Empty without a router."""
        self.join()
        answers: list[list[str] | None] = []
        with self.pump.turn() as node:
            node.routing.list_zones(answers.append)
        if not self.pump.wait(lambda: answers, timeout) or answers[0] is None:
            raise StepError(Step.ZONES, f"the router at {self.router} does not list its zones")
        return answers[0]

    def look_up(self, pattern: Name, seconds: float = 3) -> list[Entity]:
        """Everything that answers to `pattern` within `seconds`."""
        with self._looking(pattern, min(seconds / 3, _LOOK_UP_SECONDS)) as lookup:
            self.pump.wait(lambda: False, seconds)
            return sorted(lookup.found)

    def printers(self, zone: str = "*", seconds: float = 3) -> list[PrinterUri]:
        """The printers of a zone, each with its present address."""
        return self._as_printers(self.look_up(Name(zone=zone), seconds))

    def canvass(self, zone: str = "*") -> list[PrinterUri]:
        """As `printers`, with those behind a router that answer only when each node is asked."""
        with self._looking(Name(zone=zone), _LOOK_UP_SECONDS) as lookup:
            with self._running(lambda node: Canvass(node, lookup)) as canvass:
                self.pump.wait(lambda: canvass.done, _CANVASS_SECONDS)
            self.pump.wait(lambda: False, _LAST_ANSWER_SECONDS)
            return self._as_printers(sorted(lookup.found))

    def find(
        self, uri: PrinterUri, timeout: float = 8, waiting: Callable[[], None] = lambda: None
    ) -> Entity:
        """The URI's fixed address, or else that of the first printer to answer to its name.

        `waiting` is called every second meanwhile.
        """
        untyped = uri.name.type == ANY
        if uri.address:
            self.join()
            kind = ADSP_TYPES[0] if untyped and uri.scheme == "adsp" else uri.name.type
            return Entity(uri.name._replace(type=kind), uri.address)
        with self._looking(uri.name, _LOOK_UP_SECONDS) as lookup, ExitStack() as canvassing:

            def printer() -> Entity | None:
                fits = (e for e in lookup.found if is_one_of(e.name.type, TYPES[uri.scheme]))
                return next(fits if untyped else iter(lookup.found), None)

            deadline, canvass_at = time.monotonic() + timeout, time.monotonic()
            while not self.pump.wait(printer, min(1, deadline - time.monotonic())):
                if (now := time.monotonic()) >= deadline:
                    break
                waiting()
                if now >= canvass_at and self.router and _may_be_card(uri):
                    canvassing.close()
                    canvassing.enter_context(self._running(lambda node: Canvass(node, lookup)))
                    canvass_at = now + _CANVASS_SECONDS
            # An ImageWriter may ignore look-ups while it prints, but it has not moved.
            if found := printer() or self._known.get(uri):
                self._known[uri] = found
                return found
        raise self._not_found(uri, timeout)

    def echo(self, address: Address, timeout: float = 4) -> float:
        """The seconds that a full packet takes there and back."""
        with self._running(lambda node: Echo(node, address)) as echo:
            self.pump.wait(lambda: echo.seconds is not None, timeout)
        if echo.seconds is None:
            problem = f"{address.at(0)} sends no echo in {timeout:g} s"
            raise self.silence(Step.ECHO, problem, address)
        return echo.seconds

    def status(self, printer: Entity, timeout: float = 12) -> Status:
        """Needs no connection, and works during anyone's job."""
        status = None
        if is_one_of(printer.name.type, ADSP_TYPES):
            with self._running(lambda node: AdapterStatusQuery(node, printer.address)) as errand:
                self.pump.wait(lambda: errand.text is not None or errand.failure, timeout)
                status = None if errand.text is None else Status(errand.text)
        else:
            with self._running(lambda node: StatusQuery(node, printer)) as query:
                self.pump.wait(lambda: query.status, timeout)
                status = query.status
        if status is None:
            problem = f"{printer.address} gives no status in {timeout:g} s"
            raise self.silence(Step.STATUS, problem, printer.address)
        return status

    def silence(self, step: Step, problem: str, peer: Address | None = None) -> StepError:
        """The error for a step that got no answer. It blames a link that has been mute, or else
        the router if `peer` is behind one."""
        cause = ""
        if not self.pump.heard_anything:
            cause = f"the printer is off, or else {self.pump.port.silence_advice}"
        elif peer and self.pump.node.is_behind_router(peer):
            cause = _ROUTER_DROPS.format(self.router) if self.router else _NO_ROUTER
        return StepError(step, problem, cause)

    def close(self) -> None:
        self.pump.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _running(self, start: Callable[[Stack], _Task]) -> Iterator[_Task]:
        self.join()
        with self.pump.turn() as node:
            task = start(node)
        try:
            yield task
        finally:
            with self.pump.turn():
                task.close()

    @contextmanager
    def _looking(self, pattern: Name, interval: float) -> Iterator[Lookup]:
        pattern.check()
        self.join()
        if not (self.router or is_own_zone(self.pump.node, pattern.zone)):
            raise StepError(Step.ZONES, f"there is no router, and so no zone {pattern.zone!r}")
        with self._running(lambda node: Lookup(node, pattern, max(interval, 0.05))) as lookup:
            yield lookup

    def _not_found(self, uri: PrinterUri, timeout: float) -> StepError:
        if not is_own_zone(self.pump.node, uri.name.zone):
            zones = self.zones()
            if fold(uri.name.zone) not in map(fold, zones):
                problem = f"there is no zone {uri.name.zone!r}, only {', '.join(zones)}"
                return StepError(Step.ZONES, problem, "the zone in the URI is misspelt")
        problem = f"nothing answers to {uri.name} in {timeout:g} s"
        if not self.router:
            return self.silence(Step.LOOK_UP, problem)
        cause = _ROUTER_HIDES.format(self.router) + _GIVE_ADDRESS * _may_be_card(uri)
        return StepError(Step.LOOK_UP, problem, cause)

    def _as_printers(self, entities: list[Entity]) -> list[PrinterUri]:
        return [
            PrinterUri(scheme, name, self.pump.link, address)
            for name, address in entities
            for scheme, types in TYPES.items()
            if is_one_of(name.type, types)
        ]


def _may_be_card(uri: PrinterUri) -> bool:
    return uri.scheme == "pap" and is_one_of(uri.name.type, (ANY, *IMAGEWRITER_TYPES))
