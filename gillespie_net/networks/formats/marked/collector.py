"""Gathers the nodes and edges of the formats that declare them one by one."""

from array import array
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.source import shown
from ....tables.values import as_attribute, as_names, objects
from ..records import Records, Spell


class Collector:
    """Nodes and edges in any order. Each comes with a mark, from which `place` tells its line.

    Attributes:
        place: Turns a mark into words such as "Line 12".
        directed: The direction of edges that do not state their own.
        node_defaults: Values for the nodes that have none.
        edge_defaults: Values for the edges that have none.
    """

    def __init__(self, place: Callable[[int], str] = "Line {}".format) -> None:
        self.directed: bool | None = None
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}
        self.place = place
        self._nodes: dict[str, int] = {}
        self._ids: dict[str, int] = {}  # of nodes and of edges' ends, in order of appearance
        self._ends = array("q")
        self._marks = array("q")
        self._spells: dict[int, list[Spell]] = {}
        self._directions: dict[int, bool] = {}
        self._node_data: dict[str, dict[int, Any]] = defaultdict(dict)
        self._edge_data: dict[str, dict[int, Any]] = defaultdict(dict)

    def node(self, name: str | None, data: dict[str, Any], mark: int, again: bool = False) -> None:
        """Declare a node. One that comes and goes may be declared `again`."""
        if name is None:
            raise InputError(f"{self.place(mark)}: the node has no id.")
        if name in self._nodes and not again:
            raise InputError(f"{self.place(mark)}: the node {shown(name)} is declared twice.")
        index = self._nodes.setdefault(name, len(self._nodes))
        for key, value in data.items():
            self._node_data[key][index] = value

    def edge(
        self,
        source: str | None,
        target: str | None,
        data: dict[str, Any],
        mark: int,
        directed: bool | None = None,
        spells: list[Spell] | None = None,
    ) -> None:
        """Add an edge between nodes that are declared somewhere in the file."""
        if source is None or target is None:
            raise InputError(f"{self.place(mark)}: the edge lacks its source or its target.")
        ids, row = self._ids, len(self._marks)
        self._ends.append(ids.setdefault(source, len(ids)))
        self._ends.append(ids.setdefault(target, len(ids)))
        self._marks.append(mark)
        if spells:
            self._spells[row] = spells
        if directed is not None:
            self._directions[row] = directed
        for key, value in data.items():
            self._edge_data[key][row] = value

    def records(self) -> Records:
        """All that was gathered."""
        nodes = self._nodes or self._ids  # a file may list edges alone
        indices = np.array([nodes.get(name, -1) for name in self._ids], dtype=np.int64)
        listed = np.frombuffer(self._ends, dtype=np.int64)
        ends = indices[listed]
        if len(stray := np.flatnonzero(ends < 0)):
            raise InputError(
                f"{self.place(self._marks[stray[0] // 2])}: the edge leads to "
                f"{shown(list(self._ids)[listed[stray[0]]])}, which is not among the nodes."
            )
        attributes = _columns(self._node_data, self.node_defaults, len(nodes))
        return Records(
            as_names(list(nodes)),
            ends.reshape(-1, 2),
            lambda k: self.place(self._marks[k]),
            data=_columns(self._edge_data, self.edge_defaults, len(self._marks)),
            attributes={key: _attribute(key, values) for key, values in attributes.items()},
            directed=self._direction(),
            spells=[self._spells.get(k, []) for k in range(len(self._marks))]
            if self._spells
            else None,
        )

    def _direction(self) -> bool | np.ndarray | None:
        if not self._directions:
            return self.directed
        directed = np.full(len(self._marks), bool(self.directed))
        directed[list(self._directions)] = list(self._directions.values())
        return directed


def _columns(
    data: dict[str, dict[int, Any]], defaults: dict[str, Any], length: int
) -> dict[str, np.ndarray]:
    keys = dict.fromkeys([*data, *defaults])
    check_limit("unpacked_bytes", 64 * len(keys) * length, "the table of its attributes")
    columns = {}
    for key in keys:
        columns[key] = np.full(length, defaults.get(key), dtype=object)
        if values := data.get(key):
            columns[key][list(values)] = objects(list(values.values()))
    return columns


def _attribute(key: str, values: np.ndarray) -> np.ndarray:
    if key == "label":
        return objects([None if value is None else str(value) for value in values])
    return as_attribute(values.tolist())
