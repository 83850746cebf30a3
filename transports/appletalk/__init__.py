"""A user-space AppleTalk stack, for printing to a printer and for standing in for one.

These names are the blocking surface. Beneath it, from the bottom up, are `basics`, `cable`,
`network`, `sessions` and `host`. Only `host` does I/O.
"""

from inkproof.transports.appletalk.basics.ddp import Address
from inkproof.transports.appletalk.basics.names import Entity, Name
from inkproof.transports.appletalk.errors import BusyError, Step, StepError
from inkproof.transports.appletalk.host.virtual_tashtalk import VirtualTashTalk
from inkproof.transports.appletalk.links import AdspLink, AppleTalkLink, PapLink
from inkproof.transports.appletalk.servers import AdapterServer, PapServer, Session
from inkproof.transports.appletalk.sessions.status import CardStatus, Status
from inkproof.transports.appletalk.sessions.stream import Chunk, Counts
from inkproof.transports.appletalk.station import Station
from inkproof.transports.appletalk.uri import PrinterUri, parse_uri

__all__ = [
    "AdapterServer",
    "Address",
    "AdspLink",
    "AppleTalkLink",
    "BusyError",
    "CardStatus",
    "Chunk",
    "Counts",
    "Entity",
    "Name",
    "PapLink",
    "PapServer",
    "PrinterUri",
    "Session",
    "Station",
    "Status",
    "Step",
    "StepError",
    "VirtualTashTalk",
    "parse_uri",
]
