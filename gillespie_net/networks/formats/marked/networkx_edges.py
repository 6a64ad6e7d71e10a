"""Edge lists as networkx writes them (`1 2 {'weight': 0.5}`) or prints them (`(1, 2)`)."""

import re

from ....tables.separators import SPACES, split
from ....tables.source import at_line
from ..options import Source
from ..records import Records
from .collector import Collector

_ROW = re.compile(r"([^{]++)\{(.*)\}")
_CELL = r"""\s*+(?:'([^']*+)'|"([^"]*+)"|([^\s,()'"{}][^,()]*+))\s*+"""
_TUPLE = re.compile(rf"\({_CELL},{_CELL}(?:,\s*+(?:\{{([^{{}}]*+)\}}|([^,(){{}}]++)))?\)")
_TUPLES = re.compile(
    rf"(?:#.*\n|\s)*+(?:(?:\w+\()?\[\s*+{_TUPLE.pattern}"  # in a list
    rf"|{_TUPLE.pattern}(?:,?[ \t]*+(?:\n|$)|, ?{_TUPLE.pattern}, ?\())"
)
_ITEM = re.compile(r"""['"]([^'"]++)['"]: (?:np\.\w++\()?('[^']*+'|"[^"]*+"|[^,)]++)""")


def recognise(source: Source) -> bool:
    """Whether the first row ends in a Python dict, or is a tuple."""
    if _TUPLES.match(source.head):
        return True
    return bool(re.match(r"(?:#.*\n|\s)*+[^{\[\n]++(?<=[\s,;])\{(?:'.*)?\} *$", source.head, re.M))


def read(source: Source) -> Records:
    """Read the edges and the entries of their dicts."""
    graph = Collector()
    tuples = _TUPLES.match(source.head)
    for number, line in source.lines("#"):
        if tuples:
            if not re.fullmatch(r"(\w+\()?[\s,\[\])]*", _TUPLE.sub("", line)):
                raise at_line(
                    number, "this is not a pair such as (1, 2). It is damaged or cut off."
                )
            for *cells, items, weight in _TUPLE.findall(line):
                tail, head = "".join(cells[:3]).strip(), "".join(cells[3:]).strip()
                graph.edge(tail, head, {"weight": weight} if weight else _data(items), number)
            continue
        row = _ROW.fullmatch(line)
        ends = split(row[1][:-1], SPACES if row[1][-1] == " " else row[1][-1]) if row else []
        if not row or len(ends) != 2:
            raise at_line(
                number,
                "this is not two nodes and a dict. The file is damaged or cut off, or its "
                "names have spaces: write it with delimiter='\\t'.",
            )
        graph.edge(ends[0], ends[1], _data(row[2]), number)
    return graph.records()


def _data(items: str) -> dict[str, str]:
    return {key: value.strip("'\"") for key, value in _ITEM.findall(items)}
