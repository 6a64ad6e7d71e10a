"""GEXF, Gephi's format, in every version."""

import re
from typing import Any

from ....tables.source import at_line
from ..options import ContactOptions, Source
from ..records import Records, Spell
from .collector import Collector
from .xml_events import Element, has_root, walk


def recognise(source: Source) -> bool:
    """Whether the root element is gexf."""
    return has_root(source, "gexf")


def read(source: Source) -> Records:
    """Read the graph, with the spells of its edges if it is dynamic."""
    reader = _Reader(source)
    walk(source, reader.closed, with_text=("default",))
    return reader.graph.records()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph = Collector()
        self.graph.edge_defaults["weight"] = "1"  # by the standard, and Gephi leaves it out
        self.declared: dict[tuple[str, str], dict[str, str]] = {}

    def closed(self, element: Element) -> None:
        tag, given, parent = element.tag, element.attributes, element.parent
        if parent is None:
            return
        if tag == "attvalue" and (owner := element.within("node", "edge")):
            key = given.get("for", given.get("id", ""))
            attribute = self.declared.get((owner.tag, key), {"id": key})
            owner.data[_name(attribute)] = _value(attribute, given.get("value", ""))
            if _name(attribute).lower() == "weight" and owner.tag == "edge":
                weight = {_name(attribute): given.get("value", "")}
                owner.spells += [(start, end, weight) for start, end, _ in _spells(given)]
        elif tag in ("spell", "slice") and (owner := element.within("node", "edge")):
            owner.spells += _spells(given)
        elif tag == "edge":
            own = {key: given[key] for key in ("weight", "label", "kind") if key in given}
            graph = element.within("graph") or parent
            kind = given.get("type", graph.attributes.get("defaultedgetype"))
            # The standard's default is undirected, but Gephi's own is directed.
            directed = None if kind is None else kind in ("directed", "dir")
            ends, spells = (given.get("source"), given.get("target")), self.spells(element)
            self.graph.edge(*ends, own | element.data, element.line, directed, spells)
        elif tag == "node":
            own = {"label": given["label"]} if "label" in given else {}
            timed = bool(element.spells or _spells(given))
            self.graph.node(given.get("id"), element.data | own, element.line, again=timed)
            if timed:
                self.source.note("The times at which nodes come and go were left out.")
        elif tag == "default":
            parent.text = element.text
        elif tag == "attribute":
            self.declare(parent.attributes.get("class", "node"), given, "".join(element.text))
        elif parent.tag == "edges":
            raise at_line(element.line, f"the tag {tag!r} should be 'edge'.")

    def spells(self, edge: Element) -> list[Spell]:
        """When an edge is on. If it does not say, it is on whenever it has a weight."""
        weighed = [spell for spell in edge.spells if spell[2]]
        plain = [spell for spell in edge.spells if not spell[2]] or _spells(edge.attributes)
        if not plain or {spell[:2] for spell in plain} == {spell[:2] for spell in weighed}:
            return weighed
        if (
            len(weighed) > 1
            and self.source.options.weight
            and isinstance(self.source.options, ContactOptions)
        ):
            raise at_line(
                edge.line,
                "the weight of this edge changes at other times than those of its spells. "
                "Give both the same times, or leave out weight=.",
            )
        return plain

    def declare(self, owner: str, attribute: dict[str, str], default: str) -> None:
        self.declared[owner, attribute.get("id", "")] = attribute
        defaults = self.graph.node_defaults if owner == "node" else self.graph.edge_defaults
        if default := default.strip():
            defaults[_name(attribute)] = _value(attribute, default)


def _spells(given: dict[str, str]) -> list[Spell]:
    """The times in the attributes of an element, in the spellings of versions 1.1 to 1.3."""
    start, end = (given.get(key, given.get(f"{key}open", "")) for key in ("start", "end"))
    if start or end:
        return [(start, end, {})]
    intervals = re.findall(r"[\[(]\s*([^,]+?)\s*,\s*([^,]+?)\s*[\])]", given.get("intervals", ""))
    stamps = re.findall(r"[^\s<>\[\],;]+", given.get("timestamps", given.get("timestamp", "")))
    return [(start, end, {}) for start, end in [*intervals, *((t, None) for t in stamps)]]


def _name(attribute: dict[str, str]) -> str:
    return attribute.get("title", attribute.get("id", ""))


def _value(attribute: dict[str, str], text: str) -> Any:
    return text.lower() in ("true", "1") if attribute.get("type") == "boolean" else text
