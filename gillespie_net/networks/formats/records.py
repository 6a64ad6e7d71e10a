"""What each format's reader gives back: the nodes and the edges as the file lists them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._support.checks import InputError
from ...tables.options import Column
from ...tables.source import at_line, shown
from ...tables.table import find_column
from ...tables.values import as_numbers

Spell = tuple[Any, Any, dict[str, Any]]
"""A start, an end (None for a mere time stamp, "" if open), and the data that hold meanwhile."""


@dataclass
class Records:
    """A file's graph, still with its self-loops and repeats.

    Attributes:
        names: The id of each node.
        ends: The source and the target of each record, as an (m, 2) array of indices.
        place: Where a record stands in the file, such as "Line 12", for messages.
        data: The other columns of the records, by name.
        attributes: Data on the nodes, by name.
        directed: What the file says of its records: one answer, one for each, or None.
        times: The time stamp of each record, in a contact list.
        stamp: The column of those stamps.
        spells: For each record, the spells that it lists.
        decimal: The decimal mark, if the user gave it.
        positions: For a table, the name of each column in turn.
        own_weight: The column that `weight=True` means, if its name does not show it.
    """

    names: Sequence[Any] | np.ndarray
    ends: np.ndarray
    place: Callable[[int], str]
    data: dict[str, np.ndarray] = field(default_factory=dict)
    attributes: dict[str, np.ndarray] = field(default_factory=dict)
    directed: bool | np.ndarray | None = None
    times: np.ndarray | None = None
    stamp: str | None = None
    spells: Sequence[Sequence[Spell]] | None = None
    decimal: str | None = None
    positions: Sequence[str] = ()
    own_weight: str | None = None

    def mutual(self) -> np.ndarray:
        """Which records the file itself calls undirected."""
        one_way = True if self.directed is None else self.directed
        return np.broadcast_to(np.logical_not(one_way), len(self.ends))

    def keep(self, wanted: np.ndarray) -> None:
        """Keep the records that a mask or a list of rows selects, and every node."""
        rows, place = np.arange(len(self.ends))[wanted], self.place
        self.place = lambda k: place(int(rows[k]))
        self.ends = self.ends[rows]
        self.data = {name: column[rows] for name, column in self.data.items()}
        if isinstance(self.directed, np.ndarray):
            self.directed = self.directed[rows]
        if self.times is not None:
            self.times = self.times[rows]
        if self.spells is not None:
            self.spells = [self.spells[row] for row in rows]

    def column(self, option: str, wanted: Column) -> str:
        """The name of the data column that an option asks for."""
        if not self.data:
            raise InputError(f"{option}={wanted!r} cannot be used: the edges carry no data.")
        name = find_column(option, wanted, list(self.data), self.positions)
        if name not in self.data:
            raise InputError(
                f"{option}={wanted!r} is a column of nodes. Columns are counted from 1. "
                f"Choose from {', '.join(map(repr, self.data))}."
            )
        return name

    def numbers(self, name: str) -> np.ndarray:
        """A data column as finite numbers."""
        values = as_numbers(self.data[name], self.decimal, name)
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            cell = self.data[name][bad[0]]
            problem = "is missing" if cell is None or cell == "" else f"is {shown(cell)}"
            raise InputError(
                f"{self.place(int(bad[0]))}: {name!r} {problem}, and has to be a finite number."
            )
        return values


def by_line(lines: Sequence[int] | np.ndarray) -> Callable[[int], str]:
    """The `place` of records whose line numbers are listed."""
    return lambda k: f"Line {lines[k]}"


def node_number(text: str, count: int, line: int, first: int = 1) -> int:
    """The index of a node in a format that numbers its `count` nodes."""
    last = first + count - 1
    if not (text.isdecimal() and len(text) < 19 and first <= int(text) <= last):
        raise at_line(line, f"{shown(text)} is not a node number from {first} to {last:,}.")
    return int(text) - first


def sides(left: int, right: int) -> np.ndarray:
    """The attribute "side" of a bipartite network whose left nodes come first."""
    return np.repeat(np.array(["left", "right"], dtype=object), [left, right])


def two_sided_names(left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    """The names of both sides. If they share an id, each gets its side in front: "left:1"."""
    if set(map(str, left)).isdisjoint(map(str, right)):
        return [*left, *right]
    return [f"left:{name}" for name in left] + [f"right:{name}" for name in right]
