"""A node with the services that every node has. Still no I/O."""

from inkproof.transports.appletalk.cable.datalink import DataLink
from inkproof.transports.appletalk.network.echo import answer_echoes
from inkproof.transports.appletalk.network.nbp import Directory
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.network.routing import Routing


class Stack(Node):
    """Give it frames with `receive` and the time with `clock.advance`; send its `link.outbox`."""

    def __init__(self, link: DataLink, zone: str = "") -> None:
        super().__init__(link)
        answer_echoes(self)
        self.directory = Directory(self)
        self.routing = Routing(self, zone)
