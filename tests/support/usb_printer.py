"""A USB printer beneath the real libusb: `usb_printer.py SETTINGS COMMAND...`

It runs under umockdev-wrapper and Debian's Python, which has `gi`. COMMAND sees this one device
and no other. What the printer met is written to the file that the JSON in SETTINGS names.
"""

import errno
import json
import os
import struct
import subprocess
import sys

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

NODE = "/dev/bus/usb/001/002"
DEVICE_ID = b"MFG:Apple;MDL:Test Printer;CLS:PRINTER;"
GET_DRIVER, SUBMIT, DISCARD, REAP, REAP_NOW, CLAIM, RELEASE = 8, 10, 11, 12, 13, 15, 16
DRIVER_REQUEST, CAPABILITIES, DETACH = 18, 26, 22
CONTROL, SOFT_RESET = 2, b"\x21\x02"


def description(two_way, ids):
    endpoints = [0x01, 0x82] if two_way else [0x01]
    body = bytes([9, 4, 0, 0, len(endpoints), 7, 1, len(endpoints), 0])
    body += b"".join(struct.pack("<4BHB", 7, 5, address, 2, 64, 0) for address in endpoints)
    device = struct.pack("<2BH4B3H4B", 18, 1, 0x110, 0, 0, 0, 64, *ids, 0x100, 0, 0, 0, 1)
    configuration = struct.pack("<2BH5B", 9, 2, 9 + len(body), 1, 1, 0, 0xC0, 0)
    descriptors = (device + configuration + body).hex().upper()
    properties = {"SUBSYSTEM": "usb", "DEVTYPE": "usb_device", "DEVNAME": NODE}
    attributes = {"busnum": 1, "devnum": 2, "speed": 12, "bConfigurationValue": 1}
    return "\n".join(
        [
            "P: /devices/usb1/1-1",
            f"N: {NODE.removeprefix('/dev/')}={descriptors}",
            *(f"E: {key}={value}" for key, value in properties.items()),
            *(f"A: {key}={value}\\n" for key, value in attributes.items()),
            f"H: descriptors={descriptors}\n",
        ]
    )


class Printer:
    def __init__(self, settings):
        self.received, self.events = bytearray(), []
        self.room = settings.get("room", 1 << 30)
        self.reply = settings.get("reply", "").encode()
        self.status = settings.get("status")
        self.done, self.held = [], {}

    def handle(self, _, client):
        number, argument = client.get_request() & 0xFF, client.get_arg()
        result = 0
        if number == CAPABILITIES:
            argument.resolve(0, 4).update(0, struct.pack("I", 0x0F))
        elif number == GET_DRIVER:
            argument.resolve(0, 260).update(4, b"usblp\0")
        elif number == DRIVER_REQUEST:
            detaching = bytes(argument.resolve(0, 16).retrieve())[4] == DETACH
            self.events.append("detach" if detaching else "attach")
            result = 0 if detaching else 1
        elif number in (CLAIM, RELEASE):
            self.events.append("claim" if number == CLAIM else "release")
        elif number == SUBMIT:
            self.submit(bytes(argument.retrieve()), argument.resolve(0, 56))
        elif number == DISCARD and (block := self.held.pop(bytes(argument.retrieve()), None)):
            block.update(4, struct.pack("i", -errno.ENOENT))
            self.done.append(block)
        elif number in (REAP, REAP_NOW) and self.done:
            argument.resolve(0, 8).set_ptr(0, self.done.pop(0))
        elif number in (REAP, REAP_NOW, DISCARD):
            result = -(errno.EINVAL if number == DISCARD else errno.EAGAIN)
        client.complete(max(result, -1), max(-result, 0))
        return True

    def submit(self, address, block):
        kind, endpoint, length = struct.unpack_from("BB22xi", bytes(block.retrieve()))
        buffer = block.resolve(16, length)
        data = bytes(buffer.retrieve())
        if kind == CONTROL and data[:2] == SOFT_RESET:
            self.events.append("soft reset")
            count, finished = 0, True
        elif kind == CONTROL:
            status = bytes(self.status or [0x18 if self.room else 0x30])
            answer = status if data[1] else struct.pack(">H", len(DEVICE_ID) + 2) + DEVICE_ID
            buffer.update(8, answer)
            count, finished = len(answer), True
        elif endpoint & 0x80:
            count, finished = len(self.reply), bool(self.reply)
            buffer.update(0, self.reply)
            self.reply = b""
        else:
            count, finished = min(length, self.room), length <= self.room
            self.received += data[:count]
            self.room -= count
        block.update(28, struct.pack("i", count))
        if finished:
            self.done.append(block)
        else:
            self.held[address] = block


def main():
    settings = json.loads(sys.argv[1])
    printer, testbed, handler = Printer(settings), UMockdev.Testbed.new(), UMockdev.IoctlBase()
    testbed.add_from_string(
        description(settings.get("two_way", True), settings.get("ids", [0x1209, 1]))
    )
    handler.connect("handle-ioctl", printer.handle)
    testbed.attach_ioctl(NODE, handler)
    environment = os.environ | {"UMOCKDEV_DIR": testbed.get_root_dir()}
    status = subprocess.run(sys.argv[2:], env=environment, timeout=100).returncode
    with open(settings["report"], "w") as report:
        json.dump({"received": printer.received.hex(), "events": printer.events}, report)
    testbed.detach_ioctl(NODE)
    return status


if __name__ == "__main__":
    sys.exit(main())
