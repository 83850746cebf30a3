"""What a printer on PAP says of itself: text from a LaserWriter, bits from an ImageWriter."""

from enum import IntFlag
from typing import NamedTuple

from inkproof.transports.appletalk.basics.fields import ENCODING


class CardStatus(IntFlag):
    """The status word of the LocalTalk card in an ImageWriter II or LQ."""

    PRINTING = 0x0001
    FAULT = 0x0002
    PAPER_JAM = 0x0004
    OFF_LINE = 0x0008
    COVER_OPEN = 0x0010
    PAPER_OUT = 0x0020
    SHEET_FEEDER = 0x0040
    COLOUR_RIBBON = 0x0080
    BUSY = 0x8000


# Causes come first: running out of paper also sets the fault and takes the printer off line.
_TROUBLES = {
    CardStatus.PAPER_OUT: "out of paper",
    CardStatus.PAPER_JAM: "paper jam",
    CardStatus.COVER_OPEN: "cover open",
    CardStatus.OFF_LINE: "off line",
    CardStatus.FAULT: "fault",
}
_UNUSED_BITS = 0x7F00


class Status(NamedTuple):
    """`text` is the printer's own, or else the card's bits in words."""

    text: str
    card: CardStatus | None = None

    @property
    def trouble(self) -> str | None:
        """Why the printer needs a person, if it does."""
        if self.card is not None:
            return _card_trouble(self.card)
        _, _, after = self.text.lower().partition("printererror:")
        return after.partition(";")[0].strip() or None


def decode_status(data: bytes, from_card: bool = False) -> Status | None:
    """None is the card's glitch, after which one asks again. No text looks like a card's word."""
    word = int.from_bytes(data, "little")
    if len(data) != 2 or not (from_card or data[0] == 0xFF or not word & _UNUSED_BITS):
        return Status(data.decode(ENCODING).strip().removeprefix("%%[").removesuffix("]%%").strip())
    if data[0] == 0xFF:
        return None
    card = CardStatus(word & ~_UNUSED_BITS)
    activity = "busy" if card & (CardStatus.BUSY | CardStatus.PRINTING) else "ready"
    words = [_card_trouble(card) or activity]
    words += ["colour ribbon"] * (CardStatus.COLOUR_RIBBON in card)
    words += ["sheet feeder"] * (CardStatus.SHEET_FEEDER in card)
    return Status(", ".join(words), card)


def encode_status(status: str | CardStatus, busy_with_another: bool) -> bytes:
    """Apple's ImageWriter driver stalls if it is told "busy" about its own job."""
    if isinstance(status, str):
        return status.encode(ENCODING, "replace")
    word = int(status) & ~int(CardStatus.BUSY) | CardStatus.BUSY * busy_with_another
    return word.to_bytes(2, "little")


def _card_trouble(card: CardStatus) -> str | None:
    if CardStatus.PAPER_JAM | CardStatus.SHEET_FEEDER in card and CardStatus.PAPER_OUT not in card:
        return "paper jam or empty feeder"
    return next((words for bit, words in _TROUBLES.items() if bit in card), None)
