"""Writing a network as GraphML, for Gephi and other tools."""

import numbers
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.files import atomic_write
from .graph.columns import is_missing
from .network import Network, NetworkLike, as_network, need_static

# Markup, white space that a parser would change, and what XML 1.0 cannot hold in any form.
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    space: f"&#{ord(space)};" for space in "\t\n\r"
}
_BLOCK = 2**16  # rows that are turned into text at a time


class _Column(NamedTuple):
    key: str
    name: str
    kind: str
    values: NDArray[Any]


def write_graphml(
    network: NetworkLike,
    path: str | os.PathLike[str],
    *,
    attributes: Mapping[str, Any] | None = None,
) -> None:
    """Write a network with its node attributes, weights and layers.

    A node's name is its id. If two names read the same as text, such as 1 and "1", the ids are
    the indices and the names go in the attribute `name`. Missing values are left out, and control
    characters that XML cannot hold are spelled out with a backslash. An earlier file is replaced
    only once the new one is complete.

    Args:
        network: The network. Of a temporal one, give `.aggregate()`.
        path: The file to write.
        attributes: More values per node, as for `Network.with_attributes`.
    """
    network = as_network(network)
    need_static(network, "write_graphml")
    network = network.with_attributes(attributes)
    with atomic_write(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_lines(network))


def _lines(network: Network) -> Iterator[str]:
    ids, per_node = [_escaped(name) for name in network.names], dict(network.attributes)
    if len(set(ids) - {""}) < len(ids):
        ids = [str(index) for index in range(network.n_nodes)]
        key = "node_name" if "name" in per_node else "name"
        per_node[key] = np.array([str(name) for name in network.names], dtype=object)
    node_columns = _columns("n", per_node)
    edge_columns = _columns("e", {"weight": network.weights, "layer": network.edge_layers})

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, columns in (("node", node_columns), ("edge", edge_columns)):
        for key, name, kind, _ in columns:
            yield f'  <key id="{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield f'  <graph edgedefault="{"directed" if network.directed else "undirected"}">\n'
    for node, data in _rows(np.arange(network.n_nodes), node_columns):
        yield f'    <node id="{ids[node]}">{data}</node>\n'
    for (source, target), data in _rows(network.edges, edge_columns):
        yield f'    <edge source="{ids[source]}" target="{ids[target]}">{data}</edge>\n'
    yield "  </graph>\n</graphml>\n"


def _columns(prefix: str, arrays: Mapping[str, NDArray[Any] | None]) -> list[_Column]:
    return [
        _Column(f"{prefix}{place}", _escaped(name), _kind(values), values)
        for place, (name, values) in enumerate(arrays.items())
        if values is not None
    ]


def _kind(values: NDArray[Any]) -> str:
    """The narrowest GraphML type that holds all values."""
    present = [value for value in values.tolist() if not is_missing(value)]
    types = set(map(type, present))
    if types == {bool}:
        return "boolean"
    if types == {int}:
        return "long" if min(present) >= -(2**63) and max(present) < 2**63 else "string"
    numeric = all(issubclass(kind, numbers.Real) for kind in types)
    return "double" if numeric and (types or values.dtype != object) else "string"


def _rows(items: NDArray[Any], columns: Sequence[_Column]) -> Iterator[tuple[Any, str]]:
    """Each node or edge with its `<data>` elements."""
    for start in range(0, len(items), _BLOCK):
        part = slice(start, start + _BLOCK)
        cells = [[_data(each, value) for value in each.values[part].tolist()] for each in columns]
        for item, *data in zip(items[part].tolist(), *cells, strict=True):
            yield item, "".join(data)


def _data(column: _Column, value: Any) -> str:
    if is_missing(value):
        return ""
    if column.kind == "boolean":
        text = "true" if value else "false"
    elif column.kind == "double":
        text = repr(float(value)).replace("inf", "Infinity")  # as GraphML's Java types spell it
    else:
        text = _escaped(value)
    return f'<data key="{column.key}">{text}</data>'


def _escaped(value: Any) -> str:
    return _SPECIAL.sub(lambda found: _ESCAPES.get(found[0]) or ascii(found[0])[1:-1], str(value))
