"""Tables of node attributes, joined onto a network."""

import dataclasses
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._support.checks import InputError, one_of
from ..._support.files import as_path
from ...tables.column_names import NODE_WORDS, words
from ...tables.layout import find_layout
from ...tables.options import Column
from ...tables.source import naming, open_source, shown
from ...tables.table import find_column, read_table
from ...tables.values import as_attribute, integer, near_twins, objects
from ..graph.columns import column, is_missing
from ..network import Network, as_network, need_edges
from .options import Options

_FILE_OPTIONS = ("encoding", "part", "separator", "comment", "header")


@dataclasses.dataclass
class _NodeTable:
    columns: dict[str, np.ndarray]
    place: Callable[[int], str]  # turns the number of a row into words
    from_file: bool


def join_nodes(
    network: Any,
    table: Any,
    *,
    node_id: Column | None = None,
    node_columns: Sequence[str] | None = None,
    unknown: str | None = None,
    **options: Any,
) -> Network:
    """Give a network's nodes the attributes in a table, such as their class, role or age.

    Nodes without a row get missing values, with a warning.

    Args:
        network: A `Network`, or anything that can stand for one.
        table: The path of a text or Excel file, a pandas DataFrame, or a dict of columns.
        node_id: The column that holds the nodes' ids or labels, by name or by number from 1.
            By default, the one that matches the most nodes. A DataFrame's index counts too.
        node_columns: A name for each column, for a file that has no header. Without it they are
            called `column_1`, `column_2` and so on.
        unknown: What to do with rows whose node is not in the network: `"add"` them as nodes
            without edges, or `"skip"` them. By default they are an error.
        **options: `encoding`, `part`, `separator`, `comment` and `header`, as for `read_network`.
    """
    for name in options:
        one_of("option", name, _FILE_OPTIONS)
    if unknown is not None:
        one_of("rule for unknown nodes", unknown, ("add", "skip"))
    settings = Options(node_id=node_id, node_columns=node_columns, **options)
    joined, lacking = join(as_network(network), table, settings, unknown)
    if lacking:
        warnings.warn(lacking, stacklevel=2)
    return joined


def join(
    network: Network, table: Any, options: Options, unknown: str | None
) -> tuple[Network, str | None]:
    """The network with the table's attributes, and a sentence on the nodes that have no row."""
    ids = {_key(name): k for k, name in enumerate(network.names)}
    labels = _unique_labels(network)
    if not isinstance(table, str | os.PathLike):
        return _join(network, _from_frame(table), options, unknown, ids, labels)
    path = as_path(table, "nodes")
    with naming(path):
        source = open_source(path, options, sheets="node|vert|attr|people|actor|meta")
        read = read_table(source, find_layout(source, ids.keys() | labels.keys()), floats=False)
        columns = dict(zip(read.names, read.columns, strict=True))
        rows = _NodeTable(columns, lambda k: f"Line {read.line(k)}", from_file=True)
        return _join(network, rows, options, unknown, ids, labels)


def _from_frame(table: Any) -> _NodeTable:
    if isinstance(table, Mapping) and table:
        columns = dict(table)
    elif hasattr(table, "columns") and hasattr(table, "index"):
        columns = {name: table.iloc[:, k] for k, name in enumerate(table.columns)}
        name = "" if table.index.name in (None, *columns) else table.index.name
        columns[name] = table.index.to_flat_index()
    else:
        raise InputError(
            f"The node table {shown(table)} cannot be used. Give a path, a DataFrame or a dict."
        )
    arrays: dict[str, np.ndarray] = {}
    for name, values in columns.items():
        length = len(next(iter(arrays.values()))) if arrays else None
        arrays[str(name)] = column(f"The column {name!r}", values, length, "row")
    return _NodeTable(arrays, lambda k: f"Row {k + 1}", from_file=False)


def _key(name: Any) -> str:
    """An id as text, so that 7, 7.0 and "7" find one another."""
    if is_missing(name):
        return ""
    text = str(name)
    return text if (whole := integer(text)) is None else str(whole)


def _unique_labels(network: Network) -> dict[str, int]:
    bearers: dict[str, int] = {}
    for k, label in enumerate(network.attributes.get("label", ())):
        bearers[_key(label)] = -1 if _key(label) in bearers else k
    return {label: k for label, k in bearers.items() if label and k >= 0}


def _join(
    network: Network,
    table: _NodeTable,
    options: Options,
    unknown: str | None,
    ids: dict[str, int],
    labels: dict[str, int],
) -> tuple[Network, str | None]:
    _rename(table, options.node_columns)
    name, directory = _id_column(table, options.node_id, ids, labels)
    keys = [_key(cell) for cell in table.columns[name].tolist()]
    rows = _row_of_each(keys, table)
    notes = [f"Joined a node table on its column {name or 'index'!r}."]
    new = [key for key in rows if key not in directory]
    if new:
        network = _with_unknown(network, new, unknown, table.place(rows[new[0]]))
        fate = "added without edges" if unknown == "add" else "skipped"
        notes.append(f"Nodes that only the node table has, {fate}: {len(new):,}.")
    row = np.full(network.n_nodes, -1)
    found = [key for key in rows if key in directory]
    row[[directory[key] for key in found]] = [rows[key] for key in found]
    if new and unknown == "add":
        row[-len(new) :] = [rows[key] for key in new]

    attributes = {
        "label" if key.lower() == "label" else key: _spread(values, row, key, table.from_file)
        for key, values in table.columns.items()
        if key not in (name, "")
    }
    notes[0] += f" It gave the attributes {', '.join(map(repr, attributes)) or 'none'}."
    if replaced := [key for key in attributes if key in network.attributes]:
        notes.append(f"The node table replaced the attributes {', '.join(map(repr, replaced))}.")
    for key, values in attributes.items():
        if values.dtype == object and key != "label" and (twins := near_twins(values.tolist())):
            notes.append(f"In {key!r}, {twins}")
    lacking = None
    if len(absent := np.flatnonzero(row < 0)):
        lacking = (
            f"Nodes that the node table lacks, which get missing values: {len(absent):,}, "
            f"such as {network.names[absent[0]]!r}."
        )
        notes.append(lacking)
    report = network.report and dataclasses.replace(
        network.report, notes=(*network.report.notes, *notes)
    )
    return network.with_attributes(attributes)._replace(report=report), lacking


def _rename(table: _NodeTable, names: Sequence[str] | None) -> None:
    if names is None:
        return
    own = [name for name in table.columns if name]
    if len(set(names)) != len(names) or len(names) != len(own):
        raise InputError(
            f"node_columns={list(names)} does not fit a table of {len(own)} columns. "
            "Give each column a name of its own."
        )
    renamed = dict(zip(own, names, strict=True))
    table.columns = {renamed.get(name, name): cells for name, cells in table.columns.items()}


def _id_column(
    table: _NodeTable, wanted: Column | None, ids: dict[str, int], labels: dict[str, int]
) -> tuple[str, dict[str, int]]:
    """The column that names the nodes, and whether it does so by id or by label."""
    names = list(table.columns)
    if wanted is not None:
        names = [find_column("node_id", wanted, names, names)]
    keys = {name: [_key(cell) for cell in table.columns[name].tolist()] for name in names}
    distinct = {name: set(cells) for name, cells in keys.items()}
    hits = {
        (name, by_label): len(distinct[name] & directory.keys())
        for by_label, directory in enumerate((ids, labels))
        for name in names
    }
    # A column that is called "id" beats row numbers, even if those happen to match more nodes.
    called = {pair: count for pair, count in hits.items() if count and _is_id(pair[0])}
    if called and max(called.values()) >= max(hits.values()) / 2:
        hits = called
    best = max(hits.values())
    if best == 0:
        raise InputError(
            f"No column of the node table names the network's nodes, such as "
            f"{', '.join(map(shown, list(ids)[:3]))}. Check the ids, or give node_id=."
        )
    (name, by_label), *rivals = [pair for pair, count in hits.items() if count == best]
    for other, other_by_label in rivals:
        if other and by_label == other_by_label and keys[other] != keys[name]:
            raise InputError(
                f"The columns {name!r} and {other!r} of the node table could both name the nodes. "
                f"Give node_id={name!r} or node_id={other!r}."
            )
    return name, labels if by_label else ids


def _is_id(name: str) -> bool:
    return bool(words(name)) and NODE_WORDS.issuperset(words(name)) and len(name) > 1


def _row_of_each(keys: list[str], table: _NodeTable) -> dict[str, int]:
    """The row of each id. It may stand twice only if both rows say the same."""
    rows: dict[str, int] = {}
    for k, key in enumerate(keys):
        if not key:
            raise InputError(f"{table.place(k)}: the node's id is missing. Mend or delete the row.")
        if k == len(keys) - 1 and key.lower() in ("total", "sum"):
            raise InputError(f"{table.place(k)}: this is a row of totals, not a node. Delete it.")
        first = rows.setdefault(key, k)
        if first != k and any(str(c[first]) != str(c[k]) for n, c in table.columns.items() if n):
            raise InputError(
                f"{table.place(k)}: the node {shown(key)} has another row "
                f"({table.place(first).lower()}) with other values. Keep one."
            )
    return rows


def _with_unknown(network: Network, new: list[str], rule: str | None, place: str) -> Network:
    if rule is None:
        raise InputError(
            f"{place}: {shown(new[0])} is not in the network (rows like it: {len(new):,}). Give "
            "unknown='add' to make them nodes without edges, or unknown='skip' to leave them out."
        )
    if rule == "skip":
        return network
    need_edges(network, "unknown='add'")
    numbered = all(isinstance(name, int) for name in network.names)
    names = [key if not numbered or integer(key) is None else integer(key) for key in new]
    if taken := set(names).intersection(network.names):
        raise InputError(
            f"{place}: {shown(min(taken, key=str))} is an id, and other rows give labels."
        )
    old = np.append(np.arange(network.n_nodes), np.full(len(new), -1))
    offsets = np.append(network._arcs.offsets, np.full(len(new), network._arcs.offsets[-1]))
    return network._replace(
        arcs=network._arcs._replace(offsets=offsets),
        names=(*network.names, *names),
        attributes={key: _spread(v, old, key, False) for key, v in network.attributes.items()},
    )


def _spread(values: np.ndarray, row: np.ndarray, key: str, from_file: bool) -> np.ndarray:
    """A column in the order of the nodes. Row -1 stands for a missing value."""
    if from_file and key.lower() == "label":
        values = objects([str(value) or None for value in values.tolist()])
    elif from_file and values.dtype == object:
        values = as_attribute(values.tolist())
    if np.all(row >= 0):
        return values[row]
    if values.dtype.kind in "iuf":
        return np.append(values, np.nan)[row]
    return objects([*values.tolist(), None])[row]
