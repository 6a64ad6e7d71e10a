"""The options of `read_network`, checked."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from ..._support.checks import InputError, flag, one_of, unknown

Column = str | int
"""A column's name, or its number counted from 1."""


@dataclass(frozen=True)
class Options:
    """How to read a file. `read_network` describes each option."""

    weight: Column | bool | None = None
    layer: Column | bool | None = None
    directed: bool = False
    format: str | None = None
    encoding: str | None = None
    part: str | None = None
    separator: str | None = None
    comment: str | bool | None = None
    header: bool | None = None
    source: Column | None = None
    target: Column | None = None
    time: Column | None = None
    tie: Column | bool | None = None
    bipartite: bool | None = None
    both_ways: str | None = None
    check_counts: bool = True
    node_id: Column | None = None
    node_columns: Sequence[str] | None = None

    def __post_init__(self) -> None:
        for name in ("directed", "check_counts"):
            flag(name, getattr(self, name))
        for name, value in self.given().items():
            if name in ("header", "bipartite"):
                flag(name, value)
            elif name in ("weight", "layer", "tie"):
                _require(name, value, isinstance(value, bool) or _is_column(value), _COLUMN)
            elif name in ("source", "target", "time", "node_id"):
                _require(name, value, _is_column(value), _COLUMN)
            elif name in ("format", "encoding", "part"):
                _require(name, value, isinstance(value, str), "a name")
            elif name == "separator":
                _require(name, value, _is_mark(value), "one character, such as ';'")
            elif name == "comment":
                _require(name, value, value is False or _is_mark(value), "'#', '%' or False")
            elif name == "both_ways":
                one_of("both_ways rule", value, ("add", "once"))
            elif name == "node_columns":
                listed = isinstance(value, list | tuple) and all(isinstance(v, str) for v in value)
                _require(name, value, listed, "a list with a name for each column")
        if (self.source is None) != (self.target is None):
            raise InputError("source= and target= go together. Give both, or neither.")

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Options":
        """Options from keywords, with the nearest name for one that does not exist."""
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise unknown("option", name, known)
        return cls(**options)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) is not field.default
        }


_COLUMN = "a column's name, or its number counted from 1"


def _is_column(value: Any) -> bool:
    if isinstance(value, numbers.Integral):
        return not isinstance(value, bool) and int(value) >= 1
    return isinstance(value, str)


def _is_mark(value: Any) -> bool:
    return isinstance(value, str) and len(value) == 1 and value.isascii() and value not in '"\r\n\0'


def _require(name: str, value: Any, holds: bool, wanted: str) -> None:
    if not holds:
        raise InputError(f"{name}={value!r} cannot be used. Give {wanted}.")
