"""Node-link JSON, as networkx, D3, Cytoscape, graphology and vis.js write it."""

import json
import re
from typing import Any

import numpy as np

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.source import at_line
from ....tables.values import as_names
from ..options import Source
from ..records import Records, Spell
from .collector import Collector

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_SPELLS = ("spells", "intervals", "times", "timestamps")
_OWN_KEYS = {"nodes", "vertices", "links", "edges", "adjacency"}


def recognise(source: Source) -> bool:
    """Whether the text opens a JSON object or list."""
    return bool(re.match(r'\s*+(?://.*\s*+)*+(?:\{\s*+(?:["}\'/]|$)|\[\s*+[\[{\]])', source.head))


def read(source: Source) -> Records:
    """Read the lists "nodes" and "links" or "edges"."""
    document = _parse(source)
    if isinstance(document, list):
        if _is_matrix(document):
            raise InputError("It is a matrix in JSON. Save it as a table, or as nodes and links.")
        document = {"edges": document}
    for wrapper in ("graph", "elements", "data"):
        inner = _get(document, wrapper)
        if isinstance(inner, dict) and _get(document, "nodes") is None and _get(inner, "nodes"):
            document = document | inner
    document = _from_neighbours(document) or document
    nodes, edges = _nodes(document), _edges(document)
    ids = _ids(nodes, edges)
    # Marks count the nodes down from -1 and the edges up from 1.
    graph = Collector(lambda mark: f"{'Edge' if mark > 0 else 'Node'} number {abs(mark)}")
    directed = _get(document, "directed")
    graph.directed = directed if isinstance(directed, bool) else None
    for number, (name, node) in enumerate(zip(ids, nodes, strict=True), 1):
        data = {key: value for key, value in node.items() if key != "id"}
        if "name" in data:
            data.setdefault("label", data["name"])
        graph.node(_text(name), _scalars(data), -number)
    for number, (tail, head, data) in enumerate(_by_position(edges, ids, source), 1):
        lists = (_spells(data[key]) for key in data if key.lower() in _SPELLS)
        graph.edge(_text(tail), _text(head), _scalars(data), number, spells=next(lists, None))
    records = graph.records()
    if ids:  # JSON itself says which ids are numbers
        records.names = [_name(name) for name in ids]
    return records


def _parse(source: Source) -> Any:
    bare = re.sub(rb'"(?:[^"\\]++|\\.)*+"?', b"", source.data, flags=re.S)
    marks = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    depth = np.cumsum(np.where(marks & 2, np.int8(1), np.int8(-1)), dtype=np.int32)  # [ and {
    check_limit("nesting", int(depth.max(initial=0)), "the depth of its brackets")
    try:
        return json.loads(source.data, strict=False)
    except json.JSONDecodeError as error:
        problem = f"the JSON is damaged or cut off at column {error.colno} ({error.msg})."
        raise at_line(error.lineno, problem) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"The JSON cannot be read: {error}") from None


def _is_matrix(rows: list[Any]) -> bool:
    """Whether lists form a square with an empty diagonal. Three edges hardly ever do."""
    return len(rows) > 2 and all(
        isinstance(row, list) and len(row) == len(rows) and row[k] == 0
        for k, row in enumerate(rows)
    )


def _from_neighbours(document: dict[str, Any]) -> dict[str, Any] | None:
    """The edges of an object that maps each node to its neighbours, or to their data or spells."""
    if _OWN_KEYS & set(map(str.lower, document)) or not any(document.values()):
        return None
    edges: list[list[Any]] = []
    for name, others in document.items():
        if isinstance(others, list) and all(isinstance(one, str | int) for one in others):
            others = {str(other): {} for other in others}
        if not isinstance(others, dict):
            return None
        for other, data in others.items():
            if not isinstance(data, dict | list | int | float):
                return None
            key = "spells" if isinstance(data, list) else "weight"
            edges.append([name, other, data if isinstance(data, dict) else {key: data}])
    ids = list(dict.fromkeys([*document, *(edge[1] for edge in edges)]))
    return {"nodes": as_names(ids), "edges": edges}


def _spells(items: Any) -> list[Spell]:
    """A list of time stamps, of pairs [start, end], or of objects with those keys."""
    spells: list[Spell] = []
    for item in items if isinstance(items, list) else [items]:
        if isinstance(item, dict):
            item = [item.get("start"), item.get("end")]
        if isinstance(item, list) and len(item) == 2:
            spells.append((str(item[0]), "" if item[1] is None else str(item[1]), {}))
        else:
            spells.append((str(item), None, {}))
    return spells


def _get(item: Any, key: str) -> Any:
    """The value of a key in any letter case."""
    if not isinstance(item, dict):
        raise InputError("It is JSON, but not a graph with the lists 'nodes' and 'links'.")
    return next((value for name, value in item.items() if name.lower() == key), None)


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """An item with the keys that name nodes in lower case, and its nested data brought up."""
    for key in ("data", "attributes", "metadata"):
        if isinstance(item.get(key), dict):
            item = item[key] | {name: value for name, value in item.items() if name != key}
    known = ("id", "name", "label", "source", "target", "from", "to")
    return {key.lower() if key.lower() in known else key: value for key, value in item.items()}


def _nodes(document: dict[str, Any]) -> list[dict[str, Any]]:
    nodes = _get(document, "nodes") or _get(document, "vertices") or []
    if isinstance(nodes, dict):
        return [(_flat(v) if isinstance(v, dict) else {}) | {"id": k} for k, v in nodes.items()]
    if not isinstance(nodes, list):
        raise InputError("Its 'nodes' are not a list.")
    return [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _edges(document: dict[str, Any]) -> list[tuple[Any, Any, dict[str, Any]]]:
    lists = [found for key in ("links", "edges") if (found := _get(document, key)) is not None]
    if not lists and isinstance(rows := _get(document, "adjacency"), list):
        return _from_adjacency(rows, _nodes(document))
    if not lists or not all(isinstance(found, list) for found in lists):
        raise InputError("It is JSON, but has no list named 'links' or 'edges'.")
    if len(lists) == 2 and all(lists) and lists[0] != lists[1]:
        raise InputError("It has both 'links' and 'edges', and they differ. Keep one.")
    edges: list[tuple[Any, Any, dict[str, Any]]] = []
    for edge in lists[0] or lists[-1]:
        if isinstance(edge, list) and len(edge) in (2, 3):
            more = edge[2] if edge[2:] else {}
            edges.append((edge[0], edge[1], more if isinstance(more, dict) else {"value": more}))
            continue
        data = _flat(edge) if isinstance(edge, dict) else {}
        tail, head = next((pair for pair in _ENDS if pair[0] in data), _ENDS[0])
        edges.append((_end(data.pop(tail, None)), _end(data.pop(head, None)), data))
    return edges


def _from_adjacency(
    rows: list[Any], nodes: list[dict[str, Any]]
) -> list[tuple[Any, Any, dict[str, Any]]]:
    proper = all(isinstance(row, list) and all(isinstance(i, dict) for i in row) for row in rows)
    if not proper or len(rows) != len(nodes):
        raise InputError("Its 'adjacency' is not a list of neighbours for each node.")
    return [
        (node.get("id"), item.pop("id", None), item)
        for node, row in zip(nodes, rows, strict=True)
        for item in row
    ]


def _end(end: Any) -> Any:
    """D3 puts the whole node in the place of its id once it has drawn the graph."""
    return end.get("id", end.get("name", end.get("index"))) if isinstance(end, dict) else end


def _ids(nodes: list[dict[str, Any]], edges: list[tuple[Any, Any, dict[str, Any]]]) -> list[Any]:
    """Each node's id: its own, else the name by which edges call it, else its position."""
    if any("id" in node for node in nodes):
        return [node.get("id") for node in nodes]
    for key in ("key", "name", "label"):
        names = [node.get(key) for node in nodes]
        texts = set(map(_text, names))
        if (
            None not in texts
            and len(texts) == len(nodes)
            and (all(type(edge[0]) is int for edge in edges) or _text(edges[0][0]) in texts)
        ):
            return names
    return list(range(len(nodes)))


def _by_position(
    edges: list[tuple[Any, Any, dict[str, Any]]], ids: list[Any], source: Source
) -> list[tuple[Any, Any, dict[str, Any]]]:
    """Old D3 and networkx files point at a node's place in the list, whatever its id."""
    ends = [end for edge in edges for end in edge[:2]]
    if not ends or not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return edges
    if set(map(_text, ids)).issuperset(map(str, set(ends))):
        return edges
    source.note("The edges give the positions of their nodes in the list, not their ids.")
    return [(ids[tail], ids[head], data) for tail, head, data in edges]


def _name(value: Any) -> Any:
    if isinstance(value, list):  # networkx writes a tuple as a list
        return tuple(map(_name, value))
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if isinstance(value, str | int) and not isinstance(value, bool) else str(value)


def _text(value: Any) -> str | None:
    return None if value is None else str(_name(value))


def _scalars(data: dict[str, Any]) -> dict[str, Any]:
    return {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in data.items()}
