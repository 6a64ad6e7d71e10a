"""Imports point down the layers, and importing the package is light."""

import ast
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import gillespie_net as gn

ROOT = Path(gn.__file__).parent
LAYERS = [
    {"__main__"},
    {"cli"},
    {"studies"},
    {"plot"},
    {"experiments"},
    {"theory", "engine", "reference"},  # each checks the others, so none may use another
    {"storage"},
    {"results", "_event_log"},
    {"scenario"},
    {"_initial", "_mappings"},
    {"clocks"},
    {"interventions"},
    {"models"},
    {"networks"},
    {"_files", "_text", "_limits", "_random", "_jit", "_frozen", "_version"},
    {"_checks"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
INDEPENDENT = {"theory", "engine", "reference"}
MODULES = sorted(path for path in ROOT.rglob("*.py") if path != ROOT / "__init__.py")


def part_of(path):
    return path.relative_to(ROOT).parts[0].removesuffix(".py")


def parts_imported(path):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            top, part, *_ = [*name.split("."), ""]
            if top == "gillespie_net":
                # The package as a whole has everything up to the studies in it.
                yield part if part in DEPTH else "studies"


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_down(path):
    own = part_of(path)
    others = set(parts_imported(path)) - {own}
    assert {part for part in others if DEPTH[part] < DEPTH[own]} == set()
    assert own not in INDEPENDENT or not others & INDEPENDENT
    assert own != "reference" or "_mappings" not in others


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
