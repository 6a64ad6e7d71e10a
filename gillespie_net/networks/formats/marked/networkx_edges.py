"""Edge lists as networkx writes them by default: `1 2 {'weight': 0.5}`."""

import re

from ....tables.separators import SPACES, split
from ....tables.source import at_line
from ..options import Source
from ..records import Records
from .collector import Collector

_ROW = re.compile(r"([^{]++)\{(.*)\}")
_ITEM = re.compile(r"""['"]([^'"]++)['"]: (?:np\.\w++\()?('[^']*+'|"[^"]*+"|[^,)]++)""")


def recognise(source: Source) -> bool:
    """Whether the first row ends in a Python dict."""
    return bool(re.match(r"(?:#.*\n|\s)*+[^{\[\n]++(?<=[\s,;])\{(?:'.*)?\} *$", source.head, re.M))


def read(source: Source) -> Records:
    """Read the edges and the entries of their dicts."""
    graph = Collector()
    for number, line in source.lines("#"):
        row = _ROW.fullmatch(line)
        ends = split(row[1][:-1], SPACES if row[1][-1] == " " else row[1][-1]) if row else []
        if not row or len(ends) != 2:
            raise at_line(
                number,
                "this is not two nodes and a dict. The file is damaged or cut off, or its "
                "names have spaces: write it with delimiter='\\t'.",
            )
        data = {key: value.strip("'\"") for key, value in _ITEM.findall(row[2])}
        graph.edge(ends[0], ends[1], data, number)
    return graph.records()
