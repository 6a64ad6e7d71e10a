"""How a table is laid out, from its first rows: comments, separator, title and header."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from .._support.checks import InputError
from .column_names import end_columns, is_generic, is_time, is_usual, named_alike
from .dates import are_times
from .separators import SPACES, find_separator, split
from .source import Source, at_line, shown
from .values import MISSING, NUMBER

REMARK = r'(?m)^([^"#,;\n]*+)(?<=[ \t])#[ \t].*'
"""A row that ends in a remark, as in `1 2 # twins`. Its group is the row itself."""

_SAMPLE_ROWS = 200
_SAMPLE_BYTES = 2**20
_TITLE_ROWS = 30
_UNIT = re.compile(
    r"(?i)|[-–#%]|\(.*\)|\[.*\]|units?|id|text|count|number|[kcm]?[gm]|s|h|d|y|yrs?|°c"
    r"|(sec|second|min|minute|hour|day|week|month|year|metre|meter)s?|[a-z01]+/[a-z01]+"
)
_SHEET_ERRORS = rb"(?!#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!))"


class Line(NamedTuple):
    """A line, with its number and the offset of its first byte."""

    number: int
    start: int
    text: str


@dataclass
class Layout:
    """Where the rows of a table start, and how they are written.

    Attributes:
        comment: Matches each comment line.
        comments: The comments above the first row.
        titles: The lines above the header that are neither comments nor rows.
        first: The first row below the header.
        sample: The cells of the first rows.
        width: The usual number of cells in a row.
        row_names: Whether the header is one name short, and was taken to lack the first.
        quoted: Whether the header starts with a quote, as when R wrote it.
    """

    separator: str
    comment: re.Pattern[bytes]
    comments: list[str]
    titles: list[Line]
    header: list[str] | None
    first: Line
    sample: list[list[str]]
    width: int
    row_names: bool = False
    quoted: bool = False


def find_layout(source: Source[Any], ids: Collection[str] = ()) -> Layout:
    """Work out the layout. `ids` are names of nodes, which no header would hold."""
    comment = _comment_pattern(source)
    comments, lines = _first_lines(source.data, comment)
    separator = source.separator
    if lines and (declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\t]*', lines[0].text)):  # Excel's
        separator, lines = separator or declared[1], lines[1:]
    separator = separator or find_separator([_bare(line.text) for line in lines])
    pairs = [(line, cells) for line in lines if any(cells := split(_bare(line.text), separator))]
    if not pairs:
        raise InputError("It has no rows, only comments or empty lines.")
    lines, rows = [line for line, _ in pairs], [cells for _, cells in pairs]
    width = Counter(map(len, rows[len(rows) // 4 :])).most_common(1)[0][0]

    top = _named_header(rows, source, ids)
    if (wanted := int(source.options.header or 0)) > 1:
        top = next((k for k, line in enumerate(lines) if line.number == wanted), None)
        if top is None:
            raise InputError(f"header={wanted} is no line with cells near the top of the file.")
    if top is None:
        top = _count_titles(rows, width, ids)
        headed = bool(source.options.header)
        if source.options.header is None:
            headed = _is_header(lines[top], rows[top], rows[top + 1 :], source, ids)
    else:
        headed = True
    if headed and top + 1 == len(rows):
        raise at_line(lines[top].number, "this header has no rows below it.")
    below = top + headed
    if headed and below + 1 < len(rows) and _are_units(rows[below], rows[below + 1 :], ids):
        source.note(f"Skipped line {lines[below].number}, which gives the units of the columns.")
        below += 1
    sample = rows[below:]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    header: list[str] | None = rows[top]
    if not headed:
        above = comment.findall(source.data[: lines[top].start])
        header = _header_in_comment(above, separator, width, bool(ids))
    short = header is not None and len(header) == width - 1
    if row_names := short and any(len(row) == width and row[-1] for row in sample):
        header = ["", *(header or ())]  # R leaves out the name of the column of row names
    width = max(width, len(header or ())) if separator != SPACES else width
    if header is not None and len(header) > width:
        if end_columns(header) and len(sample) < 3:
            raise at_line(lines[top + 1].number, "this row has fewer cells than the header.")
        top, header = below, None  # names with spaces in them cannot be told apart
    quoted = lines[top].text.startswith('"')
    titles, first = lines[:top], lines[below]
    return Layout(
        separator, comment, comments, titles, header, first, sample, width, row_names, quoted
    )


def _are_units(row: list[str], below: list[list[str]], ids: Collection[str]) -> bool:
    """Whether a row below the header has only units, as in "-, years, (kg)"."""
    units = all(map(_UNIT.fullmatch, row)) and not any(cell in ids for cell in row[:2])
    return (
        units
        and len(row) > 1
        and not all(len(c) == 1 and c.isalpha() for c in row)
        and _words_over_numbers(row, below)
    )


def _bare(text: str) -> str:
    """A line without a remark at its end."""
    return re.sub(REMARK, r"\1", text)


def _comment_pattern(source: Source[Any]) -> re.Pattern[bytes]:
    mark = source.options.comment
    if mark is False:
        marks = rb"(?!)"
    elif isinstance(mark, str):
        marks = re.escape(mark.encode())
    elif re.search(
        r"(?m)^(?!#\s|%)\S[^\n,;\t]{0,99}[,;\t]#(?!N/A|REF|VALUE|NAME|DIV)\w", source.head
    ):
        marks = rb"#(?!\w)|%|//"  # hashtags are ids here
    else:
        marks = _SHEET_ERRORS + rb"#|%|//"
    return re.compile(rb"(?m)^[ \t]*+(?:" + marks + rb").*")


def _first_lines(data: bytes, comment: re.Pattern[bytes]) -> tuple[list[str], list[Line]]:
    comments: list[str] = []
    lines: list[Line] = []
    for line, raw in _filled_lines(data):
        if not comment.match(raw):
            lines.append(line)
            if len(lines) == _SAMPLE_ROWS or (
                len(lines) > 5 and line.start - lines[0].start > _SAMPLE_BYTES
            ):
                break
        elif not lines:
            comments.append(line.text.strip())
    return comments, lines


def _filled_lines(data: bytes) -> Iterator[tuple[Line, bytes]]:
    number, counted = 1, 0
    for match in re.finditer(rb"[^\n]+", data):
        if not match[0].isspace():
            number += data.count(b"\n", counted, match.start())
            counted = match.start()
            yield Line(number, counted, match[0].decode()), match[0]


def _header_in_comment(
    comments: list[bytes], separator: str, width: int, of_nodes: bool
) -> list[str] | None:
    for comment in reversed(comments[-3:]):
        text = comment.decode().strip()
        for mark in (separator, ",", SPACES):
            cells = split(text.lstrip("#%/ \t"), mark)
            # Any sentence has words that spaces part, so those need to be usual ones.
            usual = sum(is_usual(cell) or is_time(cell) or len(cell) == 1 for cell in cells)
            listed = usual >= (width if mark == SPACES else 1) and comment is comments[-1]
            listed &= of_nodes or any(map(is_time, cells)) or (mark != SPACES and usual > 1)
            listed &= all(re.fullmatch(r"[^\W\d]\S*( \S+)?", cell) for cell in cells)
            if len(cells) == width and (listed or end_columns(cells)):
                return cells
        cells = split(text, separator)  # "#" may also be the name of a column of row numbers
        if cells[0] == "#" and len(cells) == width > 2 and end_columns(cells) == (1, 2):
            return cells
    return None


def _named_header(rows: list[list[str]], source: Source[Any], ids: Collection[str]) -> int | None:
    """The row that names the columns of the nodes, if only a title stands above it."""
    options = source.options
    if options.header is False:
        return None
    asked = [n.casefold() for n in options.headings() if isinstance(n, str)]
    for k, row in enumerate(rows[:_TITLE_ROWS]):
        below = rows[k + 1 :]
        if any(cell.casefold() in asked and not _is_number(cell) for cell in row):
            return k
        if ends := None if ids else end_columns(row):
            names = [row[column] for column in ends]
            aligned = not below or len(row) <= max(map(len, below)) or k + 1 == len(rows) - 1
            plain = {name.casefold() for name in names} == {"source", "target"}
            if aligned and (plain or not _like_rows(names, [r for r in below if r != row])):
                return k
        if _is_data(row, below, ids):
            break
        # Below a title, a header shows by its usual words or by the units under it.
        headed = (
            len(below) > 1 and _are_units(below[0], below[1:], ids) and len(row) == len(below[0])
        )
        titled = k > 0 and (len(rows[0]) != len(row) or not all(map(str.isalpha, rows[0])))
        usual = titled and len(row) > 1 and all(map(is_usual, row)) and _is_usual(row)
        if (usual or (headed and all(row))) and below and not _like_rows(row, below):
            return k
    return None


def _count_titles(rows: list[list[str]], width: int, ids: Collection[str]) -> int:
    """How many rows stand above the header or, without one, above the data."""
    filled = Counter(sum(map(bool, row)) for row in rows[len(rows) // 4 :]).most_common(1)[0][0]
    for k, row in enumerate(rows[: min(_TITLE_ROWS, len(rows) - 1)]):
        cells, below = [cell for cell in row if cell], rows[k + 1 :]
        if _is_size_line(row, below):
            continue
        if _is_data(row, below, ids):
            return k
        sparse = len(cells) < min(2, filled) or len(cells) < filled - 1
        header_follows = len(below) > 1 and _words_over_numbers(below[0], below[1:])
        if not (sparse or len(row) > width or header_follows or (ids and _is_usual(below[0]))):
            return k
    return min(_TITLE_ROWS, len(rows) - 1)


def _is_size_line(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row of another length than the rest holds counts, as "34 78" or "62 62 159"."""
    numbers = len(row) <= 3 and all(cell.isdecimal() and len(cell) < 19 for cell in row)
    if not numbers or len(below) < 3 or len(set(map(len, below))) > 1:
        return False
    counts_rows = int(row[-1]) == len(below) or int(row[-1]) >= len(below) >= _SAMPLE_ROWS - 1
    return counts_rows and len(row) != len(below[0]) and (len(row) < 3 or row[0] == row[1])


def _is_data(row: list[str], below: list[list[str]], ids: Collection[str]) -> bool:
    cells = [cell for cell in row if cell]
    if _is_number(cells[0]) and (len(cells) < 3 or _is_number(cells[1])):
        return True
    if ids:
        return row[0] in ids or (len(row) > 1 and row[1] in ids)
    starts = {cell for other in below if other != row for cell in other[:2]}
    return cells[0] in starts and not is_usual(cells[0])


def _is_header(
    line: Line, row: list[str], below: list[list[str]], source: Source[Any], ids: Collection[str]
) -> bool:
    if not below:
        return (not row[0] or _is_usual(row)) and not any(cell in ids for cell in row)
    labels = [other[0] for other in below]
    if not row[0] and all(row[1:-1]) and len(set(labels) - {""}) == len(labels):
        return True  # the corner of a matrix, or pandas' index
    if _words_over_numbers(row, below) or _numbers_the_columns(row, below):
        return True
    if any(cell in ids for cell in row):
        return False
    if len(row) > 2 and (row[: len(labels)] == labels[: len(row)] and len(labels) > 1):
        return len(row) == len(below[0]) - 1
    if any(map(_is_number, row)):
        return is_usual(row[0]) and not _like_rows(row[:1], below)
    if _like_rows(row, below):
        return False
    if _is_usual(row) or is_generic(row) or ids:
        return True
    if (lower := _only_lower_case(row, below)) and len(row) > 1 and named_alike(*row[:2]):
        return True
    if lower or _is_lone_pair(line, row, below, source):
        raise at_line(
            line.number,
            f"{shown(line.text)} could be a header or an edge, as these names never come back. "
            "Give header=True or header=False.",
        )
    return False


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def _is_usual(row: list[str]) -> bool:
    return any(map(is_usual, row)) and not any(re.search(r"\d\d", cell) for cell in row)


def _only_lower_case(row: list[str], below: list[list[str]]) -> bool:
    """Whether the row is in lower case, as in "hero,comic", and none of the names below is."""
    names = [cell for other in below for cell in other[:2]]
    return len(below) > 2 and all(map(str.islower, row)) and all(n != n.lower() for n in names)


def _words_over_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Whether every column of numbers, and there is one, has a word at its top."""
    shift = int(all(len(other) == len(row) + 1 for other in below[:5]))
    tops = []
    for k, top in enumerate(row[:50], shift):
        cells = [r[k] for r in below[:30] if len(r) > k and r[k].lower() not in MISSING]
        if cells and (
            sum(map(_is_number, cells)) >= 0.9 * len(cells)
            or (are_times(cells) and not are_times([top]))
        ):
            tops.append(top)
    worded = [top for top in tops if top.lower() not in MISSING]
    if not worded or any(map(_is_number, worded)):
        return False
    # "Ann Bob many" above "Bob Cid 3" is an edge with a bad value.
    texts = {cell for other in below for cell in other[:2] if not _is_number(cell)}
    return len(worded) > 1 or texts.isdisjoint(row[:2])


def _numbers_the_columns(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row such as 1, 2, 3, 4 stands above a matrix."""
    counts = any(row == [str(k + first) for k in range(len(row))] for first in (0, 1))
    if len(row) < 3 or not counts:
        return False
    binary = all(cell in ("0", "1") for other in below for cell in other)
    return binary or (len(row) > 4 and len(below) >= min(len(row), 5))


def _like_rows(cells: Sequence[str], below: list[list[str]]) -> bool:
    """Whether these cells come back further down, or are numbered like the cells there."""
    others = {cell for row in below for cell in row}
    if not others.isdisjoint(filter(None, cells)):
        return True
    if all(len(cell) == 1 for cell in cells):
        letters = {cell.isupper() for cell in others if len(cell) == 1 and cell.isalpha()}
        return any(cell.isupper() in letters for cell in cells)
    shapes = {re.sub(r"\d+", "0", cell) for cell in islice(sorted(others), 2000)}
    return any(re.sub(r"\d+", "0", cell) in shapes for cell in cells if cell)


def _is_lone_pair(line: Line, row: list[str], below: list[list[str]], source: Source[Any]) -> bool:
    """Whether the first row, read as an edge, would be a rare pair that knows nobody else."""
    if len(below) < 8 or any(len(other) != len(row) for other in below):
        return False
    seen = Counter(cell for other in below for cell in other[:2])
    lone = sum(all(seen[cell] == 1 for cell in other[:2]) for other in below)
    end = line.start + len(line.text.encode())
    return lone == 0 and all(source.data.find(cell.encode(), end) < 0 for cell in row[:2])
