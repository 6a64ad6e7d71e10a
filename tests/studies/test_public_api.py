"""A study uses nothing that a user's own script could not."""

import ast
import inspect
from pathlib import Path

import pytest

import gillespie_net as gn

ROOT = Path(gn.studies.__file__).parent
STUDY_FILES = [
    path
    for name in gn.studies.NAMES
    for path in (*ROOT.glob(f"{name}.py"), *ROOT.glob(f"{name}/*.py"))
]


def offences(source, depth):
    """What a file `depth` folders below `studies` takes from the package's private parts."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            if node.level > depth + 1 or (node.module or "").startswith("gillespie_net"):
                yield ast.unparse(node)
        elif isinstance(node, ast.Import):
            ours = [alias for alias in node.names if alias.name.startswith("gillespie_net")]
            if any((alias.name, alias.asname) != ("gillespie_net", "gn") for alias in ours):
                yield ast.unparse(node)
        elif isinstance(node, ast.Attribute) and not is_public(node):
            yield ast.unparse(node)


def is_public(node):
    owner = ast.unparse(node.value).split(".")
    if node.attr.startswith("_"):
        return owner == ["self"] or node.attr == "_asdict"
    module = gn
    for name in owner[1:]:
        module = getattr(module, name, None)
    return owner[0] != "gn" or not inspect.ismodule(module) or node.attr in module.__all__


def test_every_study_has_files():
    found = {path.relative_to(ROOT).parts[0].removesuffix(".py") for path in STUDY_FILES}
    assert found == set(gn.studies.NAMES)


@pytest.mark.parametrize("path", STUDY_FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_studies_use_only_public_names(path):
    depth = len(path.relative_to(ROOT).parts) - 1
    assert list(offences(path.read_text(encoding="utf-8"), depth)) == []


@pytest.mark.parametrize(
    "source",
    [
        "from ..engine import run_many",
        "from gillespie_net.engine import run_many",
        "import gillespie_net.engine",
        "gn.engine.run_many",
        "gn.networks.generators",
        "network._arcs",
    ],
)
def test_the_check_notices_private_names(source):
    assert list(offences(source, 0))
