"""The options of `read_network`, checked."""

# ruff: noqa: RUF009 (`option` makes a field)

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._support.checks import InputError, one_of
from ...tables import source
from ...tables.options import COLUMN, FLAG, NAME, Column, TableOptions, is_column, option

_COLUMN_OR_FLAG = (lambda value: isinstance(value, bool) or is_column(value), COLUMN)


def _are_names(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


@dataclass(frozen=True)
class Options(TableOptions):
    """How to read a network. `read_network` describes each option."""

    weight: Column | bool | None = option(*_COLUMN_OR_FLAG)
    layer: Column | bool | None = option(*_COLUMN_OR_FLAG)
    directed: bool = option(*FLAG, default=False)
    format: str | None = option(*NAME)
    source: Column | None = option(is_column, COLUMN)
    target: Column | None = option(is_column, COLUMN)
    time: Column | None = option(is_column, COLUMN)
    tie: Column | bool | None = option(*_COLUMN_OR_FLAG)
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
        return [self.source, self.node_id]


Source = source.Source[Options]
