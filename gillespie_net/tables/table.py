"""The cells of a table, by column. pandas reads large regular tables, and Python the rest."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from .._support.checks import unknown
from .._support.limits import check_limit
from .large_tables import read_in_pieces
from .layout import REMARK, Layout, find_layout
from .options import Column
from .separators import NAMES, SPACES, split
from .source import Source, at_line, shown
from .values import NUMBER, integer, number_values, objects

_LARGE = 2**19  # bytes from which pandas repays its import
_WIDEST = 100_000  # a matrix of that size has 10^10 cells
_END = "\0"  # no source holds it


@dataclass
class Table:
    """Columns of integers, of floats or of text.

    Attributes:
        header: The name of each column, if the table names them.
        line: The number of the line that holds a row.
    """

    layout: Layout
    header: list[str] | None
    columns: list[np.ndarray]
    line: Callable[[int], int]

    @property
    def rows(self) -> int:
        """The number of rows below the header."""
        return len(self.columns[0])

    @property
    def names(self) -> list[str]:
        """A distinct name for each column: its own, else "column_3"."""
        names: dict[str, None] = {}
        for k, name in enumerate(self.header or [""] * len(self.columns), 1):
            while not name or name in names:
                name = f"{name or 'column'}_{k}"
            names[name] = None
        return list(names)

    def keep(self, rows: np.ndarray) -> None:
        """Keep these rows."""
        line = self.line
        self.line = lambda row: line(int(rows[row]))
        self.columns = [_as_integers(column[rows]) for column in self.columns]

    def describe(self, source: Source[Any]) -> None:
        """Put the layout in the report."""
        separator = self.layout.separator
        parted = f"Cells are parted by {NAMES.get(separator, repr(separator))}. "
        source.note(
            (parted if source.encoding != "xlsx" else "")
            + f"The rows start on line {self.layout.first.number}, "
            + ("below a header." if self.header else "with no header.")
        )
        for title in self.layout.titles:
            source.note(
                f"Skipped line {title.number}, above the table: {shown(title.text.strip())}."
            )


def find_column(option: str, wanted: Column, names: Sequence[str], positions: Sequence[str]) -> str:
    """The name of a column, from its name in any letter case or from its number."""
    for candidates in (names, positions):
        if wanted in candidates:
            return str(wanted)
        for name in candidates:
            if name.casefold() == str(wanted).strip().casefold():
                return name
    for number, name in enumerate(positions, 1):
        if str(wanted) == str(number):
            return name
    raise unknown(f"{option} column", wanted, names)


def layout_of(source: Source[Any]) -> Layout:
    """The layout of a file, worked out once."""
    if "layout" not in source.cache:
        source.cache["layout"] = find_layout(source)
    return source.cache["layout"]


def table_of(source: Source[Any]) -> Table:
    """The table in a file, read once."""
    if "table" not in source.cache:
        source.cache["table"] = read_table(source, layout_of(source))
    return source.cache["table"]


def read_table(source: Source[Any], layout: Layout, *, floats: bool = True) -> Table:
    """Read the rows. Without `floats`, fractions stay text, as ids such as 1.10 have to."""
    if layout.width > _WIDEST:
        raise at_line(
            layout.first.number, f"this row has {layout.width:,} cells. Are the line ends lost?"
        )
    data = _without_comments(source, layout)
    columns = read_in_pieces(data, layout, floats) if len(data) > _LARGE else None
    if columns is None:
        columns = _with_python(
            data, layout, ragged=getattr(source.options, "format", None) is not None
        )
    header = layout.header and layout.header + [""] * (len(columns) - len(layout.header))
    if header and layout.row_names and len(number_values(columns[0])[1]) < len(columns[0]):
        # Row names never repeat, so it is the last column that has no name.
        header, layout = [*header[1:], ""], replace(layout, row_names=False)
        halves = (",".join(row[-2:]) for row in layout.sample)
        split_up = all(re.fullmatch(r"-?\d+,\d{0,6}", text) for text in halves)
        if split_up and layout.separator == "," and not source.options.decimal:
            raise at_line(
                layout.first.number,
                "the rows have one cell more than the header. If a decimal comma has split a "
                "number, save the file with semicolons. If not, give decimal='.'.",
            )
    # Spreadsheets leave empty columns at either side.
    used = [
        k
        for k, column in enumerate(columns)
        if (header and header[k]) or column.dtype != object or any(column)
    ]
    if header is None:
        used = list(range(used[0], used[-1] + 1)) if used else [0]
    return Table(
        layout,
        header and [header[k] for k in used],
        [_as_integers(columns[k]) for k in used],
        lambda row: next(islice(_rows(data, layout), row, None))[0],
    )


def _without_comments(source: Source[Any], layout: Layout) -> bytes:
    """The file with the comments among its rows made empty."""
    data, start, mark = source.data, layout.first.start, source.options.comment
    marks = [mark.encode()] if isinstance(mark, str) else [b"#", b"%", b"/"]
    if mark is False or all(data.find(one, start) < 0 for one in marks):
        return data
    if mark is None and not NUMBER.fullmatch(layout.sample[0][0]):
        for match in layout.comment.finditer(data, start):
            text = match[0].decode()
            if re.match(r"\s*[#%]\w", text) and len(split(text, layout.separator)) == layout.width:
                raise at_line(
                    data.count(b"\n", 0, match.start()) + 1,
                    f"{shown(text)} could be a comment or a row. "
                    f"Give comment={text.strip()[0]!r} or comment=False.",
                )
    body = layout.comment.sub(b"", data[start:])
    if layout.separator == SPACES:
        body = re.sub(REMARK.encode(), rb"\1", body)
    return data[:start] + body


def _rows(data: bytes, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of each row that is not empty."""
    stream = io.BytesIO(data)
    stream.seek(layout.first.start)
    lines = (line.decode() for line in stream)
    if layout.separator == SPACES or b'"' not in data:
        for number, line in enumerate(lines, layout.first.number):
            if any(cells := split(line.rstrip("\n"), layout.separator)):
                if layout.separator == SPACES and any(
                    re.match('"[^"]*$', c) for c in cells if c[:1] == '"'
                ):
                    raise at_line(number, "a quote is never closed.")
                yield number, cells
        return
    reader = csv.reader(chain(lines, [_END]), delimiter=layout.separator, skipinitialspace=True)
    number = layout.first.number
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise csv.Error
            elif any(cells := [cell.strip() for cell in cells]):
                yield number, cells
            number = layout.first.number + reader.line_num
    except csv.Error:
        raise at_line(number, "a quote is never closed. The file is damaged or cut off.") from None


def _with_python(data: bytes, layout: Layout, *, ragged: bool) -> list[np.ndarray]:
    width = layout.width
    cells: list[str] = []
    short: list[tuple[int, int]] = []
    shared: dict[str, str] = {}  # one copy of each text
    number = 0
    for number, row in _rows(data, layout):
        if len(row) > width and any(row[width:]) and not (ragged and layout.separator == SPACES):
            raise _uneven(number, len(row), width)
        if len(row) < width:
            short.append((number, len(row)))
            check_limit(
                "unpacked_bytes", 64 * width * len(short), "the table, with its gaps filled,"
            )
            row += [""] * (width - len(row))
        cells.extend(map(shared.setdefault, row[:width], row))
    # Some programs leave out the empty cells at the end of a row, but hardly ever just once.
    habit = len(short) > 1 and layout.header is not None and layout.separator != SPACES
    by_column = list(objects(cells).reshape(-1, width).T)
    lost = [(line, size) for line, size in short[:2] if any(map(any, by_column[size:]))]
    if lost and not habit and not (ragged and lost[0][0] != number):
        raise _uneven(*lost[0], width, last=lost[0][0] == number)
    return by_column


def _uneven(line: int, size: int, width: int, *, last: bool = False) -> Exception:
    cause = (
        "The file seems to be cut off."
        if last
        else "Mend the row, or say what the file is: format='adjacency-list' if each row lists a "
        "node and its neighbours, format='edge-table' if some edges have more data than others."
    )
    return at_line(
        line,
        f"this row has {size} of the usual {width} cells. {cause}"
        if size < width
        else f"this row has {size} cells, and the others have {width}. {cause}",
    )


def _as_integers(column: np.ndarray) -> np.ndarray:
    if column.dtype != object or any(integer(cell) is None for cell in column[:20]):
        return column
    codes, distinct = number_values(column)
    values = [integer(text) for text in distinct]
    return column if None in values else np.array(values, dtype=np.int64)[codes]
