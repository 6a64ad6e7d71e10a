"""GraphML, as igraph, networkx, Gephi, Cytoscape and yEd write it."""

from typing import Any

from ....tables.source import at_line
from ..options import Source
from ..records import Records
from .collector import Collector
from .xml_events import Element, has_root, walk


def recognise(source: Source) -> bool:
    """Whether the root element is graphml."""
    return has_root(source, "graphml")


def read(source: Source) -> Records:
    """Read the graph. The nodes of nested graphs become nodes of the whole."""
    reader = _Reader()
    walk(source, reader.closed, with_text=("data", "default", "NodeLabel"))
    records = reader.graph.records()
    if "name" in records.attributes:  # igraph's ids are n0, n1, ..., and its names are data
        records.attributes.setdefault("label", records.attributes["name"])
    return records


class _Reader:
    def __init__(self) -> None:
        self.graph = Collector()
        self.keys: dict[str, dict[str, str]] = {}
        self.graphs = 0

    def closed(self, element: Element) -> None:
        tag, given, parent = element.tag, element.attributes, element.parent
        if parent is None:
            return
        if tag == "data":
            if text := "".join(element.text).strip():
                key = self.keys.get(given.get("key", ""), {"id": given.get("key", "data")})
                parent.data[_name(key)] = _value(key, text)
        elif tag == "edge" and parent.tag == "graph":
            default = parent.attributes.get("edgedefault", "undirected") == "directed"
            directed = given.get("directed", str(default)).lower() in ("true", "1")
            self.graph.edge(
                given.get("source"), given.get("target"), element.data, element.line, directed
            )
        elif tag == "node" and parent.tag == "graph":
            self.graph.node(given.get("id"), element.data, element.line)
        elif tag == "NodeLabel" and (node := element.within("node")):
            node.data.setdefault("label", "".join(element.text).strip())
        elif tag == "default":
            parent.text = element.text
        elif tag == "key":
            self.declare(given, "".join(element.text).strip())
        elif tag == "graph" and parent.parent is None:
            self.graphs += 1
            if self.graphs > 1:
                raise at_line(element.line, "a second graph starts. Keep one a file.")
        elif tag == "hyperedge":
            raise at_line(element.line, "a hyperedge cannot be read. List its pairs as edges.")
        elif parent.tag == "graph" and "source" in given and "target" in given:
            raise at_line(element.line, f"the tag {tag!r} should be 'edge'.")

    def declare(self, key: dict[str, str], default: str) -> None:
        self.keys[key.get("id", "")] = key
        if default and key.get("for", "all") in ("node", "all"):
            self.graph.node_defaults[_name(key)] = _value(key, default)
        if default and key.get("for", "all") in ("edge", "all"):
            self.graph.edge_defaults[_name(key)] = _value(key, default)


def _name(key: dict[str, str]) -> str:
    name = key.get("attr.name", key.get("id", ""))
    return "label" if name.lower() == "label" else name


def _value(key: dict[str, str], text: str) -> Any:
    return text.lower() in ("true", "1") if key.get("attr.type") == "boolean" else text
