"""What a node needs of LocalTalk or EtherTalk."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from random import Random

from inkproof.transports.appletalk.basics.clock import Clock, Repeater
from inkproof.transports.appletalk.basics.ddp import Address, Datagram


class DataLink(ABC):
    """Frames come in through `receive` and pile up in `outbox`. Node 0 means no address yet."""

    extended: bool
    """Whether the cable has a range of network numbers, as EtherTalk has."""

    def __init__(self, clock: Clock, random: Random) -> None:
        self.clock, self.random = clock, random
        self.outbox: list[bytes] = []
        self.address = Address(0, 0)
        self._candidate: Address | None = None
        self._probing: Repeater | None = None
        self._networks = range(1)
        self._claimed: Callable[[], None] = lambda: None
        self._taken: set[Address] = set()

    def claim(self, networks: range, claimed: Callable[[], None]) -> None:
        """Looks for a free address. On a full network, it goes on looking."""
        self.address = Address(0, 0)
        self._networks, self._claimed = networks, claimed
        self._try_another()

    @abstractmethod
    def receive(self, frame: bytes) -> Datagram | None:
        """The datagram in a frame that was sent to this node. It may raise Malformed."""

    @abstractmethod
    def send(self, datagram: Datagram, router: Address | None) -> None:
        """Sends through `router`, or with None straight to a node on this cable."""

    def catch_up(self, node: int, repeat: Callable[[], None], then: Callable[[], None]) -> None:
        """Calls `then` once `node` has dealt with a frame, which `repeat` would send again."""
        then()

    @property
    @abstractmethod
    def _node_numbers(self) -> range: ...

    @abstractmethod
    def _probe(self, candidate: Address, unopposed: Callable[[], None]) -> Repeater: ...

    def _seen_in_use(self, address: Address) -> None:
        if address == self._candidate:
            self._taken.add(address)
            self._try_another()

    def _try_another(self) -> None:
        if self._probing:
            self._probing.stop()
        network = self.random.choice(self._networks)
        everyone = [Address(network, node) for node in self._node_numbers]
        free = [address for address in everyone if address not in self._taken]
        self._candidate = candidate = self.random.choice(free or everyone)

        def unopposed() -> None:
            self.address, self._candidate = candidate, None
            self._claimed()

        self._probing = self._probe(candidate, unopposed)
