"""Adjacency lists: each line has a node and then its neighbours."""

import re
from array import array
from collections import Counter
from itertools import takewhile

import numpy as np

from ...._support.checks import InputError
from ....tables.column_names import end_columns, is_generic
from ....tables.layout import Layout
from ....tables.separators import split
from ....tables.table import layout_of
from ....tables.values import NUMBER, as_names
from ..options import Source
from ..records import Records, by_line

_PADDING = frozenset({"", "NA"})
_NETWORKX = r"#.*\n# GMT "  # how its files start
_COLON = re.compile(r"[^\s:,;]++[ \t]*+(?::|->)(?:[ \t]|$)")


def recognise(source: Source) -> bool:
    """Whether rows of many lengths each start with a node of their own."""
    if re.match(_NETWORKX, source.head):
        return True
    layout = layout_of(source)
    rows = layout.sample
    if all(_COLON.match(" ".join(row)) for row in rows) and "->" not in source.head:
        return True
    if source.options.source is not None or len({row[0] for row in rows}) < len(rows):
        return False
    if _is_padded(layout) or _inner_separator(layout):
        return True
    if layout.header:
        return False
    lengths = Counter(map(len, rows[:-1]))  # the last row may be cut off
    unusual = lengths.total() - max(lengths.values(), default=0)
    if unusual < max(2, len(rows) // 10) or (len(lengths) < 3 and 1 not in lengths):
        return False
    # Further cells that are not nodes are data on an edge, such as a remark of several words.
    further = {cell for row in rows for cell in row[2:]}
    if all(row[0].isdecimal() for row in rows):
        return all(cell.isdecimal() for cell in further if cell)
    return not further or not further.isdisjoint(cell for row in rows for cell in row[:2])


def _is_padded(layout: Layout) -> bool:
    """Whether it is a survey's table: id, friend1, friend2, ..., with empty cells at the end."""
    lists = [list(takewhile(lambda cell: cell not in _PADDING, row[1:])) for row in layout.sample]
    packed = all(
        _PADDING.issuperset(row[len(cells) + 1 :]) and len(set(cells)) == len(cells)
        for row, cells in zip(layout.sample, lists, strict=True)
    )
    named = {cell for cells in lists for cell in cells[1:]}
    if not packed or len(named) < 3:
        return False
    if layout.header:
        stems = {re.sub(r"\d+$", "", name) for name in layout.header[1:] if name}
        if len(stems) > 1 or end_columns(layout.header[:2]) or is_generic(layout.header):
            return False
    elif len(set(map(len, lists))) < 3:
        return False
    known = {row[0] for row in layout.sample} | {cells[0] for cells in lists if cells}
    varies = len(set(map(len, lists))) > 1
    return (varies or layout.width > 3) and len(named & known) > len(named) / 2


def _inner_separator(layout: Layout) -> str | None:
    """The mark between the neighbours, if they all stand in a row's second cell: `1<tab>2,3`."""
    if max(map(len, layout.sample)) != 2:
        return None
    known = {row[0] for row in layout.sample}
    for mark in ",;| ":
        lists = [split(cell, mark) for row in layout.sample for cell in row[1:] if mark in cell]
        named = {name for names in lists for name in names}
        numbered = all(map(str.isdecimal, named | known))
        if mark == " " and not numbered:  # names have spaces in them
            continue
        if len(named & known) > len(named) / 2 or (numbered and len(set(map(len, lists))) > 1):
            return mark
    return None


def read(source: Source) -> Records:
    """Read the lists. A node may stand alone on its line."""
    if re.search(r"(?m)^[^#:>{\n]++\{(?:\}|')", source.head):
        raise InputError(
            "It is a multiline adjacency list. Save it with networkx's write_adjlist or "
            "write_edgelist."
        )
    layout = layout_of(source)
    inner = _inner_separator(layout)
    rows = []
    for number, line in source.lines():
        if not layout.comment.match(line.encode()):
            if colon := _COLON.match(line):
                head = re.sub(r"\s*(:|->)\s*$", "", colon[0])
                cells = [head, *split(line[colon.end() :].strip("[]{} "), layout.separator)]
            else:
                cells = split(line, layout.separator)
                if inner:
                    cells[1:] = [name for cell in cells[1:] for name in split(cell, inner)]
            if cells := [cell for cell in cells if cell]:
                rows.append((number, cells))
    numbered = all(NUMBER.fullmatch(cells[0]) for _, cells in rows[len(rows) // 2 :][:50])
    if all(cells[0] != "NA" for _, cells in rows):  # R fills short rows with it
        rows = [(number, [cell for cell in cells if cell != "NA"]) for number, cells in rows]
    headed = source.options.header or (layout.header and source.options.header is None)
    start = layout.first.number if numbered or headed else 0

    index: dict[str, int] = {}
    for number, cells in rows:
        if number >= start or (not headed and NUMBER.fullmatch(cells[0])):
            index.setdefault(cells[0], len(index))
        else:
            source.note(f"Skipped line {number}, above the lists.")
            cells.clear()
    ends, lines = array("q"), array("q")
    for number, cells in rows:
        for name in cells[1:]:
            ends.extend((index[cells[0]], index.setdefault(name, len(index))))
            lines.append(number)
    listed = len({cells[0] for _, cells in rows if cells})
    if listed < len(index):
        if re.match(_NETWORKX, source.head):  # networkx gives every node a line
            source.check_count("nodes with a line of their own", len(index), listed)
        source.note(f"Nodes without a line of their own: {len(index) - listed:,}.")
    return Records(as_names(list(index)), np.array(ends).reshape(-1, 2), by_line(np.array(lines)))
