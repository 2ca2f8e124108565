"""Imports point one way, and the public API stays as it was released."""

import ast
from pathlib import Path

import networkx as nx

import relocation_core

ROOT = Path(__file__).parents[1]
LAYERS = ["model", "demand", "processes", "solvers", "roads", "formats", "editing", "nights", "importing"]
LAYERS += [
    "replanning",
    "figures",
    "analysis",
    "exports",
    "reporting",
    "storage",
    "jobs",
    "sweeps",
    "seasons",
    "diagnosis",
]
LAYERS += ["explaining", "service", "commands", "cli", "__main__"]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("relocation_core/**/*.py")
}


def imports(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_imports_point_down_the_layers():
    upward = [
        (module, imported)
        for module, path in MODULES.items()
        for imported in imports(path)
        if module != "relocation_core.__init__" and imported.startswith("relocation_core.")
        if LAYERS.index(imported.split(".")[1]) > LAYERS.index(module.split(".")[1])
    ]
    assert upward == []


def test_the_core_imports_neither_streamlit_nor_the_screens():
    outside = {imported.split(".")[0] for path in MODULES.values() for imported in imports(path)}
    assert not outside & {"streamlit", "streamlit_folium", "pages", "benchmarks", "tests"}


def test_no_imports_form_a_circle_even_inside_functions():
    graph = nx.DiGraph((module, other) for module, path in MODULES.items() for other in imports(path))
    assert list(nx.simple_cycles(graph)) == []


def test_the_released_names_are_public():
    released = (
        "Edges InputError Matrices Move Plan Progress Replay Scenario SolveOptions Station StraightLine Tour "
        "load_plan load_sample load_scenario replay save_plan save_scenario solve"
    )
    assert set(released.split()) <= set(relocation_core.__all__)
    assert all(getattr(relocation_core, name).__name__ == name for name in relocation_core.__all__)
