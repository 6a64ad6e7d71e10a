"""Imports point down the layers and form no circle, and what was released can still be imported."""

import ast
import graphlib
import importlib
import importlib.util
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import gillespie_net as gn

ROOT = Path(gn.__file__).parent
INDEPENDENT = {"theory", "engine", "reference"}  # each checks the others, so none may use another
LAYERS = [
    {"__main__"},
    {"cli"},
    {"studies"},
    {"reports"},
    {"plot"},
    {"experiments"},
    {"execution"},
    INDEPENDENT,
    {"storage"},
    {"results"},
    {"scenario"},
    {"clocks"},
    {"interventions"},
    {"models"},
    {"networks"},
    {"tables"},
    {"_support"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(ROOT.rglob("*.py"))
    if path != ROOT / "__init__.py"
}
TREES = {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in PATHS.items()}


def part_of(module):
    return module.partition(".")[0]


def imported_by(module):
    """The package's modules that one imports, also inside functions or only for their types."""
    package = ".".join(PATHS[module].relative_to(ROOT.parent).parts[:-1])
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            top, _, inner = name.partition(".")
            if top == "gillespie_net":
                # "" is the package as a whole, which has everything up to the studies in it.
                yield inner if inner in PATHS else inner.rpartition(".")[0]


@pytest.mark.parametrize("module", PATHS)
def test_imports_point_down(module):
    own, modules = part_of(module), set(imported_by(module))
    others = {part_of(other) or "studies" for other in modules} - {own}
    assert {part for part in others if DEPTH[part] < DEPTH[own]} == set()
    assert own not in INDEPENDENT or not others & INDEPENDENT
    assert own != "reference" or "scenario.mappings" not in modules


def test_imports_form_no_circle():
    graph = {module: set(imported_by(module)) - {module, ""} for module in PATHS}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(PATHS)


def test_private_members_stay_inside_their_folder():
    defined, used = defaultdict(set), defaultdict(set)
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute):
                (used if isinstance(node.ctx, ast.Load) else defined)[node.attr].add(
                    part_of(module)
                )
            elif isinstance(node, ast.FunctionDef):
                defined[node.name].add(part_of(module))
            elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                defined[node.target.id].add(part_of(module))
    of_named_tuples = {"_replace", "_asdict", "_make", "_fields"}
    private = {name for name in used if name[0] == "_" and name[1] != "_"} - of_named_tuples
    strangers = {name: used[name] - defined[name] for name in private if defined[name]}
    assert {name: parts for name, parts in strangers.items() if parts} == {}


def test_folders_are_small_and_no_file_has_an_underscore():
    files = [path for path in PATHS.values() if not path.name.startswith("__")]
    assert [path.name for path in files if path.name.startswith("_")] == []
    folders = [path.parent for path in files]
    assert {folder.name for folder in folders if folders.count(folder) > 15} == set()


def test_heavy_libraries_wait_until_they_are_used():
    program = (
        "import sys, gillespie_net as gn\n"
        "gn.Scenario(gn.networks.well_mixed(9), gn.SIR(beta=1, gamma=1))\n"
        "print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {"matplotlib", "pandas", "scipy", "distributed", "numba", "igraph"}


@pytest.mark.parametrize("name", gn.__all__)
def test_each_public_name_exists(name):
    assert getattr(gn, name) is not None


@pytest.mark.parametrize(
    "line",
    Path(__file__).with_name("released_names.txt").read_text(encoding="utf-8").splitlines(),
    ids=lambda line: line.split()[0],
)
def test_released_import_paths_work(line):
    module, *names = line.split()
    assert [name for name in names if not hasattr(importlib.import_module(module), name)] == []
