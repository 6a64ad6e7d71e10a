"""Matrix Market: sparse (coordinate) and dense (array) matrices."""

import re
from collections.abc import Sequence

import numpy as np

from ...._support.checks import InputError
from ...._support.limits import check_limit
from ....tables.layout import Layout, Line
from ....tables.separators import SPACES
from ....tables.source import at_line, shown
from ....tables.table import Table, read_table
from ....tables.values import as_numbers
from ..options import Source
from ..records import Records, sides, two_sided_names

_BANNER = re.compile(r"\s*+%+[ \t]*MatrixMarket\b(.*)", re.I)
_SYMMETRIC = {"symmetric", "skew-symmetric", "hermitian"}
_ROW = re.compile(rb"(?m)^[ \t]*+[^%\s].*")


def recognise(source: Source) -> bool:
    """Whether the banner is there. Network Repository writes it with a single %."""
    return bool(_BANNER.match(source.head))


def read(source: Source) -> Records:
    """Read the matrix. One that is not square is a bipartite network."""
    banner = _BANNER.match(source.head)
    words = banner[1].lower().split() if banner else []
    dense = "array" in words
    symmetric = not _SYMMETRIC.isdisjoint(words)
    rows, columns, entries, table = _body(source, dense, symmetric, "skew-symmetric" in words)
    found = table.rows if table else 0
    if found > entries and (dense or source.options.check_counts):
        raise at_line(
            table.line(entries) if table else 1,
            f"the header declares {entries:,} entries, and here are more."
            + " If that is right, give check_counts=False." * (not dense),
        )
    if dense and found < entries:
        raise at_line(source.last_line, f"{entries - found:,} entries are missing. It is cut off.")
    source.check_count("entries", entries, found)

    if table is None:
        records = Records([], np.empty((0, 2), dtype=np.int64), str)
    else:
        ends = _dense_ends(rows, columns, words) if dense else _ends(table, rows, columns)
        values = table.columns[0 if dense else 2 :]
        data = dict(zip(("weight", "imaginary"), values, strict=False))
        records = Records([], ends, lambda k: f"Line {table.line(k)}", data)
        if data:
            nonzero = np.any([records.numbers(name) != 0 for name in data], axis=0)
            if not dense and not nonzero.all():
                source.note(f"Entries of 0, which are no edges: {np.sum(~nonzero):,}.")
            records.keep(nonzero)
    records.names = _names(records, rows, columns, source)
    records.directed = not symmetric and "side" not in records.attributes
    return records


def _names(records: Records, rows: int, columns: int, source: Source) -> Sequence[object]:
    if rows == columns and not source.options.bipartite:
        return range(1, rows + 1)
    source.note(f"It is bipartite, with {rows:,} and {columns:,} nodes on its sides.")
    records.ends[:, 1] += rows
    records.attributes["side"] = sides(rows, columns)
    return two_sided_names(range(1, rows + 1), range(1, columns + 1))


def _body(
    source: Source, dense: bool, symmetric: bool, skew: bool
) -> tuple[int, int, int, Table | None]:
    """The numbers of rows, columns and entries that are declared, and the entries."""
    data = source.data
    size_line = _ROW.search(data)
    if size_line is None:
        raise at_line(source.last_line, "the sizes of the matrix are missing. The file is cut off.")
    sizes = size_line[0].split()
    if len(sizes) != 3 - dense or not all(size.isdigit() and len(size) < 30 for size in sizes):
        raise at_line(
            data.count(b"\n", 0, size_line.start()) + 1,
            f"{shown(size_line[0].decode())} should be the numbers of rows and columns"
            + ("." if dense else " and of entries."),
        )
    rows, columns = int(sizes[0]), int(sizes[1])
    if symmetric and rows != columns:
        raise InputError(f"It is declared symmetric, with {rows} rows and {columns} columns.")
    triangle = rows * (rows - 1 if skew else rows + 1) // 2
    entries = (triangle if symmetric else rows * columns) if dense else int(sizes[2])
    check_limit("nodes", rows if rows == columns else rows + columns, "the header")
    check_limit("edges", entries, "the header")
    first = _ROW.search(data, size_line.end())
    if first is None:
        return rows, columns, entries, None
    line = Line(data.count(b"\n", 0, first.start()) + 1, first.start(), first[0].decode())
    cells = line.text.split() or [""]
    layout = Layout(
        SPACES, re.compile(rb"(?m)^[ \t]*+%.*"), [], [], None, line, [cells], len(cells)
    )
    return rows, columns, entries, read_table(source, layout)


def _ends(table: Table, rows: int, columns: int) -> np.ndarray:
    if len(table.columns) < 2:
        raise at_line(table.line(0), "an entry needs a row and a column.")
    ends = np.empty((table.rows, 2), dtype=np.int64)
    for side, size in enumerate((rows, columns)):
        values = as_numbers(table.columns[side])
        valid = (values >= 1) & (values <= size) & (values == np.floor(values))
        if len(bad := np.flatnonzero(~valid)):
            cell = shown(table.columns[side][bad[0]])
            raise at_line(table.line(int(bad[0])), f"{cell} is not a number from 1 to {size:,}.")
        ends[:, side] = values - 1
    return ends


def _dense_ends(rows: int, columns: int, words: list[str]) -> np.ndarray:
    """Entries go down each column in turn; in a symmetric matrix, from the diagonal."""
    if not _SYMMETRIC.isdisjoint(words):
        heads, tails = np.triu_indices(rows, int("skew-symmetric" in words))
    else:
        heads, tails = np.divmod(np.arange(rows * columns), rows)
    return np.column_stack([tails, heads])
