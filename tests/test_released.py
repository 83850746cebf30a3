"""A program, a script or a bench file that worked with a release keeps working."""

import json
from pathlib import Path

import click
import pytest

from support.surface import breaks, flags_of, surface

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("released/*.json"))


def test_there_is_a_release_to_hold_to():
    assert RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_was_released_is_lost(release):
    now = surface((HERE.parent / "docs" / "architecture.md").read_text())
    assert breaks(json.loads(release.read_text()), now) == []


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        ("(a, b=1, *, c=None)", False),
        ("(a, b=1, d=2, *, c=None, e=3)", False),
        ("(a=0, b=1, c=None)", False),
        ("(a, *, c=None)", True),
        ("(a, b=1)", True),
        ("(x, b=1, *, c=None)", True),
        ("(a, /, b=1, *, c=None)", True),
        ("(a, d=2, b=1, *, c=None)", True),
        ("(a, *, b=1, c=None)", True),
        ("(a, b, *, c=None)", True),
        ("(a, b=2, *, c=None)", True),
        ("(a, b=1, *, c=None, d)", True),
    ],
)
def test_a_signature_may_only_grow(now, is_break):
    released = {"calls": {"f": "(a, b=1, *, c=None)"}}
    assert bool(breaks(released, {"calls": {"f": now}})) == is_break


def test_a_name_may_come_but_not_go():
    released = {"names": {"probes": "a b"}, "calls": {"f": "()"}}
    now = {"names": {"probes": "b c"}, "calls": {"g": "()"}}
    assert breaks(released, now) == ["probes has lost a", "f is gone"]


@pytest.mark.parametrize(
    ("now", "found"),
    [
        ([click.Option(["-o", "--out"]), click.Option(["--new"])], []),
        ([click.Option(["--out"])], ["c has lost -o="]),
        ([click.Option(["-o", "--out"], is_flag=True)], ["c has lost --out=", "c has lost -o="]),
        ([click.Option(["-o", "--out"]), click.Argument(["file"])], ["c now needs #1"]),
    ],
)
def test_a_command_may_only_gain_what_is_optional(now, found):
    def described(parameters):
        taken, needed = flags_of(click.Command("c", params=parameters))
        return {"flags": {"c": taken}, "required": {"c": needed}}

    assert breaks(described([click.Option(["-o", "--out"])]), described(now)) == found
