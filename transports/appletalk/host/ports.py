"""The four ways on to a cable. Nothing here waits, except `drain`."""

import errno
import math
import os
import socket
import struct
import termios
import time
from abc import ABC, abstractmethod
from collections import deque
from contextlib import ExitStack, suppress
from random import Random

from inkproof.transports.appletalk.basics.clock import Clock
from inkproof.transports.appletalk.cable import tashtalk
from inkproof.transports.appletalk.cable.datalink import DataLink
from inkproof.transports.appletalk.cable.ethertalk import EVERYONE, EtherTalk, is_appletalk
from inkproof.transports.appletalk.cable.llap import LocalTalk
from inkproof.transports.serial import open_port
from inkproof.transports.serial_settings import SerialSettings

_LTOUDP_GROUP = "239.192.76.84", 1954
_IP_BROADCAST = "255.255.255.255"
_B2_PREFIX = b"B2"
_ETH_P_802_2, _SOL_PACKET, _PACKET_ADD_MEMBERSHIP, _PACKET_MR_ALLMULTI = 4, 263, 1, 2
_MOST_WAITING = 256
_MOST_HOSTS = 1024
_LOCALTALK_BYTES_A_SECOND = 230_400 / 8
_LOCALTALK_GAP_SECONDS = 0.0016  # the gaps, RTS and CTS before a frame, and its flags and check


class Port(ABC):
    """Opened with what follows the colon of its LINK. Any method may raise OSError."""

    open_advice: str
    """The usual reason why the port does not open."""
    silence_advice: str
    """The usual reason why nothing at all is heard."""
    restart_advice: str | None = None
    """What someone can do for a bridge, but only while this node is sending."""

    @abstractmethod
    def __init__(self, target: str) -> None: ...

    @abstractmethod
    def data_link(self, clock: Clock, random: Random, server: bool) -> DataLink: ...

    @abstractmethod
    def fileno(self) -> int: ...

    @abstractmethod
    def receive(self) -> list[bytes]: ...

    @abstractmethod
    def send(self, frames: list[bytes], node: int) -> None:
        """Sends what it can, of these and earlier ones, as the owner of `node`."""

    @abstractmethod
    def close(self) -> None: ...

    @property
    def backed_up(self) -> bool:
        """Whether `send` has more to do once the port can be written."""
        return False

    @property
    def next_due(self) -> float:
        """When `send` has more to do, on the monotonic clock."""
        return math.inf

    def drain(self, timeout: float) -> bool:
        """Whether everything has left in time."""
        return True


class TashTalkPort(Port):
    open_advice = "the TashTalk has no power, or RTS and CTS are not wired"
    silence_advice = (
        "a dead TashTalk looks like an empty network, so check its power and cable; "
        "firmware before 2.1.3 also has trouble with some printers"
    )

    def __init__(self, target: str) -> None:
        self._serial = open_port(SerialSettings(target, tashtalk.BAUD, "cts", 8, "none", 1))
        self._decoder = tashtalk.ReportDecoder()
        self._commands = deque([tashtalk.START_UP])
        self._node = 0

    def data_link(self, clock: Clock, random: Random, server: bool) -> DataLink:
        return LocalTalk(clock, random, server=server, answers_enquiries=False)

    def fileno(self) -> int:
        return self._serial.fileno()

    def receive(self) -> list[bytes]:
        with suppress(BlockingIOError):
            if data := os.read(self.fileno(), 65536):
                return self._decoder.feed(data)
            raise OSError(errno.EIO, "the port has closed")
        return []

    def send(self, frames: list[bytes], node: int) -> None:
        if node != self._node:
            self._node = node
            self._commands.append(tashtalk.nodes_command(node))
        if len(self._commands) < _MOST_WAITING:
            self._commands.extend(map(tashtalk.transmit_command, frames))
        # A whole command a write: the chip starts to transmit before it has all of a frame.
        with suppress(BlockingIOError):
            while self._commands:
                if rest := self._commands[0][os.write(self.fileno(), self._commands[0]) :]:
                    self._commands[0] = rest
                    return
                self._commands.popleft()

    @property
    def backed_up(self) -> bool:
        return bool(self._commands)

    def drain(self, timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        self.send([], self._node)
        while self._commands or self._serial.out_waiting:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.005)
            self.send([], self._node)
        return True

    def close(self) -> None:
        with suppress(OSError, termios.error):
            # Otherwise the chip would go on answering for a node that has gone.
            self.send([], 0)
            if not self.drain(0.5):
                self._serial.reset_output_buffer()
        self._serial.close()


class _SocketPort(Port):
    def __init__(self, target: str) -> None:
        with ExitStack() as undo:
            self._socket = undo.enter_context(self._create())
            self._set_up(target)
            self._socket.setblocking(False)
            undo.pop_all()

    def _create(self) -> socket.socket:
        return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    @abstractmethod
    def _set_up(self, target: str) -> None: ...

    @abstractmethod
    def _transmit(self, frame: bytes) -> None: ...

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> list[bytes]:
        packets: list[bytes] = []
        with suppress(BlockingIOError):
            while len(packets) < _MOST_WAITING:
                packets.append(self._take())
        return packets

    def _take(self) -> bytes:
        return self._socket.recv(2048)

    def send(self, frames: list[bytes], node: int) -> None:
        for frame in frames:
            try:
                self._transmit(frame)
            except OSError as error:
                # To the layers above, these are a lost frame like any other.
                if error.errno not in (errno.EAGAIN, errno.ENOBUFS, errno.EHOSTUNREACH):
                    raise

    def close(self) -> None:
        self._socket.close()


class LtoudpPort(_SocketPort):
    """Frames leave no closer than on a wire, as a Macintosh has one buffer to take them in."""

    open_advice = "no network interface is up that carries multicast"
    silence_advice = "a firewall or a Wi-Fi access point drops multicast to UDP port 1954"

    def _set_up(self, target: str) -> None:
        self._sender = os.urandom(4)
        self._waiting: deque[bytes] = deque()
        self._wire_free_at = 0.0
        interface = socket.inet_aton(target or "0.0.0.0")
        membership = socket.inet_aton(_LTOUDP_GROUP[0]) + interface
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self._socket.bind(("", _LTOUDP_GROUP[1]))
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 1)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)

    def data_link(self, clock: Clock, random: Random, server: bool) -> DataLink:
        # Longer than on a cable, as an owner may be behind Wi-Fi.
        return LocalTalk(clock, random, server=server, claim_seconds=1, emulated=True)

    def receive(self) -> list[bytes]:
        return [packet[4:] for packet in super().receive() if packet[:4] != self._sender]

    def send(self, frames: list[bytes], node: int) -> None:
        self._waiting.extend(frames[: _MOST_WAITING - len(self._waiting)])
        if (now := time.monotonic()) >= self.next_due:
            frame = self._waiting.popleft()
            seconds = len(frame) / _LOCALTALK_BYTES_A_SECOND + _LOCALTALK_GAP_SECONDS
            self._wire_free_at = now + seconds
            super().send([frame], node)

    @property
    def next_due(self) -> float:
        return self._wire_free_at if self._waiting else math.inf

    def drain(self, timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        while self.next_due <= deadline:
            time.sleep(max(0, self.next_due - time.monotonic()))
            self.send([], 0)
        return not self._waiting

    def close(self) -> None:
        with suppress(OSError):
            self.drain(0.5)
        super().close()

    def _transmit(self, frame: bytes) -> None:
        self._socket.sendto(self._sender + frame, _LTOUDP_GROUP)


class _EthernetPort(_SocketPort):
    _hardware: bytes

    def data_link(self, clock: Clock, random: Random, server: bool) -> DataLink:
        return EtherTalk(clock, random, self._hardware)

    def receive(self) -> list[bytes]:
        return [frame for frame in super().receive() if frame[6:12] != self._hardware]


class BasiliskPort(_EthernetPort):
    open_advice = "there is no network, or Basilisk II has the port: an address holds one station"
    silence_advice = "Basilisk II lacks `udptunnel true`, or has another `udpport`"

    def _set_up(self, target: str) -> None:
        self._port = int(target or 6066)
        self._hosts: dict[bytes, str] = {}
        with self._create() as trial:
            # Connecting sends nothing, but it shows which address broadcasts will come from.
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            trial.connect((_IP_BROADCAST, self._port))
            self._hardware = _B2_PREFIX + socket.inet_aton(trial.getsockname()[0])
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._socket.bind(("", self._port))

    def _transmit(self, frame: bytes) -> None:
        if frame.startswith(EVERYONE):
            self._socket.sendto(frame, (_IP_BROADCAST, self._port))
        elif host := self._hosts.get(frame[:6]):
            self._socket.sendto(frame, (host, self._port))

    def _take(self) -> bytes:
        # The IP address inside Basilisk II's Ethernet address is what its host's name resolves to,
        # which is often 127.0.1.1. Nothing is sent to a station that has not been heard.
        frame, (host, _) = self._socket.recvfrom(2048)
        self._hosts[frame[6:12]] = host
        if len(self._hosts) > _MOST_HOSTS:
            del self._hosts[next(iter(self._hosts))]
        return frame


class InterfacePort(_EthernetPort):
    open_advice = "there is no such interface, or the user lacks root or CAP_NET_RAW"
    silence_advice = (
        "Wi-Fi or a switch drops AppleTalk, a bridge needs a router, or an AsanteTalk is in "
        "Phase 1: switch it off and on when inkproof asks"
    )
    restart_advice = "if there is an AsanteTalk, switch it off and on now, so that it hears Phase 2"

    def _create(self) -> socket.socket:
        if not hasattr(socket, "AF_PACKET"):
            raise OSError(errno.EAFNOSUPPORT, "raw Ethernet needs Linux")
        # With no protocol yet, so that nothing arrives from other interfaces before the bind.
        return socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)

    def _set_up(self, target: str) -> None:
        self._socket.bind((target, _ETH_P_802_2))
        self._hardware = self._socket.getsockname()[4]
        every_group = struct.pack("iH10x", socket.if_nametoindex(target), _PACKET_MR_ALLMULTI)
        self._socket.setsockopt(_SOL_PACKET, _PACKET_ADD_MEMBERSHIP, every_group)

    def receive(self) -> list[bytes]:
        # A switch's own frames must not pass for a sign of life.
        return list(filter(is_appletalk, super().receive()))

    def _transmit(self, frame: bytes) -> None:
        self._socket.send(frame)


PORTS: dict[str, type[Port]] = {
    "tashtalk": TashTalkPort,
    "ltoudp": LtoudpPort,
    "b2udp": BasiliskPort,
    "ethertalk": InterfacePort,
}
