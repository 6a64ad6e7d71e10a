"""Every public name has a docstring, and a place in the reference."""

import inspect
import re
from operator import attrgetter
from pathlib import Path

import pytest

import gillespie_net as gn

REFERENCE = Path(__file__).parents[2] / "docs" / "reference"


def with_members(name):
    """The name and what it stands for, or for a module each name in its `__all__`."""
    value = attrgetter(name)(gn)
    if inspect.ismodule(value):
        return [(f"{name}.{member}", getattr(value, member)) for member in value.__all__]
    return [(name, value)]


@pytest.fixture(scope="module")
def public():
    return [pair for name in gn.__all__ if name != "__version__" for pair in with_members(name)]


def test_every_public_name_is_in_the_reference(public):
    pages = "\n".join(page.read_text(encoding="utf-8") for page in REFERENCE.glob("api-*.md"))
    listed = re.findall(r"^::: gillespie_net\.(\S+)$", pages, re.MULTILINE)
    shown = {id(value) for name in listed for _, value in with_members(name)}
    assert [name for name, value in public if id(value) not in shown] == []


def test_every_public_function_and_class_has_a_docstring(public):
    assert [name for name, value in public if callable(value) and not value.__doc__] == []
