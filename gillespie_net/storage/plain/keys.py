"""Checks on the tables of a stored description, with messages that say where the fault is."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

from ..._support.checks import InputError, unknown
from ..._support.version import __version__

Table = dict[str, Any]


def check_version(version: Any, newest: int) -> None:
    """Refuse a version of a format that this release does not know."""
    if type(version) is not int or version < 1:
        raise InputError(f"version={version!r} is not a version of the format. Give {newest}.")
    if version > newest:
        raise InputError(
            f"It is in version {version} of the format, which is newer than the version "
            f"{newest} that gillespie-net {__version__} reads. Upgrade gillespie-net."
        )


def as_table(value: Any, example: str) -> Table:
    """A copy of `value`, which has to be a table."""
    if not isinstance(value, Mapping):
        raise InputError(f"{value!r} is not a table of keys and values. Write it as in {example}.")
    return dict(value)


def as_list(name: str, value: Any) -> list[Any]:
    """A copy of `value`, which has to be a list."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{name}={value!r} is not a list. Put it in square brackets.")
    return list(value)


def take_choice(table: Table, key: str, known: Collection[str], what: str) -> str:
    """Remove `key` from `table`, and return the one of `known` that it names, in any case."""
    if key not in table:
        listed = ", ".join(map(repr, known))
        found = [f" It has {other!r}." for other in table if other.casefold() == key]
        raise InputError(f"The key {key!r} is missing.{''.join(found)} Give one of {listed}.")
    given = table.pop(key)
    for name in known:
        if _plainly(given) == _plainly(name):
            return name
    raise unknown(what, given, known)


def check_keys(table: Table, known: Collection[str]) -> None:
    """Refuse a key that does not exist, and suggest the nearest."""
    for key in table:
        if key not in known:
            raise unknown("key", key, known)


def call(function: Callable[..., Any], table: Table, also: Collection[str] = ()) -> Any:
    """Call `function` with the keys of `table`, which are its parameters or among `also`."""
    parameters = {
        name: parameter
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is not parameter.VAR_KEYWORD
    }
    check_keys(table, list(dict.fromkeys([*parameters, *also])))
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in table:
            raise InputError(f"The key {name!r} is missing. Give it a value.")
    return function(**table)


def as_name(value: Any) -> Any:
    """A node's name. One such as (0, 1) on a grid comes back from a file as a list."""
    return tuple(map(as_name, value)) if isinstance(value, list | tuple) else value


def _plainly(name: Any) -> str:
    return str(name).strip().casefold().replace("-", "_")
