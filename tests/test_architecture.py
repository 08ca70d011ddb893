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
SHOWING = {"__str__", "__repr__", "_repr_html_", "to_dict", "to_csv"}


def imports(node, *, deferred):
    """The package's modules that a node imports. `deferred` includes those inside functions."""
    if isinstance(node, ast.FunctionDef) and (node.name in SHOWING or not deferred):
        return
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
        yield from imports(child, deferred=deferred)


def graph(*, deferred):
    return {
        name: set(imports(ast.parse(file.read_text("utf-8")), deferred=deferred))
        for name, file in MODULES.items()
    }


def test_no_module_imports_from_a_later_layer():
    found = graph(deferred=True)
    assert "samples.sample" in found["fits.run"]
    forwards = [
        (name, target)
        for name, targets in found.items()
        for target in targets
        if LEVEL[target.split(".")[0]] > LEVEL[name.split(".")[0]]
    ]
    assert forwards == []


def test_there_is_no_cycle():
    assert set(TopologicalSorter(graph(deferred=False)).static_order()) == set(MODULES)


@pytest.mark.parametrize("name", tg.__all__)
def test_every_public_name_resolves(name):
    assert getattr(tg, name) is not None
