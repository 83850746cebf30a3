"""The printer's end, as blocking calls: a PAP server and a StyleWriter's network adapter."""

from collections.abc import Callable
from contextlib import suppress
from typing import Self

from inkproof.transports.appletalk.basics.names import ANY, ANY_RUN, Entity, Name
from inkproof.transports.appletalk.errors import Step, StepError
from inkproof.transports.appletalk.host.pump import Pump
from inkproof.transports.appletalk.network.nbp import is_own_zone
from inkproof.transports.appletalk.network.stack import Stack
from inkproof.transports.appletalk.sessions.adapter_server import AdapterListener
from inkproof.transports.appletalk.sessions.pap import PapConnection
from inkproof.transports.appletalk.sessions.pap_server import PapListener
from inkproof.transports.appletalk.sessions.status import CardStatus
from inkproof.transports.appletalk.sessions.stream import Chunk, Counts, Stream
from inkproof.transports.appletalk.station import Station
from inkproof.transports.appletalk.uri import PrinterUri
from inkproof.transports.link import LinkError, UriError


class Session:
    """One client's connection. Others are told that the printer is busy until it is closed."""

    def __init__(self, pump: Pump, stream: Stream, release: Callable[[], None]) -> None:
        self.client = stream.peer
        self._pump, self._stream = pump, stream
        self._release: Callable[[], None] | None = release

    @property
    def counts(self) -> Counts:
        return self._stream.counts

    @property
    def queued(self) -> int:
        """Bytes written that the client has not yet asked for."""
        return self._stream.queued

    @property
    def readable(self) -> bool:
        """Whether `read` has news: data, the end of a job, or the end of the connection."""
        with self._pump.turn():
            return self._stream.readable or self._stream.closed

    def read(self, timeout: float) -> Chunk | None:
        """An empty chunk if nothing comes in time, and None once the client has closed.

        Not reading holds the client up. A client that has died raises LinkError.
        """
        stream = self._stream
        self._pump.wait(lambda: stream.readable or stream.closed, timeout)
        with self._pump.turn():
            if stream.readable or not stream.closed:
                return stream.read()
        if stream.failure:
            raise LinkError(stream.failure)
        return None

    def write(self, data: bytes) -> None:
        """Never waits. On PAP, no two writes share a reply."""
        with self._pump.turn():
            self._stream.write(data)

    def end_job(self) -> None:
        """Sends PAP's end of file, which is due after each chunk that has `end`."""
        with self._pump.turn():
            if isinstance(self._stream, PapConnection):
                self._stream.write_end()

    def close(self, timeout: float = 2) -> None:
        """Gives the client `timeout` to take what was written."""
        with suppress(LinkError):
            self._pump.wait(lambda: self._stream.delivered or self._stream.closed, timeout)
        with self._pump.turn():
            if self._release:
                self._release()
            self._release = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Server:
    """It takes `name` on a station unless something answers to it within `check_seconds`."""

    _scheme: str

    def __init__(
        self,
        station: Station,
        name: Name,
        listen: Callable[[Stack], PapListener | AdapterListener],
        check_seconds: float,
    ) -> None:
        if any(part == ANY or ANY_RUN in part for part in name[:2]):
            raise UriError(f"cannot serve as {name}: a printer needs a name and a type")
        self._pump = station.pump
        station.join()
        if not is_own_zone(self._pump.node, name.zone):
            problem = f"{self._pump.link} is not in the zone {name.zone!r}"
            raise StepError(Step.ZONES, problem, "no router gives the cable that zone")
        rivals = station.look_up(name, check_seconds)
        with self._pump.turn() as node:
            if rivals or any(map(name.matches, node.directory.names.values())):
                raise StepError(Step.REGISTER, f"{name} is taken")
            self._listener = listen(node)
            node.directory.names[self._listener.socket] = name
            self.entity = Entity(name, node.address.at(self._listener.socket))
        self._accepted: Stream | None = None

    def uri(self, link: str | None = None) -> str:
        """What a client prints to, if it is on `link`."""
        return str(PrinterUri(self._scheme, self.entity.name, link or self._pump.link))

    def answer_look_ups(self, *, deaf: bool = False, to_sender: bool = False) -> None:
        """Gives the whole node the habits of an ImageWriter's card, or takes them away."""
        directory = self._pump.node.directory
        directory.deaf, directory.answers_sender = deaf, to_sender

    def accept(self, timeout: float) -> Session | None:
        listener = self._listener
        self._pump.wait(lambda: listener.connection not in (None, self._accepted), timeout)
        with self._pump.turn():
            if listener.connection is None or listener.connection is self._accepted:
                return None
            self._accepted = listener.connection
            return Session(self._pump, self._accepted, listener.release)

    def close(self) -> None:
        """Gives up the name. The station stays open."""
        with self._pump.turn() as node:
            if node.directory.names.get(self._listener.socket) is self.entity.name:
                del node.directory.names[self._listener.socket]
                self._listener.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class PapServer(_Server):
    """`status` is a LaserWriter's text or an ImageWriter's bits, whose busy bit sets itself."""

    _scheme = "pap"
    _listener: PapListener

    def __init__(
        self,
        station: Station,
        name: Name,
        status: str | CardStatus = "status: idle",
        *,
        check_seconds: float = 3,
    ) -> None:
        super().__init__(station, name, lambda node: PapListener(node, status), check_seconds)

    def set_status(self, status: str | CardStatus) -> None:
        self._listener.status = status


class AdapterServer(_Server):
    """Its sessions carry the bytes of a StyleWriter's serial line, and have no end of file."""

    _scheme = "adsp"

    def __init__(
        self, station: Station, name: Name, status: str = "idle", *, check_seconds: float = 3
    ) -> None:
        super().__init__(station, name, lambda node: AdapterListener(node, status), check_seconds)

    def set_status(self, status: str) -> None:
        self._listener.status = status
