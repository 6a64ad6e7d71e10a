"""The options for reading any table, checked."""

import numbers
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from .._support.checks import InputError, brief, one_of

Column = str | int
"""A column's name, or its number counted from 1."""


def is_column(value: Any) -> bool:
    """Whether a value can stand for a column."""
    if isinstance(value, numbers.Integral):
        return not isinstance(value, bool) and int(value) >= 1
    return isinstance(value, str)


def _is_mark(value: Any) -> bool:
    return isinstance(value, str) and len(value) == 1 and value.isascii() and value not in '"\r\n\0'


def option(holds: Any, wanted: str, default: Any = None) -> Any:
    """A field with a test of its value, and the words for what passes the test."""
    return field(default=default, metadata={"holds": holds, "wanted": wanted})


COLUMN = "a column's name, or its number counted from 1"
FLAG = (lambda value: not getattr(value, "ndim", 0) and value in (True, False), "True or False")
NAME = (lambda value: isinstance(value, str), "a name")


@dataclass(frozen=True)
class TableOptions:
    """How a table was saved. `read_network` describes each option."""

    encoding: str | None = option(*NAME)
    part: str | None = option(*NAME)
    separator: str | None = option(_is_mark, "one character, such as ';'")
    comment: str | bool | None = option(lambda v: v is False or _is_mark(v), "'#', '%' or False")
    header: bool | int | None = option(
        lambda v: isinstance(v, numbers.Integral | np.bool_) and int(v) >= 0,
        "True, False or the number of its line",
    )
    decimal: str | None = option(lambda value: value in (".", ","), "'.' or ','")
    check_counts: bool = option(*FLAG, default=True)

    def __post_init__(self) -> None:
        for one in fields(self):
            value = getattr(self, one.name)
            if value is not one.default and not one.metadata["holds"](value):
                raise InputError(
                    f"{one.name}={brief(value)} cannot be used. Give {one.metadata['wanted']}."
                )

    @classmethod
    def of(cls, options: dict[str, Any]) -> Self:
        """Options from keywords, with the nearest name for one that does not exist."""
        for name in options:
            one_of("option", name, cls.__dataclass_fields__)
        return cls(**options)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((one, getattr(self, one.name)) for one in fields(self))
        return {one.name: value for one, value in values if value is not one.default}

    def headings(self) -> list[Any]:
        """The columns that the options ask for, by which the header can be known."""
        return []
