"""The options of `read_network` and `read_contacts`, checked."""

# ruff: noqa: RUF009 (`option` makes a field)

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..._support.checks import InputError, one_of
from ...tables import source
from ...tables.options import COLUMN, FLAG, NAME, Column, TableOptions, is_column, option

Columns = Column | list[Column] | tuple[Column, ...]
"""A column, or several that together name a node or make a time."""

_COLUMN_OR_FLAG = (lambda value: isinstance(value, bool) or is_column(value), COLUMN)


def _are_names(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


def _are_columns(value: Any) -> bool:
    parts = value if isinstance(value, list | tuple) else [value]
    return len(parts) > 0 and all(map(is_column, parts))


def several(wanted: Columns, names: Collection[str]) -> list[Column]:
    """The columns that an option lists. On a command line they are one text, such as "h1,m1"."""
    if isinstance(wanted, str) and wanted.casefold() not in map(str.casefold, names):
        wanted = tuple(wanted.strip("[]").split(","))
    parts = wanted if isinstance(wanted, list | tuple) else [wanted]
    return [p.strip(" '\"") if isinstance(p, str) and p not in names else p for p in parts]


@dataclass(frozen=True)
class Options(TableOptions):
    """How to read a network. `read_network` describes each option."""

    weight: Column | bool | None = option(*_COLUMN_OR_FLAG)
    layer: Column | bool | None = option(*_COLUMN_OR_FLAG)
    directed: bool = option(*FLAG, default=False)
    format: str | None = option(*NAME)
    source: Columns | None = option(_are_columns, COLUMN)
    target: Columns | None = option(_are_columns, COLUMN)
    time: Columns | None = option(_are_columns, COLUMN)
    tie: Column | bool | None = option(*_COLUMN_OR_FLAG)
    skip_missing: bool | None = option(*FLAG)
    bipartite: bool | None = option(*FLAG)
    both_ways: str | None = option(lambda v: one_of("both_ways rule", v, ("add", "once")), "")
    node_id: Column | None = option(is_column, COLUMN)
    node_columns: Sequence[str] | None = option(_are_names, "a list with a name for each column")

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.source is None) != (self.target is None):
            raise InputError("source= and target= go together. Give both, or neither.")

    def headings(self) -> list[Any]:
        """The columns that hold nodes."""
        return [self.node_id, self.source, *(several(self.source, ()) if self.source else ())]


@dataclass(frozen=True)
class ContactOptions(Options):
    """How to read contacts with their times. `read_contacts` describes each option."""

    tick: str | None = option(lambda v: isinstance(v, str), "a length of time, such as '1s'")
    unit: str | None = option(lambda v: isinstance(v, str), "a length of time, such as '1D'")
    resolution: float | str | None = option(
        lambda v: isinstance(v, Real | str) and not isinstance(v, bool), "a number, or '20s'"
    )
    end: Columns | bool | None = option(lambda v: v is False or _are_columns(v), COLUMN)
    duration: Column | bool | None = option(lambda v: v is False or is_column(v), COLUMN)
    day_first: bool | None = option(*FLAG)
    timezone: str | None = option(*NAME)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end and self.duration:
            raise InputError("end= and duration= say the same. Give one of them.")


Source = source.Source[Options]
