"""Pajek networks (.net), and projects (.paj) with their partitions and vectors."""

import re
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from ...._support.checks import InputError, one_of
from ...._support.limits import check_limit
from ....tables.separators import SPACES, split
from ....tables.source import at_line, shown
from ....tables.values import as_attribute, as_number, objects
from ..options import Source
from ..records import Records, Spell, by_line, node_number, sides

_SECTION = re.compile(r"\*\s*(\w*)\s*(?::\s*(\d+))?\s*(.*)")
_NETWORK = re.compile(r"(?im)^[ \t]*+\*network\b(.*)")
_TIMES = re.compile(r"\[[\d\s,*-]+\]$")
_NODE_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")


def recognise(source: Source) -> bool:
    """Whether a line starts with *Vertices."""
    return bool(re.search(r"(?im)^[ \t]*+\*[ \t]*+vertices\s", source.head))


def read(source: Source) -> Records:
    """Read the vertices and all sections of arcs, edges, lists and matrices."""
    reader = _Reader(source)
    chosen, wanted = _chosen_network(source), True
    for number, line in source.lines(("%", "#", "/*")):
        if chosen is not None and (start := _NETWORK.match(line)):
            wanted = start[1].strip() == chosen
        if not wanted and not re.match(r"(?i)\*(partition|vector)", line):
            continue
        wanted = True
        if line.startswith("*"):
            reader.start(line, number)
        else:
            reader.row(split(line, SPACES), number)
    reader.finish(source.last_line)
    if reader.row == reader.edge:
        source.check_last_row()
    return reader.records()


def _chosen_network(source: Source) -> str | None:
    """The name of the network to read, if a project holds several."""
    names = [name.strip() for name in _NETWORK.findall(source.data.decode())]
    if len(names) < 2:
        return None
    if source.options.part is None:
        raise InputError(
            f"The project holds {len(names)} networks ({', '.join(names[:8])}). "
            f"Choose one, as in part={names[0]!r}."
        )
    return one_of("network", source.options.part, names)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.n: int | None = None
        self.first = 1  # Pajek counts from 1, and some other programs from 0
        self.promised = 0  # how many records there should be when this section ends
        self.left = 0  # the size of the first side of a two-mode network
        self.labels: dict[int, str] = {}
        self.node_data: dict[str, list[str]] = {}
        self.ends, self.lines, self.values = array("q"), array("q"), array("d")
        self.valued = False
        self.spells: dict[int, list[Spell]] = {}
        self.sections: list[tuple[int, bool, str | None]] = []  # first record, directed, relation
        self.relations: dict[str, str] = {}
        self.prefixed: dict[int, str] = {}  # the relations that single records name
        self.kind = self.title = ""
        self.values_due = 0  # in a partition or a vector
        self.cells = 0  # of the matrix so far
        self.row: Callable[[list[str], int], None] = self.skip

    def start(self, line: str, number: int) -> None:
        match = _SECTION.match(line)
        assert match is not None
        kind, relation, rest = match[1].lower(), match[2], match[3].strip()
        if kind == "vertices" and self.kind in _NODE_DATA:
            self.values_due = int(rest) if rest.isdecimal() and len(rest) < 19 else 0
            return
        self.finish(number)
        self.kind, self.cells, self.row = kind, 0, self.skip
        rows = {"arcs": self.edge, "links": self.edge, "edges": self.edge, "matrix": self.matrix}
        rows |= {"arcslist": self.neighbours, "edgeslist": self.neighbours}
        if kind == "vertices":
            self.declare(rest.split("%")[0].split(), number)
        elif kind in rows and self.n is not None:
            if relation is not None:
                relation = self.relations.setdefault(relation, rest.strip('"') or relation)
            directed = not kind.startswith("edges") and not (kind == "matrix" and self.left)
            self.sections.append((len(self.lines), directed, relation))
            self.row = rows[kind]
            if match[2] is None and rest.isdecimal() and len(rest) < 19:  # as in "*Edges 78"
                self.promised = len(self.lines) + int(rest)
        elif kind in ("partition", "vector"):
            self.title = re.sub(r"(?i)\.(clu|vec)$", "", rest.strip('"')) or kind
            self.node_data[self.title] = []
            self.row = lambda cells, _: self.node_data[self.title].extend(cells)
        elif kind not in ("network", "description", *_NODE_DATA):
            raise at_line(number, f"{shown(line)} is no section of Pajek, or not in its place.")

    def declare(self, sizes: list[str], number: int) -> None:
        if self.n is not None:
            raise at_line(number, "a second network starts. Keep one a file.")
        if not sizes or not all(size.isdecimal() and len(size) < 30 for size in sizes[:2]):
            raise at_line(number, "*Vertices has to be followed by their number.")
        self.n, self.left = int(sizes[0]), int(sizes[1]) if sizes[1:] else 0
        check_limit("nodes", self.n, "the header")
        if self.left > self.n:
            raise at_line(number, "the first side has more vertices than the whole network.")
        self.row = self.vertex

    def finish(self, number: int) -> None:
        """Check the section that ends here."""
        if self.promised > len(self.lines):
            self.source.check_count("edges", self.promised, len(self.lines))
        if self.kind in ("partition", "vector"):
            self.source.check_count("values", self.values_due, len(self.node_data[self.title]))
        rows, columns = self.shape()
        if self.kind == "matrix" and self.cells != rows * columns:
            raise at_line(
                number, f"the matrix has {self.cells:,} of {rows * columns:,} cells. It is cut off."
            )

    def shape(self) -> tuple[int, int]:
        return self.left or self.n or 0, (self.n or 0) - self.left

    def skip(self, cells: list[str], number: int) -> None:
        if self.kind not in _NODE_DATA and cells and cells[0].isdecimal() and self.n is not None:
            raise at_line(number, "this row belongs to no section of edges.")

    def vertex(self, cells: list[str], number: int) -> None:
        if not self.labels and cells[:1] == ["0"]:
            self.first = 0
        index = self.index(cells[0] if cells else "", number)
        if index in self.labels:
            raise at_line(number, f"vertex {cells[0]} is declared twice. Is *Edges missing?")
        self.labels[index] = cells[1] if cells[1:] else ""

    def index(self, text: str, number: int) -> int:
        return node_number(text, self.n or 0, number, self.first)

    def edge(self, cells: list[str], number: int) -> None:
        if cells and cells[0].endswith(":"):
            relation = cells.pop(0)[:-1]
            self.prefixed[len(self.lines)] = self.relations.get(relation, relation)
        if len(cells) < 2:
            raise at_line(number, "an edge needs two vertices. The file is damaged or cut off.")
        value = 1.0
        if cells[2:] and not re.fullmatch(r"(?!nan$|inf$)[a-z_]+|\[.*", cells[2], re.I):
            value, self.valued = as_number(cells[2]), True  # else it says how to draw the edge
        if cells[-1].endswith("]") and (times := _TIMES.search(" ".join(cells[2:]))):
            # In [1-4, 7, 9-*], each time point that is named lasts until the next.
            self.spells[len(self.lines)] = [
                (start, "" if last == "*" else int(last or start) + 1, {})
                for start, last in re.findall(r"(\d{1,15})(?:-(\d{1,15}|\*))?", times[0])
            ]
        self.add(self.index(cells[0], number), self.index(cells[1], number), value, number)

    def neighbours(self, cells: list[str], number: int) -> None:
        nodes = [self.index(cell.removeprefix("-"), number) for cell in cells]
        for node in nodes[1:]:
            self.add(nodes[0], node, 1.0, number)

    def matrix(self, cells: list[str], number: int) -> None:
        rows, columns = self.shape()
        if self.cells + len(cells) > rows * columns:
            raise at_line(number, f"the matrix has more than its {rows * columns:,} cells.")
        for place, cell in enumerate(cells, self.cells):
            if cell != "0" and (value := as_number(cell)) != 0:
                if np.isnan(value):
                    raise at_line(number, f"{shown(cell)} is not a number.")
                self.add(place // columns, self.left + place % columns, value, number)
        self.cells += len(cells)
        self.valued = True

    def add(self, tail: int, head: int, value: float, number: int) -> None:
        self.ends.extend((tail, head))
        self.values.append(value)
        self.lines.append(number)

    def records(self) -> Records:
        if self.n is None:
            raise InputError("It has no line *Vertices, which a Pajek file starts with.")
        if not self.sections:
            raise at_line(
                self.source.last_line,
                "no section *Edges or *Arcs follows the vertices. The file seems to be cut off.",
            )
        starts, directed, relations = zip(*self.sections, strict=True)
        lengths = np.diff([*starts, len(self.lines)])
        data = {"weight": np.array(self.values)} if self.valued else {}
        if self.prefixed or any(relations):
            data["layer"] = np.repeat(objects(relations), lengths)
            data["layer"][list(self.prefixed)] = objects(list(self.prefixed.values()))
        ends = np.array(self.ends).reshape(-1, 2)
        place = by_line(np.array(self.lines))
        one_way = np.repeat(directed, lengths)
        names = range(self.first, self.first + self.n)
        spells = [self.spells.get(k, []) for k in range(len(ends))] if self.spells else None
        return Records(names, ends, place, data, self.attributes(self.n), one_way, spells=spells)

    def attributes(self, n: int) -> dict[str, Any]:
        attributes = {}
        if any(self.labels.values()):
            attributes["label"] = np.full(n, None, dtype=object)
            attributes["label"][list(self.labels)] = objects(
                [v or None for v in self.labels.values()]
            )
        if self.left:
            attributes["side"] = sides(self.left, n - self.left)
        for title, values in self.node_data.items():
            if len(values) == n:
                attributes[title] = as_attribute(values)
            else:
                self.source.note(f"Left out {shown(title)}: it has {len(values):,} values.")
        return attributes
