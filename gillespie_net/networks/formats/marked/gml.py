"""GML: nested lists of keys and values, as in `graph [ node [ id 0 ] ]`."""

import html
import re
from typing import Any

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.source import shown
from ..options import Source
from ..records import Records
from .collector import Collector

_KEY = r"[^\W\d][\w.-]*+"
_BARE = r'[^\s\[\]"]++'
# GML has no escapes, but some programs write \" all the same, and others end a path with \.
_STRING = r'"(?:[^"\\]++|\\\\|\\"(?![ \t]*+[\n\]])|\\)*+"'
_GAP = r"(?:\s++|#[^\n]*+)*+"
# The first form, a whole plain edge, is only a short cut: most of a large file consists of them.
_TOKEN = re.compile(
    rf"{_GAP}(?:(?P<edge>edge\s*+\[\s*+source\s++(?P<source>\d++)\s++target\s++(?P<target>\d++)"
    rf"(?:\s++(?P<name>value|weight)\s++(?P<number>{_BARE}))?\s*+\])"
    rf"|(?P<key>{_KEY}){_GAP}(?:(?P<open>\[)|(?P<value>{_STRING}|{_BARE}))"
    r"|(?P<close>\])|(?P<end>\Z)|(?P<stray>\S))"
)
_START = re.compile(rf"(?:{_GAP}{_KEY}[ \t]++(?:{_STRING}|{_BARE}))*?{_GAP}graph{_GAP}\[", re.I)


def recognise(source: Source) -> bool:
    """Whether the text opens a graph, perhaps after keys such as Creator."""
    return bool(_START.match(source.head) or re.search(r"(?m)^graph\s*+\[", source.head))


def read(source: Source) -> Records:
    """Read the one graph of the file."""
    text = source.data.decode()

    def place(offset: int) -> str:
        return "Line " + str(text.count("\n", 0, offset) + 1)

    graph = Collector(place)
    stack: list[tuple[str, dict[str, Any], int]] = [("", {}, 0)]  # the lists that are open
    graphs = 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "edge" and len(stack) == 2 and stack[1][0] == "graph":
            data = {token["name"]: token["number"]} if token["name"] else {}
            graph.edge(token["source"], token["target"], data, token.start(kind))
        elif kind == "value":
            stack[-1][1][token["key"]] = _unquoted(token["value"])
        elif kind == "open":
            stack.append((token["key"].lower(), {}, token.start("key")))
            if len(stack) > 3:
                check_limit("nesting", len(stack) - 1, "the depth of its brackets")
            graphs += stack[-1][0] == "graph"
            if graphs > 1:
                raise InputError(f"{place(stack[-1][2])}: a second graph starts. Keep one a file.")
        elif kind == "close" and len(stack) > 1:
            _close(graph, stack)
        elif kind != "end":
            at = token.start(kind or 0)
            found = shown(text[at : at + 80].split("\n")[0])
            raise InputError(f"{place(at)}: {found} is not GML. The file is damaged or cut off.")
    if len(stack) > 1:
        raise InputError(
            f"{place(stack[-1][2])}: {shown(stack[-1][0])} is never closed. The file is cut off."
        )
    if not graphs:
        raise InputError("It holds no GML graph.")
    return graph.records()


def _close(graph: Collector, stack: list[tuple[str, dict[str, Any], int]]) -> None:
    key, data, offset = stack.pop()
    if key == "graph":
        graph.directed = str(_take(data, "directed")).lower() in ("1", "true")
    elif key not in ("node", "edge"):
        if stack[-1][0] == "graph" and {"source", "target"} <= data.keys():
            raise InputError(f"{graph.place(offset)}: {shown(key)} should be 'edge'.")
    elif stack[-1][0] != "graph":
        raise InputError(f"{graph.place(offset)}: the {key} is outside the graph's own brackets.")
    elif key == "node":
        label = _take(data, "label")
        graph.node(_take(data, "id"), data if label is None else {"label": label, **data}, offset)
    else:
        directed = _take(data, "directed")
        one_way = None if directed is None else directed == "1"
        graph.edge(_take(data, "source"), _take(data, "target"), data, offset, one_way)


def _take(data: dict[str, Any], key: str) -> Any:
    for spelling in (key, key.title(), key.upper()):
        if spelling in data:
            return data.pop(spelling)
    return None


def _unquoted(value: str) -> str:
    if not value.startswith('"'):
        return value
    value = value[1:-1].replace('\\"', '"')
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), value)
