"""`usb://VID:PID?quirks=unidir`, a device or adapter of the USB printer class."""

import errno
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import usb.core
import usb.util

from inkproof.transports.link import Link, LinkError, Ticket, Transfer, UriError
from inkproof.transports.uri import parse_options

_PRINTER_CLASS = 7
_ONE_WAY, _TWO_WAY = 1, 2
_CLASS_REQUEST_IN, _GET_DEVICE_ID, _GET_PORT_STATUS = 0xA1, 0, 1
_SOFT_RESET = 2
_CLASS_REQUESTS_OUT = 0x21, 0x23  # the second is a misprint in version 1.0 of the class
_PAPER_EMPTY, _SELECTED, _NO_ERROR = 0x20, 0x10, 0x08
_REQUEST_MS, _GLANCE_MS = 5000, 2
_CHUNK = 4096
_EMPTY_READ_SECONDS = 0.01
_DRAIN_SECONDS = 1.0  # for the bytes inside an adapter, which a reset throws away
# The names are those of CUPS, and so is what is known of these two parallel adapters.
_QUIRKS = ("unidir", "soft-reset", "no-reattach")
_KNOWN_QUIRKS = {
    (0x067B, 0x2305): "unidir,soft-reset,no-reattach",
    (0x1A86, 0x7584): "no-reattach",
}


class UsbLink(Link):
    """Takes the interface from the kernel's driver, and gives it back on `close` if it can."""

    @classmethod
    def read_uri(cls, uri: str, ticket: Ticket) -> tuple[tuple[int, int], list[str]]:
        found = re.fullmatch(r"usb://([0-9a-f]{1,4}):([0-9a-f]{1,4})/?(\?.*)?", uri.lower())
        if not found:
            raise UriError(f"{uri!r} names no device; write it as usb://067b:2305, as lsusb shows")
        ids = int(found[1], 16), int(found[2], 16)
        return ids, _quirks(uri, ids)

    def __init__(self, uri: str, ticket: Ticket) -> None:
        self._ids, self.quirks = self.read_uri(uri, ticket)
        self._name = "USB device {:04x}:{:04x}".format(*self._ids)
        self._written = False
        with self._watching(), ExitStack() as stack:
            self._device = self._find()
            stack.callback(usb.util.dispose_resources, self._device)
            self._interface = self._claim(stack)
            self._out = _bulk_endpoint(self._interface, usb.util.ENDPOINT_OUT)
            replies = _bulk_endpoint(self._interface, usb.util.ENDPOINT_IN)
            self._in = None if "unidir" in self.quirks else replies
            self._resources = stack.pop_all()
        self.channel = "spool" if self._in is None else "stream"

    def device_id(self) -> dict[str, str]:
        """The fields of the IEEE 1284 device ID, such as MFG and MDL."""
        interface = self._interface
        index = interface.bInterfaceNumber << 8 | interface.bAlternateSetting
        with self._watching():
            reply = self._request(_GET_DEVICE_ID, interface.configuration, index, 1024)
        # Some devices send the length the wrong way round, so only the text is trusted.
        fields = (field.partition(":") for field in reply[2:].decode("latin-1").split(";"))
        return {key.strip(): value.strip() for key, colon, value in fields if colon}

    def trouble(self) -> str | None:
        try:
            (status,) = self._request(_GET_PORT_STATUS, 0, self._interface.bInterfaceNumber, 1)
        except (usb.core.USBError, ValueError):  # Many adapters do not answer this.
            return None
        if not status:  # Some adapters always say so, whatever the printer does.
            return None
        if status & _PAPER_EMPTY:
            return "out of paper"
        if not status & _SELECTED:
            return "off line"
        return None if status & _NO_ERROR else "a fault"

    def exchange(self, outgoing: bytes, timeout: float) -> Transfer:
        wait, sent, received = max(1, round(timeout * 1000)), 0, b""  # To libusb, 0 is for ever.
        with self._watching():
            if outgoing:
                # A write that times out part of the way returns its count, and does not raise.
                with suppress(usb.core.USBTimeoutError):
                    sent = self._out.write(outgoing[:_CHUNK], wait)
            if self._in is not None:
                with suppress(usb.core.USBTimeoutError):
                    received = bytes(self._in.read(_CHUNK, _GLANCE_MS if outgoing else wait))
        self._written = self._written or bool(sent)
        if not (sent or received):
            # Some devices answer a read at once with nothing, and a caller would spin on them.
            time.sleep(min(timeout, _EMPTY_READ_SECONDS))
        return Transfer(sent, received, stalled=bool(outgoing) and not (sent or received))

    def finish(self, timeout: float) -> None:
        """Nothing is left to do, as a write counts only what the device has taken."""

    def discard(self) -> None:
        """Nothing is left to drop, as a write counts only what the device has taken."""

    def close(self) -> None:
        with suppress(usb.core.USBError), self._resources:
            if self._written and "soft-reset" in self.quirks:
                time.sleep(_DRAIN_SECONDS)
                self._soft_reset()

    def _soft_reset(self) -> None:
        number = self._interface.bInterfaceNumber
        for kind in _CLASS_REQUESTS_OUT:
            with suppress(usb.core.USBError):
                self._device.ctrl_transfer(kind, _SOFT_RESET, 0, number, None, _REQUEST_MS)
                return

    def _find(self) -> Any:
        try:
            device = usb.core.find(idVendor=self._ids[0], idProduct=self._ids[1])
        except usb.core.NoBackendError:
            raise LinkError(
                "usb:// needs libusb: sudo apt install libusb-1.0-0, or brew install libusb"
            ) from None
        if device is None:
            raise LinkError(f"there is no {self._name}; is it plugged in and switched on?")
        return device

    def _claim(self, stack: ExitStack) -> Any:
        device = self._device
        settings = [setting for setting in device[0] if _prints(setting)]
        if not settings:
            raise LinkError(f"{self._name} is not a printer; a serial adapter needs serial:")
        choose = min if "unidir" in self.quirks else max
        interface = choose(settings, key=lambda setting: setting.bInterfaceProtocol)
        number = interface.bInterfaceNumber
        with suppress(NotImplementedError):  # Not every system has drivers to detach.
            if device.is_kernel_driver_active(number):
                device.detach_kernel_driver(number)
                if "no-reattach" not in self.quirks:
                    stack.callback(device.attach_kernel_driver, number)
        usb.util.claim_interface(device, number)
        stack.callback(usb.util.release_interface, device, number)
        if interface.bAlternateSetting:
            interface.set_altsetting()
        return interface

    def _request(self, request: int, value: int, index: int, size: int) -> bytes:
        transfer = self._device.ctrl_transfer
        return bytes(transfer(_CLASS_REQUEST_IN, request, value, index, size, _REQUEST_MS))

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except usb.core.USBError as error:
            vendor, product = self._ids
            advice = {
                errno.EACCES: "permission denied. Put this line in "
                "/etc/udev/rules.d/70-inkproof.rules and plug the device in again:\n"
                f'SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor:04x}", '
                f'ATTR{{idProduct}}=="{product:04x}", TAG+="uaccess", GROUP="lp", MODE="0660"',
                errno.EBUSY: "another program is using it",
                errno.ENODEV: "it has gone; was the cable pulled out?",
            }
            raise LinkError(f"{self._name}: {advice.get(error.errno, error.strerror)}") from None


def _quirks(uri: str, ids: tuple[int, int]) -> list[str]:
    given = parse_options(uri, {"quirks": _KNOWN_QUIRKS.get(ids, "none")})["quirks"]
    quirks = [] if given == "none" else given.split(",")
    if not set(quirks) <= set(_QUIRKS):
        raise UriError(f"{uri}: quirks is none, or any of {','.join(_QUIRKS)}; not {given!r}")
    return quirks


def _prints(setting: Any) -> bool:
    return (
        setting.bInterfaceClass == _PRINTER_CLASS
        and setting.bInterfaceProtocol in (_ONE_WAY, _TWO_WAY)
        and _bulk_endpoint(setting, usb.util.ENDPOINT_OUT) is not None
    )


def _bulk_endpoint(interface: Any, direction: int) -> Any:
    for endpoint in interface:
        bulk = usb.util.endpoint_type(endpoint.bmAttributes) == usb.util.ENDPOINT_TYPE_BULK
        if bulk and usb.util.endpoint_direction(endpoint.bEndpointAddress) == direction:
            return endpoint
    return None
