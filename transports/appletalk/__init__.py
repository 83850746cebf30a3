"""A user-space AppleTalk stack, for printing to a printer and for standing in for one.

These names are the blocking surface. Only `ports`, `pump`, `worker` and `virtual_tashtalk` do I/O.
"""

from inkproof.transports.appletalk.ddp import Address
from inkproof.transports.appletalk.errors import BusyError, Step, StepError
from inkproof.transports.appletalk.links import AdspLink, AppleTalkLink, PapLink
from inkproof.transports.appletalk.names import Entity, Name
from inkproof.transports.appletalk.servers import AdapterServer, PapServer, Session
from inkproof.transports.appletalk.station import Station
from inkproof.transports.appletalk.status import CardStatus, Status
from inkproof.transports.appletalk.stream import Chunk, Counts
from inkproof.transports.appletalk.uri import PrinterUri, parse_uri
from inkproof.transports.appletalk.virtual_tashtalk import VirtualTashTalk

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
