"""Imports point one way, as docs/architecture.md lays out."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import tailgap as tg

PACKAGE = Path(tg.__file__).parent
LAYERS = [
    ["base"],
    ["samples"],
    ["io"],
    ["estimators"],
    ["fits"],
    ["diagnostics", "curves", "hewe", "studies"],
    ["present", "plots"],
    ["app", "cli", "__init__", "__main__"],
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
MODULES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
}


def imports(node):
    """The package's modules that a node imports, inside functions and for types too."""
    names = []
    if isinstance(node, ast.ImportFrom):
        names = [f"{node.module}.{alias.name}" for alias in node.names]
    elif isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    for package, *parts in (name.split(".") for name in names):
        if package == "tailgap":
            whole = ".".join(parts)
            yield whole if whole in MODULES else ".".join(parts[:-1]) or "__init__"
    for child in ast.iter_child_nodes(node):
        yield from imports(child)


GRAPH = {name: set(imports(ast.parse(file.read_text("utf-8")))) for name, file in MODULES.items()}


def test_no_module_imports_from_a_later_layer():
    assert "fits.run" in GRAPH["cli.fit"]
    assert "present.report" in GRAPH["cli.report"]
    forwards = [
        (name, target)
        for name, targets in GRAPH.items()
        for target in targets
        if LEVEL[target.split(".")[0]] > LEVEL[name.split(".")[0]]
    ]
    assert forwards == []


def test_there_is_no_cycle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(MODULES)


@pytest.mark.parametrize("name", tg.__all__)
def test_every_public_name_resolves(name):
    assert getattr(tg, name) is not None
