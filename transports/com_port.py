"""The client's side of RFC 2217, Telnet's control of a serial port, without the I/O.

pyserial has a client, but its writes have no deadline and it cannot tell how far the server has
got. This one follows each write with a question, whose answer says so.
"""

import re

from inkproof.transports.serial_settings import SerialSettings

_IAC, _SB, _SE = b"\xff", b"\xfa", b"\xf0"
_WILL, _WONT, _DO, _DONT = b"\xfb", b"\xfc", b"\xfd", b"\xfe"
_BINARY, _NO_GO_AHEAD, _COM_PORT = b"\x00", b"\x03", b"\x2c"
_WANTED = (_BINARY, _NO_GO_AHEAD, _COM_PORT)
_REFUSALS = {_DO: _WONT, _WILL: _DONT}

_BAUD, _BITS, _PARITY, _STOP, _CONTROL, _MODEM_STATE, _MODEM_MASK, _PURGE = 1, 2, 3, 4, 5, 7, 11, 12
_ANSWER = 100
_PARITIES = {"none": 1, "odd": 2, "even": 3, "mark": 4, "space": 5}
_FLOWS = {"xonxoff": 2, "cts": 3}
_NO_FLOW, _DTR_ON, _RTS_ON, _TRANSMIT_BUFFER = 1, 8, 11, 2
_READY_BITS = {"dsr": 0x20, "dcd": 0x80}

_TOKEN = re.compile(
    rb"(?P<data>[^\xff]+)|\xff(?:(?P<escaped>\xff)|(?P<verb>[\xfb-\xfe])(?P<option>.)"
    rb"|\xfa(?P<message>(?:[^\xff]|\xff\xff)*)\xff[^\xff]|[^\xfa-\xff])",
    re.DOTALL,
)
_LONGEST_COMMAND = 1024


class ComPortClient:
    """Whatever is in `outgoing` is to be sent to the server."""

    def __init__(self, settings: SerialSettings) -> None:
        self.outgoing = bytearray()
        self.baud: int | None = None
        """What the server says that its port is set to."""
        self.unconfirmed = 0
        """How many writes the server has yet to read."""
        self._settings = settings
        self._configured = False
        self._modem_state = 0
        self._unparsed = b""
        for option in _WANTED:
            self.outgoing += _IAC + _WILL + option + _IAC + _DO + option

    @property
    def ready(self) -> bool:
        """Whether more may be written: the server has caught up, and a polled line is high."""
        bit = _READY_BITS.get(self._settings.flow, 0)
        return self._configured and not self.unconfirmed and self._modem_state & bit == bit

    def write(self, data: bytes) -> None:
        self.outgoing += data.replace(_IAC, _IAC * 2)
        self._set_baud(0)  # Zero only asks.

    def purge(self) -> None:
        self._command(_PURGE, bytes([_TRANSMIT_BUFFER]))

    def receive(self, received: bytes) -> bytes:
        """Acts on the server's commands, and returns the printer's own bytes."""
        stream, position, data = self._unparsed + received, 0, b""
        while token := _TOKEN.match(stream, position):
            position = token.end()
            data += token["data"] or token["escaped"] or b""
            if token["verb"]:
                self._negotiate(token["verb"], token["option"])
            elif (message := token["message"]) and message.startswith(_COM_PORT):
                self._read_message(message[1:].replace(_IAC * 2, _IAC))
        self._unparsed = stream[position : position + _LONGEST_COMMAND]
        return data

    def _negotiate(self, verb: bytes, option: bytes) -> None:
        if option not in _WANTED and verb in _REFUSALS:
            self.outgoing += _IAC + _REFUSALS[verb] + option
        elif (verb, option) == (_DO, _COM_PORT) and not self._configured:
            self._configure()

    def _configure(self) -> None:
        self._configured, settings = True, self._settings
        for code, value in (
            (_BITS, settings.bits),
            (_PARITY, _PARITIES[settings.parity]),
            (_STOP, settings.stop),
            (_CONTROL, _FLOWS.get(settings.flow, _NO_FLOW)),
            (_CONTROL, _DTR_ON),
            (_CONTROL, _RTS_ON),
            (_MODEM_MASK, 0xFF),
        ):
            self._command(code, bytes([value]))
        self._set_baud(settings.baud)

    def _read_message(self, message: bytes) -> None:
        code, value = int.from_bytes(message[:1]) - _ANSWER, int.from_bytes(message[1:])
        if code == _BAUD:
            self.baud, self.unconfirmed = value, max(0, self.unconfirmed - 1)
        elif code == _MODEM_STATE:
            self._modem_state = value

    def _set_baud(self, baud: int) -> None:
        self.unconfirmed += 1
        self._command(_BAUD, baud.to_bytes(4))

    def _command(self, code: int, value: bytes) -> None:
        body = _COM_PORT + bytes([code]) + value.replace(_IAC, _IAC * 2)
        self.outgoing += _IAC + _SB + body + _IAC + _SE
