"""Adjacency matrices, with or without labels, as text or in a workbook."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._support.checks import InputError
from ....tables.column_names import end_columns
from ....tables.source import at_line, shown
from ....tables.table import Table, table_of
from ....tables.values import MISSING, NUMBER, TOTAL, as_names, as_numbers, number_values
from ..options import ContactOptions, Source
from ..records import Records, sides, two_sided_names

_SIGNS = {"": 0.0, "-": 0.0, ".": 0.0, "false": 0.0, "x": 1.0, "true": 1.0}


class Matrix(NamedTuple):
    """The cells of a table apart from its labels. A cell that is no number is NaN."""

    cells: np.ndarray
    row_labels: list[str] | None
    column_labels: list[str] | None


def recognise(source: Source) -> bool:
    """Whether the table is a matrix, or a part of one, rather than a list of edges."""
    table = _without_totals(source)
    width, rows = len(table.columns), table.rows
    if source.options.source is not None or width < 2 or isinstance(source.options, ContactOptions):
        return False
    if table.header and width > 3 and _labels_agree(table):
        return True
    if table.header and width < 12 and end_columns(table.header[:5]) and not _is_series(table):
        return False
    if any(_is_text(column[:50], share=0.4) for column in table.columns[1:4]):
        return False
    if rows > width and not all(_is_binary(_numbers(c[:1000])) for c in table.columns[1:]):
        return False
    cells = _matrix(table).cells
    size, binary = cells.shape[1], _is_binary(cells)
    hollow = not np.nan_to_num(cells.diagonal()).any()
    if rows != size:
        part = rows < size and (size > 12 or (hollow and size > 3 + (rows == 1)))
        labelled = rows > 2 and _is_text(table.columns[0])
        return part or (binary and size > 2 - labelled and cells.size > 3)
    symmetric = np.array_equal(cells, cells.T, equal_nan=True)
    if size == 3 == width and hollow and not (binary or symmetric):
        raise InputError(
            "These three rows could be a matrix or three edges. "
            "Give format='adjacency-matrix' or format='edge-table'."
        )
    if size < 3:
        return size == 2 and (binary or (hollow and width == 3))
    return binary or hollow or size > 8 or (symmetric and (size > 3 or width > 3))


def read(source: Source) -> Records:
    """Read a matrix. A cell other than 0 is an edge from its row to its column."""
    table = _without_totals(source)
    table.describe(source)
    if table is not table_of(source):
        source.note("The totals at its margins were left out.")
    cells, rows, columns = matrix = _matrix(table)
    attributes = {}
    if source.options.bipartite:
        left = as_names(_distinct(rows)) if rows else range(cells.shape[0])
        right = as_names(_distinct(columns)) if columns else range(cells.shape[1])
        names: Sequence[object] = two_sided_names(left, right)
        attributes["side"] = sides(*cells.shape)
        targets = np.arange(len(right)) + len(left)
    else:
        names, targets = _square(matrix, table, source)
    _settle_gaps(cells, targets, table, source)
    tails, heads = np.nonzero(cells)
    return Records(
        names,
        np.column_stack([tails, targets[heads]]),
        lambda k: f"Line {table.line(int(tails[k]))}",
        {"weight": cells[tails, heads]},
        attributes,
        directed=False if source.options.bipartite else _direction(cells, targets),
    )


def _without_totals(source: Source) -> Table:
    """The table without a last row and column of sums that are labelled so."""
    table = table_of(source)
    header, columns = table.header, table.columns

    def adds_up(cells: np.ndarray) -> bool:
        return len(cells) > 2 and np.allclose(
            np.nansum(cells[:-1], axis=0), np.nan_to_num(cells[-1])
        )

    labelled = len(columns) > 3 and TOTAL.fullmatch(header[-1] if header else "")
    if labelled and adds_up(np.array([_numbers(column[:-1]) for column in columns[1:]])):
        header, columns = header and header[:-1], columns[:-1]
    labelled = len(columns) > 2 and TOTAL.fullmatch(str(columns[0][-1]))
    if labelled and adds_up(np.column_stack([_numbers(column) for column in columns[1:]])):
        columns = [column[:-1] for column in columns]
    return table if columns is table.columns else Table(table.layout, header, columns, table.line)


def _direction(cells: np.ndarray, targets: np.ndarray) -> bool | None:
    ordered = cells[:, np.argsort(targets)]
    return None if np.array_equal(ordered, ordered.T) else True


def _matrix(table: Table) -> Matrix:
    first, header = table.columns[0], table.header
    labelled = _is_text(first) or bool(header and (not header[0] or _labels_agree(table)))
    if not labelled and len(table.columns) == table.rows + 1 > 3:
        # Numbers as labels, unless it is a square with an empty diagonal that lacks its last row.
        hollow = all(_numbers(table.columns[k][k : k + 1])[0] == 0 for k in range(table.rows))
        labelled = not hollow and len(set(first.tolist())) == table.rows
    labelled = labelled and len(table.columns) > 1
    return Matrix(
        np.column_stack([_numbers(column) for column in table.columns[labelled:]]),
        [str(label) for label in first.tolist()] if labelled else None,
        header[labelled:] if header else None,
    )


def _numbers(column: np.ndarray) -> np.ndarray:
    if column.dtype != object:
        return as_numbers(column)
    codes, distinct = number_values(column)
    return as_numbers(np.array([_SIGNS.get(c.lower(), c) for c in distinct], dtype=object))[codes]


def _is_text(column: np.ndarray, share: float = 0.5) -> bool:
    if column.dtype != object:
        return False
    known = MISSING.union(_SIGNS)
    texts = sum(not NUMBER.fullmatch(cell) and cell.lower() not in known for cell in column)
    return texts > share * len(column)


def _is_binary(cells: np.ndarray) -> bool:
    return bool(np.all((cells == 0) | (cells == 1) | np.isnan(cells)))


def _is_series(table: Table) -> bool:
    """Whether the header runs on like id1, id2, id3."""
    stems = {re.sub(r"\d+$", "", name) for name in table.header or () if name}
    return len(stems) == 1 and len(table.columns) > 2


def _plain(label: object) -> str:
    """A label without what R does to column names: "Ann Lee" gives Ann.Lee, and 7 gives X7."""
    return re.sub(r"^[xv](?=\d)|[\W_]", "", str(label).casefold())


def _labels_agree(table: Table) -> bool:
    above = set(map(_plain, (table.header or [""])[1:]))
    if not 1 < table.rows <= 2 * len(above):
        return False
    beside = set(map(_plain, table.columns[0].tolist()))
    return len(beside) > table.rows / 2 and len(above & beside) > 0.7 * len(beside)


def _square(matrix: Matrix, table: Table, source: Source) -> tuple[Sequence[object], np.ndarray]:
    """The names of the nodes, and the node of each column."""
    cells, rows, columns = matrix
    n = cells.shape[0]
    if n != cells.shape[1]:
        raise at_line(
            table.line(n - 1),
            f"the matrix ends here, with {n:,} rows and {cells.shape[1]:,} columns, so it may be "
            "cut off. If rows and columns are different nodes, give bipartite=True. "
            "If each row is an edge, give format='edge-table'.",
        )
    if rows and columns and rows != columns:
        for spell in (str, _plain):
            index = {spell(label): k for k, label in enumerate(rows)}
            if len(index) == n and set(map(spell, columns)) == index.keys():
                return as_names(rows), np.array([index[spell(label)] for label in columns])
        moved = n < 2000 and any(c in rows and c != r for r, c in zip(rows, columns, strict=True))
        if source.options.bipartite is None and (moved or np.nan_to_num(cells.diagonal()).any()):
            raise InputError(
                "Its rows and its columns have different labels. Give bipartite=True if they are "
                "different nodes, or bipartite=False if they are the same nodes in the same order."
            )
        source.note("The columns are labelled unlike the rows, and were taken in the same order.")
        if rows == [str(k + 1) for k in range(n)] or rows == [str(k) for k in range(n)]:
            rows = None  # mere row numbers
    labels = rows or columns
    return as_names(_distinct(labels)) if labels else range(n), np.arange(n)


def _distinct(labels: list[str]) -> list[str]:
    seen: set[str] = set()
    for label in labels:
        if label in seen:
            raise InputError(f"The label {shown(label)} stands twice. Give each node its own.")
        seen.add(label)
    return labels


def _settle_gaps(cells: np.ndarray, targets: np.ndarray, table: Table, source: Source) -> None:
    """A missing value means no tie, and so does any text on the diagonal."""
    texts, missing = table.columns[-cells.shape[1] :], 0
    for row, column in np.argwhere(~np.isfinite(cells)).tolist():
        if row != targets[column]:
            if str(texts[column][row]).lower() not in MISSING:
                raise at_line(table.line(row), f"{shown(texts[column][row])} is not a number.")
            missing += 1
        cells[row, column] = 0
    if missing:
        source.note(f"Cells without a value, taken as no tie: {missing:,}.")
