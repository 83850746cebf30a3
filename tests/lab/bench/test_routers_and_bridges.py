"""Reaching a printer through a router or an AsanteTalk, and naming them when they are at fault."""

from contextlib import contextmanager

import pytest

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import printer_model
from inkproof.lab.bench.discovery import discover
from inkproof.lab.bench.doctor import diagnose
from inkproof.lab.bench.file import Bench
from inkproof.lab.printing.delivery import print_job
from inkproof.lab.printing.over_appletalk import find_printer
from inkproof.lab.virtual import Faults, Habits, appletalk_station, virtual_printer
from inkproof.transports.appletalk import Name, Station, parse_uri
from inkproof.transports.appletalk.basics.ddp import Kind
from inkproof.transports.appletalk.network import canvass
from support.cupsd import wait_for
from support.internet import AsanteTalk, Router

MODEL = printer_model("imagewriter-ii")
ROUTED, BRIDGED = "pap://Ribbon@Attic?link=ethertalk:1", "pap://Ribbon?link=ethertalk:host"


@contextmanager
def card_behind(wires, link, monkeypatch):
    monkeypatch.setattr(appletalk_station, "_NAME_CHECK_SECONDS", 0)
    faults = Faults(habits=Habits(answers_router=True))
    with (
        wires.plugged_in(monkeypatch),
        virtual_printer(
            MODEL, f"pap://Ribbon?link=ethertalk:{link}", LETTER, faults=faults
        ) as card,
    ):
        yield card


@pytest.fixture
def router(monkeypatch):
    monkeypatch.setattr(canvass, "_NODE_SECONDS", 0.002)
    with card_behind(router := Router(), 2, monkeypatch) as router.card:
        yield router


@pytest.fixture
def bridge(monkeypatch):
    with card_behind(bridge := AsanteTalk(), "printer", monkeypatch) as bridge.card:
        yield bridge


def doctor(uri, seconds):
    bench = Bench(printers={"one": {"model": MODEL.name, "uri": uri}})
    return diagnose(bench, ["one"], seconds=seconds)


def test_a_card_that_answers_the_router_is_discovered_with_its_address_and_found_by_name(router):
    with Station("ethertalk:1") as station:
        assert station.look_up(Name(zone="Attic"), 0.3) == []
    (found,) = wait_for(lambda: discover(["ethertalk:1"], kinds=["appletalk"], seconds=0.1).found)
    assert parse_uri(found.uri).address.network == 2
    for uri in (found.uri, ROUTED):
        print_job(b"text\f", MODEL, uri)
        assert len(router.card.take_pages()) == 1


@pytest.mark.parametrize(
    ("uri", "step"), [(ROUTED, "look-up"), (f"{ROUTED}&address=2.200:128", "status")]
)
def test_doctor_suspects_a_router_that_loses_packets(router, uri, step):
    router.loses = tuple(Kind)
    *_, last = doctor(uri, 0.2)
    assert (last.step, last.outcome, "the router at 1.254" in last.cause) == (step, "failed", True)


def test_doctor_goes_on_sending_while_an_asantetalk_is_restarted(bridge):
    outcomes = []
    for check in doctor(BRIDGED, 3):
        outcomes.append((check.step, check.outcome))
        if "switch it off and on now" in check.detail:
            bridge.restart()
    assert outcomes[2:4] == [("look-up", "warning"), ("look-up", "ok")]
    assert outcomes[-1] == ("open", "ok")


def test_so_does_discover(bridge):
    survey = discover(["ethertalk:host"], kinds=["appletalk"], seconds=1, attention=bridge.restart)
    assert [found.family for found in survey.found] == ["imagewriter"]


def test_so_does_a_print(bridge, monkeypatch):
    monkeypatch.setattr(find_printer, "__defaults__", (0.1,))
    told = []
    print_job(b"text\f", MODEL, BRIDGED, attention=lambda why: bridge.restart(told.append(why)))
    assert ("AsanteTalk" in told[0], len(bridge.card.take_pages())) == (True, 1)


def test_a_switchs_own_frames_are_no_sign_of_appletalk(bridge):
    *_, last = doctor(BRIDGED, 0.1)
    assert "AsanteTalk is in Phase 1" in last.cause
