"""CSV in which names stay text, also in a spreadsheet."""

from __future__ import annotations

import numbers
import os
import re
from functools import cache
from typing import Any

from .._support.checks import InputError, flag
from .._support.files import atomic_write
from .._support.lazy import pd

_MONTH = r"(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|t|t?[eo]m?ber)?"
_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")  # comes through a spreadsheet as it went in
_ALTERED = re.compile(
    rf"""
      [\s;"]*[=+\-@＝＋－＠'] .* | [\t\r\n] .*       # a formula, or the guard itself
    | [\s($€£]* [.,]?\d [\d\s.,:/%)$€£-]*            # a number, a date or a time
        (?: e[+-]?\d+ | t[\d:.]+z? | [ap]m | (?<=\s)[ap] )? \s*
    | (?:\d+[\s./-]*)? {_MONTH} [\s./,-]*\d[\d\s./,-]* | \d+[\s./-]* {_MONTH}
    | true | false | \#[a-z/0]+[!?]?
    """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_INNER_FORMULA = re.compile(r"""([;\t\r\n])(?=[ "]*[=+\-@'])""")
_MOST_DIGITS = 10**15


def write_csv(
    table: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    index: bool | None = None,
    spreadsheet: bool = True,
) -> None:
    """Write a table as CSV in UTF-8, with every digit of its numbers.

    Args:
        table: A DataFrame or Series, such as `run.events`.
        path: The file.
        index: Whether the index is written. By default it is, unless it only numbers the rows.
        spreadsheet: Put an apostrophe before text that a spreadsheet would run or alter, such as
            `=1+1`, `007` or `SEPT2`, and mark a file that is not ASCII as UTF-8. Give False
            for a file that only programs read.
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(f"A {type(table).__name__} is not a table. Call write_csv(table, path).")
    table = pd.DataFrame(table)
    if table.columns.nlevels > 1:
        table = table.set_axis(["_".join(map(str, name)) for name in table], axis="columns")
    if index is None:
        index = any(table.index.names) or table.index.dtype.kind not in "iu"
    if flag("index", index):
        table = table.reset_index(allow_duplicates=True)
    encoding = "utf-8"
    if flag("spreadsheet", spreadsheet):
        columns = [_guarded(column.reset_index(drop=True)) for _, column in table.items()]
        header = [_as_text(name) if isinstance(name, str) else name for name in table.columns]
        table = pd.DataFrame(dict(enumerate(columns))).set_axis(header, axis="columns")
        texts = [header, *(column.tolist() for column in columns if column.dtype == object)]
        if not all("".join(map(str, cells)).isascii() for cells in texts):
            encoding = "utf-8-sig"
    with atomic_write(path) as draft:
        # With both characters in the line end, every version of Python quotes a cell with either.
        table.to_csv(
            draft, index=False, encoding=encoding, errors="backslashreplace", lineterminator="\r\n"
        )


def _as_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would take it for anything else."""
    altered = _ALTERED.fullmatch(text[:200]) and not _INTEGER.fullmatch(text)
    if _INNER_FORMULA.search(text, 1):
        text = text[0] + _INNER_FORMULA.sub(r"\1'", text[1:])
    return f"'{text}" if altered else text


def _guarded(column: pd.Series) -> pd.Series:
    kind = column.dtype.kind
    if kind in "bfcmM" or (kind in "iu" and not (column.abs() >= _MOST_DIGITS).any()):
        return column
    guard = cache(_as_text)  # names and compartments come back in row after row
    values = zip(column.astype(object).tolist(), column.isna().tolist(), strict=True)
    cells = [None if gap else guard(x) if type(x) is str else _other(x) for x, gap in values]
    return pd.Series(cells, dtype=object)


def _other(value: Any) -> Any:
    if isinstance(value, numbers.Integral) and abs(int(value)) >= _MOST_DIGITS:
        return f"'{value}"
    return value if isinstance(value, numbers.Number) else _as_text(str(value))
