"""Edge tables and contact lists: SNAP, KONECT, SocioPatterns, CSV, TSV and Excel."""

import re
from functools import reduce
from typing import Any

import numpy as np

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.column_names import is_time
from ....tables.source import at_line, shown
from ....tables.table import Table, read_table, table_of
from ....tables.values import (
    MISSING,
    TOTAL,
    integer,
    map_values,
    near_twins,
    number_cells,
    number_values,
    objects,
)
from ..options import ContactOptions, Source
from ..records import Records, sides, two_sided_names
from .all_pairs import keep_ties
from .edge_columns import Columns, choose_columns

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.I)
_SNAP_COUNTS = re.compile(r"Nodes:\s*(\d{1,30}),?\s+Edges:\s*(\d{1,30})", re.I)


def recognise(source: Source) -> bool:
    """Whether a comment says that this is a KONECT or a SNAP file."""
    return bool(_KONECT.match(source.head.lstrip()) or re.search(r"(?m)^# FromNodeId", source.head))


def read(source: Source) -> Records:
    """Read a table with a row for each edge or contact."""
    table = table_of(source)
    table.describe(source)
    konect = next(filter(None, map(_KONECT.match, table.layout.comments[:1])), None)
    kind = konect[1].lower() if konect else None
    chosen = choose_columns(table, source, first_two=kind is not None)
    if any(table.columns[k].dtype.kind == "f" for k in chosen[:2]):
        as_text = read_table(source, table.layout, floats=False)
        for k in chosen[:2]:
            table.columns[k] = as_text.columns[k]
    if kind and table.header is None and len(table.columns) <= 4:
        table.header = ["source", "target", "weight", "time"][: len(table.columns)]
        chosen = chosen._replace(time=3) if len(table.columns) == 4 else chosen
    _drop_size_row(table, source, chosen)
    sizes = _declared_sizes(table, source, konect=kind is not None)

    _drop_rows_without_partner(table, source, chosen)

    bipartite = kind == "bip" if source.options.bipartite is None else source.options.bipartite
    records = _records(table, source, chosen, bipartite, sizes)
    records.directed = {"sym": False, "bip": False, "asym": True}.get(kind or "")
    if records.directed is None:
        records.directed = _gephi_direction(records)
    keep_ties(records, source)
    return records


def _records(
    table: Table, source: Source, chosen: Columns, bipartite: bool, sizes: list[int]
) -> Records:
    names = table.names
    called = [repr(name) if table.header else str(k) for k, name in enumerate(names, 1)]
    source.note(f"The nodes are in the columns {called[chosen[0]]} and {called[chosen[1]]}.")
    tails, heads = table.columns[chosen.source], table.columns[chosen.target]
    attributes = {}
    nodes: list[object] | np.ndarray
    if bipartite:
        left, tails = _nodes([tails], sizes[:1], table, source)
        right, heads = _nodes([heads], sizes[1:], table, source)
        nodes = two_sided_names(left.tolist(), right.tolist())
        ends = np.column_stack([tails, heads + len(left)])
        attributes["side"] = sides(len(left), len(right))
        source.note(f"It is bipartite, with {len(left):,} and {len(right):,} nodes on its sides.")
    else:
        nodes, ends = _nodes([tails, heads], sizes[:1], table, source)
        if (given := source.cache.get("objects", {}).get(names[chosen.source])) is not None:
            nodes = _as_given(nodes, given, source.cache["objects"][names[chosen.target]])
    data = {name: table.columns[k] for k, name in enumerate(names) if k not in chosen[:2]}
    line = table.line  # so that the records do not keep the whole table in memory
    records = Records(nodes, ends, lambda k: f"Line {line(k)}", data, attributes, positions=names)
    if chosen.time is not None:
        records.stamp = names[chosen.time]
        if not isinstance(source.options, ContactOptions):
            parts = [
                cells for name, cells in data.items() if is_time(name) or name == records.stamp
            ]
            records.times = reduce(_paired, (number_values(cells)[0] for cells in parts))
            source.note(
                f"Column {called[chosen.time]} is a time, so the contacts are aggregated. "
                "weight='count' gives their number."
            )
    elif table.header is None and len(names) == 3 and chosen[:2] == (0, 1):
        records.own_weight = names[2]
    return records


def _paired(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """A number for each pair of codes, such as those of a date and a clock time."""
    return number_values(these.astype(np.int64) * len(those) + those)[0]


def _as_given(ids: np.ndarray, *columns: Any) -> np.ndarray:
    """The names as a DataFrame has them, such as the text "7" or a tuple."""
    given = {str(v).strip(): v for c in columns if c.dtype.kind == "O" for v in c.unique().tolist()}
    names = [given.get(str(name), name) for name in ids.tolist()]
    return objects(names) if given and len(set(names)) == len(names) else ids


def _drop_rows_without_partner(table: Table, source: Source, chosen: Columns) -> None:
    """Skip them if that is asked for, and look out for negative codes that stand for no one."""
    tails, heads = table.columns[chosen.source], table.columns[chosen.target]
    if source.options.skip_missing:
        lacking = _is_nobody(tails) | _is_nobody(heads)
        if lacking.all():
            raise InputError("No row has two nodes. Check source= and target=.")
        source.note(f"Rows skipped because they have no partner: {lacking.sum():,}.")
        table.keep(np.flatnonzero(~lacking))
    elif source.options.skip_missing is None and tails.dtype == heads.dtype == np.int64:
        codes = np.unique(heads[heads < 0])
        if 0 < len(codes) <= 3 and tails.min() >= 0:
            problem = (
                f"the partner {heads[heads < 0][0]} could be a code for no one. Give "
                "skip_missing=True to skip such rows, or skip_missing=False if it is a node."
            )
            doubt = at_line(table.line(int(np.argmax(heads < 0))), problem)
            if chosen.time is not None and np.sum(heads < 0) > 1:
                raise doubt
            source.warn(str(doubt))


def _is_nobody(column: np.ndarray) -> np.ndarray:
    if column.dtype != object:
        return column < 0
    lacking = map_values(lambda c: c.lower() in MISSING or re.fullmatch(r"-[\d.]*", c), column)
    return lacking.astype(bool)


def _nodes(
    columns: list[np.ndarray], declared: list[int], table: Table, source: Source
) -> tuple[np.ndarray, np.ndarray]:
    """The ids in order of appearance, and the cells as indices among them."""
    if len({column.dtype for column in columns}) > 1:
        columns = [c if c.dtype == object else map_values(str, c) for c in columns]
    codes, ids = number_cells(columns)
    if ids.dtype == object:
        _check_ids(ids.tolist(), codes, table, source)
    elif declared and len(ids) < declared[0] and 1 <= ids.min() <= ids.max() <= declared[0]:
        source.note(f"Declared nodes without edges: {declared[0] - len(ids):,}.")
        ids = np.concatenate([ids, np.setdiff1d(np.arange(1, declared[0] + 1), ids)])
    return ids, codes


def _check_ids(ids: list[str], codes: np.ndarray, table: Table, source: Source) -> None:
    """Refuse what stands in a column of nodes and is none: a gap, a total, the header again."""

    def row(name: str) -> int:
        return int(np.argmax((codes == ids.index(name)).any(axis=1)))

    def refuse(name: str, problem: str) -> Exception:
        return at_line(table.line(row(name)), problem)

    numbered = sum(name.isdecimal() for name in ids[:1000]) > min(len(ids), 1000) / 2
    others = [name for name in ids if not name.isdecimal()]
    header = {name for name in (table.header or ())[:100] if len(name) > 1}
    for name in others:
        if name in ("", "#N/A", "#REF!", "-") or (numbered and name.lower() in MISSING):
            found = f"{name!r} stands for a missing node" if name else "a node is missing"
            raise refuse(
                name, f"{found}. Mend the row, or give skip_missing=True to skip such rows."
            )
        if "\n" in name:
            raise refuse(name, f"the node {shown(name)} runs over the end of the line.")
        if name in header and header.issuperset(ids[k] for k in codes[row(name)]):
            raise refuse(name, "this row repeats the header. Delete it.")
    for index in codes[-1].tolist():
        if TOTAL.fullmatch(ids[index]) and not np.any(codes[:-1] == index):
            raise refuse(ids[index], "this is a row of totals, not an edge. Delete it.")
    stray = len(others) == 1 and len(ids) > 20 and np.sum(codes == ids.index(others[0])) == 1
    if stray and source.options.format is None:
        raise refuse(
            others[0],
            f"{shown(others[0])} is the only node that is not a number. "
            "Mend it, or give format='edge-table' to keep it.",
        )
    if twins := near_twins(others):
        source.note(f"The nodes {twins}")
    if numbered and (odd := next((name for name in ids if integer(name) is None), None)):
        source.note(f"The ids are text, since {shown(odd)} is no plain integer.")


def _drop_size_row(table: Table, source: Source, chosen: Columns) -> None:
    """Drop a first row such as "34 78" or "62 62 159" that counts the nodes and the rows below."""
    if table.header or chosen[:2] != (0, 1) or table.rows < 6 or len(table.columns) > 3:
        return
    first = [str(column[0]) for column in table.columns]
    tails, heads = table.columns[:2]
    if first[-1] != str(table.rows - 1) or tails.dtype == object or heads.dtype == object:
        return
    top = max(tails[1:].max(), heads[1:].max())
    square = first[0] == first[1] if len(first) == 3 else heads[0] > top + 1
    if square and tails[0] in (top, top + 1):
        source.note(f"Skipped line {table.line(0)}, which counts the nodes and the edges.")
        table.keep(np.arange(1, table.rows))


def _declared_sizes(table: Table, source: Source, *, konect: bool) -> list[int]:
    """Check the rows against the counts in the header. Gives KONECT's numbers of nodes."""
    comments = table.layout.comments
    counts = (
        re.fullmatch(r"%((?:\s*\d{1,30}\b){1,3})", comments[1]) if konect and comments[1:] else None
    )
    if counts:
        edges, *nodes = map(int, counts[1].split())
    elif snap := next(filter(None, map(_SNAP_COUNTS.search, comments)), None):
        check_limit("nodes", int(snap[1]), "the header")
        edges, nodes = int(snap[2]), []
    else:
        titles = [title.text.split() for title in table.layout.titles[-1:]]
        if not titles or len(titles[0]) < 2 or not all(map(str.isdecimal, titles[0])):
            return []
        edges, nodes = int(titles[0][-1][:30]), []
    check_limit("nodes", max(nodes, default=0), "the header")
    check_limit("edges", edges, "the header")
    source.check_count("edges", edges, table.rows)
    return nodes


def _gephi_direction(records: Records) -> np.ndarray | None:
    """Gephi's tables say Directed or Undirected in a column named Type."""
    column = next((cells for name, cells in records.data.items() if name.lower() == "type"), None)
    if column is None or column.dtype != object:
        return None
    kinds = map_values(str.lower, column)
    return kinds == "directed" if {"directed", "undirected"}.issuperset(kinds) else None
