"""The formats. To add one, write a module with `recognise` and `read`, and list it here."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..._support.checks import InputError, one_of
from .marked import gexf, gml, graphml, matrix_market, networkx_edges, node_link, pajek, ucinet
from .options import Source
from .records import Records
from .tabular import adjacency_list, adjacency_matrix, edge_table


class Format(NamedTuple):
    """A format: how to know it by its content, how to read it, and its usual file endings.

    A format is `marked` if its files say what they are. The others are told by their shape.
    """

    recognise: Callable[[Source], bool]
    read: Callable[[Source], Records]
    endings: tuple[str, ...] = ()
    marked: bool = True


FORMATS = {
    "graphml": Format(graphml.recognise, graphml.read, (".graphml",)),
    "gexf": Format(gexf.recognise, gexf.read, (".gexf",)),
    "json": Format(node_link.recognise, node_link.read, (".json", ".cyjs")),
    "matrix-market": Format(matrix_market.recognise, matrix_market.read),
    "ucinet": Format(ucinet.recognise, ucinet.read, (".dl",)),
    "gml": Format(gml.recognise, gml.read, (".gml",)),
    "pajek": Format(pajek.recognise, pajek.read, (".paj",)),
    "networkx-edges": Format(networkx_edges.recognise, networkx_edges.read),
    "edge-table": Format(edge_table.recognise, edge_table.read),
    "adjacency-list": Format(
        adjacency_list.recognise, adjacency_list.read, (".adjlist",), marked=False
    ),
    "adjacency-matrix": Format(adjacency_matrix.recognise, adjacency_matrix.read, marked=False),
}

# Formats that are not read, by how they start. Taken as tables, they would give nonsense.
_FOREIGN = {
    r"<[?!a-z]": "XML, but neither GraphML nor GEXF",
    r"(/[*/].*+\s++)*+(strict\s+)?(di)?graph\s.{0,80}\s*\{": "in Graphviz's DOT language",
    r"(c\b.*+\n)*+p (edge|col|sp|max) \d+ \d+": "a DIMACS file",
    r"(\d++ ++[^\d\s].*+\n)++#\n\d+ \d": "in the Trivial Graph Format",
    r"nodedef>": "a GDF file",
    r"\*node (data|properties)|\*tie data": "a VNA file",
    r"\(tlp\b": "a Tulip file",
    r"#?\s*leda\.graph": "a LEDA file",
    r"\*network|\*vert|\*arcs|\*edges": "a Pajek file that lacks its line *Vertices",
}


def detect(source: Source) -> str:
    """The format that was asked for, else the one that the content or the name shows."""
    if source.options.format is not None:
        return one_of("format", source.options.format, FORMATS)
    for name, format in FORMATS.items():
        if format.marked and format.recognise(source):
            return name
    # The name helps with a file whose start is damaged, but not with a table that is misnamed.
    plain = "\n" in source.head.strip() and not re.search(
        r"(?i)[\[\]<>{}*=]|graph|creator", source.head
    )
    for name, format in FORMATS.items():
        if source.name.lower().endswith(format.endings) and not (plain and format.marked):
            return name
    for start, what in _FOREIGN.items():
        if re.match(start, source.head.lstrip(), re.I):
            raise InputError(f"It is {what}. Save it as GraphML, GML or a table of edges.")
    shaped = (name for name, f in FORMATS.items() if not f.marked and f.recognise(source))
    return next(shaped, "edge-table")
