"""Addresses, routers, zones, names and transactions, on a simulated cable."""

import pytest

from inkproof.transports.appletalk.basics.ddp import Address, Datagram, Kind
from inkproof.transports.appletalk.basics.fields import pascal
from inkproof.transports.appletalk.basics.names import Name
from inkproof.transports.appletalk.cable import llap
from inkproof.transports.appletalk.network import atp, nbp
from inkproof.transports.appletalk.network.atp import AtpSocket, Message, Retry
from inkproof.transports.appletalk.network.echo import Echo
from inkproof.transports.appletalk.network.node import Node
from inkproof.transports.appletalk.sessions.adapter import AdapterCall
from inkproof.transports.appletalk.sessions.adapter_server import AdapterListener
from support.appletalk import Cable, PapPair, short_frame

ASK = Message(b"ask?")
RTMP_DATA = short_frame(Datagram(Address(0, 254, 1), Address(0, 255, 1), 1, b"\0\7\x08\xfe"))
both_cables = pytest.mark.parametrize("ethernet", [False, True], ids=["localtalk", "ethertalk"])


def add_router(cable, zones):
    """Node 7.254, which gives one zone a reply."""
    router = Node(llap.LocalTalk(cable.clock, cable.random))
    router.link.address = Address(0, 254)
    cable.nodes.append(router)
    router.bind(lambda asked: asked.kind == Kind.RTMP_REQUEST and cable.inject(RTMP_DATA), 1)

    def answer(datagram):
        packet = atp.Packet.decode(datagram.data)
        index = max(1, int.from_bytes(packet.message.user[2:]))
        reply = Message(bytes([index == len(zones), 0, 0, 1]), pascal(zones[index - 1]))
        router.send(6, datagram.source, Kind.ATP, atp.Packet(0x90, 0, packet.tid, reply).encode())

    router.bind(answer, 6)
    return router


@both_cables
def test_nodes_that_start_together_get_different_addresses(ethernet):
    cable = Cable(ethernet=ethernet)
    nodes = [cable.add(join=False) for _ in range(25)]
    assert cable.run(lambda: all(node.routing.joined for node in nodes))
    assert len({node.address for node in nodes}) == len(nodes)


@both_cables
def test_an_owner_defends_its_address(ethernet):
    cable = Cable(ethernet=ethernet)
    owner, choose = cable.add(), cable.random.choice
    cable.random.choice = lambda among: owner.address if owner.address in among else choose(among)
    assert cable.add().address != owner.address


@pytest.mark.parametrize(("server", "low", "enquiries"), [(False, 1, 20), (True, 128, 120)])
def test_servers_and_workstations_have_their_own_ranges(server, low, enquiries):
    cable = Cable()
    node = cable.add(server=server).address.node
    assert low <= node < low + 127
    assert cable.frames.count(bytes([node, node, llap.ENQ])) == enquiries


def test_without_a_router_ethertalk_uses_the_first_start_up_network():
    assert Cable(ethernet=True).add().address.network == 0xFF00


def test_ethertalk_moves_into_the_routers_range_and_default_zone():
    cable = Cable(ethernet=True)
    router = cable.add()
    router.link.address = Address(3, 1)
    reply = bytes.fromhex("06 80 0003 0005 00 06 0900070000f1") + pascal("Lab")
    router.bind(lambda _: router.send(6, Address(0, 255, 6), Kind.ZIP, reply), 6)
    node = cable.add()
    assert node.address.network in (3, 4, 5)
    assert (node.zone, node.router) == ("Lab", Address(3, 1))


def test_a_router_gives_the_network_and_the_zones_and_is_forgotten_when_silent():
    cable, listed = Cable(), []
    add_router(cable, ["Lab", "Attic", "Café"])
    node = cable.add()
    assert (node.address.network, node.router, node.zone) == (7, Address(7, 254), "Lab")
    node.routing.list_zones(listed.append)
    cable.run(seconds=45)
    assert (listed, node.router) == ([["Lab", "Attic", "Café"]], Address(7, 254))
    cable.run(seconds=10)
    assert (node.address.network, node.router) == (7, None)


def test_a_reply_about_another_nodes_zone_is_ignored():
    cable = Cable(ethernet=True)
    router = cable.add()
    router.link.address = Address(3, 1)

    def answer(_):
        for zone in ("Attic", "LAB"):
            reply = bytes.fromhex("06 00 0003 0005") + pascal(zone) + pascal(bytes(6))
            router.send(6, Address(0, 255, 6), Kind.ZIP, reply)

    router.bind(answer, 6)
    assert cable.add(zone="Lab").zone == "LAB"


def test_the_zone_list_comes_from_one_router_and_has_each_zone_once():
    cable, listed = Cable(), []
    add_router(cable, ["Lab", "Attic", "Lab"])
    node = cable.add()
    node.routing.list_zones(listed.append)
    node.receive(RTMP_DATA.replace(b"\xfe", b"\xfd"))
    cable.run(seconds=10)
    assert (node.router, listed) == (Address(7, 253), [["Lab", "Attic"]])


def test_a_router_that_did_not_know_the_zone_is_asked_again():
    cable, zones = Cable(), [""]
    add_router(cable, zones)
    node = cable.add()
    zones[0] = "Lab"
    cable.inject(RTMP_DATA)
    assert cable.run(lambda: node.zone == "Lab")


def test_other_networks_are_reached_through_the_router_with_a_long_header():
    cable = Cable()
    add_router(cable, ["Lab"])
    node = cable.add()
    node.send(200, Address(9, 5, 4), Kind.ECHO, b"\1")
    node.send(200, Address(7, 5, 4), Kind.ECHO, b"\1")
    far, near = node.link.outbox[-2:]
    assert (far[0], far[2], llap.decode(far).destination) == (254, llap.LONG, Address(9, 5, 4))
    assert (near[0], near[2]) == (5, llap.SHORT)


def test_a_look_up_goes_to_the_cable_as_well_as_to_a_router_that_loses_replies():
    pair = PapPair()
    requests = []
    add_router(pair.cable, ["Lab"]).bind(lambda datagram: requests.append(datagram.data[0]), 2)
    pair.cable.inject(RTMP_DATA)
    pair.cable.run(seconds=1)
    lookup = nbp.Lookup(pair.workstation, Name("lab"))
    pair.cable.run(seconds=3.5)
    assert nbp.BROADCAST_REQUEST << 4 | 1 in requests
    assert lookup.found == [(Name("Lab", "LaserWriter", "Lab"), (7, *pair.entity.address[1:]))]


def test_short_headers_match_an_address_that_has_a_network_number():
    pair = PapPair()
    pair.entity = pair.entity._replace(address=pair.entity.address._replace(network=7))
    assert pair.connect().print(b"before the router") == b"before the router"
    pair.cable.inject(RTMP_DATA)
    assert pair.print(b"and after" * 999) == b"and after" * 999


@both_cables
def test_echo(ethernet):
    cable = Cable(ethernet=ethernet)
    echo = Echo(cable.add(), cable.add().address)
    assert cable.run(lambda: echo.seconds)
    assert 0.0039 < echo.seconds < 0.0081


def transaction(exactly_once, change):
    """Three packets answer a request, and `change` is applied to the second."""
    cable, served, answers = Cable(), [], []
    asker, responder = AtpSocket(cable.add()), AtpSocket(cable.add())
    response = [Message(bytes([0, number, 0, 0]), b"part") for number in range(3)]
    responder.on_request = lambda request: (
        served.append(request.packet.bitmap),
        responder.respond(request, response),
    )
    changes = [change]
    cable.rewrite(1, lambda packet: changes.pop()(packet) if changes else packet)
    peer = responder.node.address.at(responder.number)
    asker.request(peer, ASK, Retry(2, 3), answers.append, packets=8, exactly_once=exactly_once)
    cable.run(seconds=10)
    assert answers == [response]
    return served


def test_only_the_missing_packet_is_asked_for_and_exactly_once_runs_once():
    assert transaction(False, lambda packet: None) == [0xFF, 0b10]
    assert transaction(True, lambda packet: None) == [0xFF]


def test_send_status_is_answered_with_the_present_bitmap():
    served = transaction(False, lambda packet: packet._replace(control=0x80 | atp.SEND_STATUS))
    assert served == [0xFF, 0b11111100]


def mutate(frame, random):
    frame = bytearray(frame)
    for _ in range(random.randint(1, 3)):
        frame[random.randrange(len(frame))] = random.choice([0, 255, random.randrange(256)])
    return bytes(frame[: random.randint(0, len(frame))] if random.random() < 0.1 else frame)


@both_cables
@pytest.mark.parametrize("seed", range(4))
def test_random_frames_never_crash_a_node(seed, ethernet, monkeypatch):
    # Or the checksum would stop nearly all of them at the door.
    monkeypatch.setattr("inkproof.transports.appletalk.basics.ddp.checksum", lambda data: 0)
    pair = PapPair(seed, ethernet=ethernet).connect()
    cable, random = pair.cable, pair.cable.random
    adapter = AdapterListener(pair.printer_node, "idle")
    call = AdapterCall(pair.workstation, pair.entity.address.at(adapter.socket), "me")
    nbp.Lookup(pair.workstation, Name())
    pair.print(bytes(5000))
    assert cable.run(lambda: call.connection)
    call.connection.write(bytes(2000))
    cable.run(seconds=1)
    samples = [*dict.fromkeys(cable.frames), RTMP_DATA]
    for count in range(5000):
        noise = random.randbytes(random.randrange(40))
        cable.inject(noise if count % 10 == 0 else mutate(random.choice(samples), random))
        cable.run(seconds=0.02)
    echo = Echo(cable.add(), pair.printer_node.address._replace(network=0))
    assert cable.run(lambda: echo.seconds)
