"""What users may rely on, as data.

At a release: `python tests/support/surface.py docs/architecture.md > tests/released/VERSION.json`.
Never make an old file again.
"""

import enum
import importlib
import inspect
import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from inkproof.fixtures.catalogue import PROBES
from inkproof.harness.drivers import DRIVERS
from inkproof.harness.printers import PRINTERS
from inkproof.harness.quickdraw import comments
from inkproof.lab import plugin
from inkproof.lab.cli import main

_Kind = inspect.Parameter
_POSITIONAL = (_Kind.POSITIONAL_ONLY, _Kind.POSITIONAL_OR_KEYWORD)
_GATHERING = (_Kind.VAR_POSITIONAL, _Kind.VAR_KEYWORD)


def surface(manual):
    """`calls` are signatures. All the others are sets of words."""
    found = {"calls": {}, "members": {}, "flags": {}, "required": {}}
    for module, names in public_names(manual).items():
        short = module.removeprefix("inkproof.")
        found["members"][short] = " ".join(names)
        for name in names:
            _describe(f"{short}.{name}", getattr(importlib.import_module(module), name), found)
    for name in main.list_commands(None):
        found["flags"][name], found["required"][name] = flags_of(main.get_command(None, name))
    found["flags"]["inkproof"], found["required"]["inkproof"] = flags_of(main)
    found["names"] = {
        "probes": " ".join(probe.name for probe in PROBES),
        "drivers": " ".join(DRIVERS),
        "printers": " ".join(PRINTERS),
        "pytest": " ".join(_offered_to_pytest()),
    }
    return found


def public_names(manual):
    """The manual's table, by module."""
    table = {}
    for module, text in re.findall(r"(?m)^\| `(inkproof[\w.]+)` \| (.*) \|$", manual):
        names = re.findall(r"`(\w+)`", text)
        table[module] = importlib.import_module(module).__all__ if "__all__" in names else names
        if "`.comments`" in text:
            table[comments.__name__] = [
                name
                for name, thing in vars(comments).items()
                if inspect.isclass(thing) and thing.__module__ == comments.__name__
            ]
    return table


def _describe(name, thing, found):
    if isinstance(thing, enum.EnumType):
        members = [f"{key}={one.value}" for key, one in thing.__members__.items()]
        found["members"][name] = " ".join(members)
    elif inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith("inkproof")]
        keys = {key for base in ours for key in (*vars(base), *inspect.get_annotations(base))}
        members = sorted(key for key in keys if not key.startswith("_"))
        if members:
            found["members"][name] = " ".join(members)
        if not issubclass(thing, Exception):
            found["calls"][name] = written(thing)
        for key in members:
            if inspect.isroutine(method := getattr(thing, key, None)):
                found["calls"][f"{name}.{key}"] = written(method)
    elif inspect.isfunction(thing):
        found["calls"][name] = written(thing)


def written(function):
    """Without annotations, and with `...` for a default that is not a plain value."""

    def plain(one):
        simple = one.default is one.empty or type(one.default) in (
            bool,
            int,
            float,
            str,
            type(None),
        )
        return one.replace(annotation=one.empty, default=one.default if simple else ...)

    parameters = map(plain, inspect.signature(function).parameters.values())
    return str(inspect.Signature(list(parameters))).replace("=Ellipsis", "=...")


def flags_of(command):
    """All that it takes, and what of that it needs. `--to=` takes a value; `#1` is an argument."""
    taken, needed, arguments = [], [], 0
    for one in command.params:
        if isinstance(one, click.Argument):
            arguments += 1
            words, many = [f"#{arguments}"], one.nargs == -1
        else:
            words = [word + "=" * (not one.is_flag) for word in (*one.opts, *one.secondary_opts)]
            many = one.multiple
        taken += [*words, *[f"{words[-1]}..."] * many]
        taken += [f"{words[-1]}{choice}" for choice in getattr(one.type, "choices", ())]
        needed += words * one.required
    return " ".join(taken), " ".join(needed)


def _offered_to_pytest():
    parser = pytest.Parser(_ispytest=True)
    plugin.pytest_addoption(parser)
    with_bench = SimpleNamespace(known_args_namespace=SimpleNamespace(bench="bench.toml"))
    plugin.pytest_load_initial_conftests(with_bench, parser, [])
    options = parser.getgroup("inkproof").options
    source = inspect.getsource(plugin)
    return [
        *(name for option in options for name in option.names()),
        *re.findall(r"@pytest\.fixture.*\ndef (\w+)", source),
        *re.findall(r'"markers",\s+"(\w+)', source),
    ]


def breaks(released, now):
    """What a user of the release would miss. Additions that can be ignored are no break."""
    found = []
    for section, promises in released.items():
        for name, was in promises.items():
            if (current := now[section].get(name)) is None:
                found.append(f"{name} is gone")
            elif section == "calls":
                if not _takes_every_call(_parsed(was), _parsed(current)):
                    found.append(f"{name}{was} has become {current}")
            elif section == "required":
                found += [f"{name} now needs {word}" for word in _beyond(current, was)]
            else:
                found += [f"{name} has lost {word}" for word in _beyond(was, current)]
    return found


def _beyond(words, others):
    return sorted(set(words.split()) - set(others.split()))


def _parsed(signature):
    return inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters


def _takes_every_call(was, now):
    places = [one for one in now.values() if one.kind in _POSITIONAL]
    extra = {name: one for name, one in now.items() if one.kind not in _GATHERING}
    for place, old in enumerate(was.values()):
        if old.kind in _GATHERING:
            # A new place before *rest would take the first of the rest.
            moved = old.kind is _Kind.VAR_POSITIONAL and len(places) != place
            if moved or old.kind not in (one.kind for one in now.values()):
                return False
            continue
        by_place = places[place] if place < len(places) else None
        new = by_place if old.kind in _POSITIONAL else extra.get(old.name)
        if new is None or old.default not in (old.empty, new.default):
            return False
        by_name = new.name == old.name and new.kind is not _Kind.POSITIONAL_ONLY
        if old.kind is not _Kind.POSITIONAL_ONLY and not by_name:
            return False
        del extra[new.name]
    return all(one.default is not one.empty for one in extra.values())


if __name__ == "__main__":
    print(json.dumps(surface(Path(sys.argv[1]).read_text()), indent=1))
