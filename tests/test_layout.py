"""Imports run one way, can be followed by a type checker, and leave each family to itself."""

import ast
import re
from pathlib import Path

import pytest

from inkproof.harness.printers import FAMILIES

ROOT = Path(__file__).resolve().parents[1]
MAY_IMPORT = {
    "harness": set(),
    "transports": set(),
    "fixtures": {"harness"},
    "lab": {"harness", "transports", "fixtures"},
}
# From the bottom up. Each part may import those before it.
LAYERS = {
    "lab": "locks pictures printing virtual bench records reading macintosh runs report "
    "validation plugin suite cli",
    "transports/appletalk": "basics errors uri cable network sessions host station links servers",
}
SOURCES = sorted(path for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py"))


def modules_named(source):
    """In imports of any form, and in strings."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names.append(node.value)
    return names


def parts_named(source, package):
    start = re.compile(re.escape(package) + r"\.(\w+)")
    return {found[1] for name in modules_named(source) if (found := start.match(name))}


def sources_with(pattern):
    found = [path for path in SOURCES if re.search(pattern, path.read_text())]
    return [path.relative_to(ROOT).as_posix() for path in found]


def test_every_form_of_import_is_seen():
    source = "import inkproof.lab.x\nfrom inkproof import fixtures\nload('inkproof.harness.y')"
    assert parts_named(source, "inkproof") == {"lab", "fixtures", "harness"}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    for path in (ROOT / folder).rglob("*.py"):
        named = parts_named(path.read_text(), "inkproof") & set(MAY_IMPORT)
        assert named <= MAY_IMPORT[folder] | {folder}, path


@pytest.mark.parametrize("folder", LAYERS)
def test_a_layer_imports_only_those_below_it(folder):
    layers, package = LAYERS[folder].split(), f"inkproof.{folder.replace('/', '.')}"
    for path in set((ROOT / folder).rglob("*.py")) - {ROOT / folder / "__init__.py"}:
        layer = path.relative_to(ROOT / folder).parts[0].removesuffix(".py")
        assert layer in layers, f"give {layer} its place in LAYERS"
        below = layers[: layers.index(layer) + 1]
        assert parts_named(path.read_text(), package) <= set(below), path


def test_only_commands_are_imported_from_strings():
    assert sources_with(r"\b(import_module|__import__|resolve_name)\b") == ["lab/cli/__init__.py"]


@pytest.mark.parametrize("name", FAMILIES)
def test_only_a_family_names_its_model_class(name):
    classes = "|".join({type(model).__name__ for model in FAMILIES[name].models})
    naming = sources_with(rf"\b({classes})\b")
    assert {path.rpartition("/")[0] for path in naming} == {f"harness/printers/{name}"}


def test_nothing_is_chosen_by_a_familys_name():
    name = '"({})"'.format("|".join(FAMILIES))
    assert sources_with(rf"family (==|!=|in \(|not in \() ?{name}|{name}:") == []
