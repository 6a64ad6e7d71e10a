"""Text from a file as ids, numbers and attribute values."""

import inspect
import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count, groupby, islice
from typing import Any

import numpy as np

NUMBER = re.compile(r"[+-]?(?:\d++(?:\.\d*+|,\d++)?|\.\d++)(?:[eE][+-]?\d++)?", re.A)
MISSING = frozenset(
    {"", "na", "n/a", "nan", "<na>", "null", "none", "#n/a", "#ref!", "#value!", "#div/0!"}
)
TOTAL = re.compile(r"(grand |row |column )?(total|totals|sum):?", re.I)
_INTEGER = re.compile(r"0|-?[1-9]\d{0,18}", re.A)
# How whole numbers leave pandas (7.0), numpy.savetxt (7.000e+00) and R (1e+05).
_WHOLE = re.compile(r"(?:0|-?[1-9]\d{0,14})(?:\.0*+|,0)|\d(?:[.,]\d++)?[eE]\+(?:0?\d|1[0-4])", re.A)
_CODE = r"-?0\d|\d+[eE]\d+$|[+-]?\d{16,}$"
# Numbers with their thousands set apart, by their decimal mark.
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}(?:[{other}'’ \xa0\u202f]\d{{3}})+(?:[{mark or '.,'}]\d+)?"
    )
    for mark, other in ((".", ","), (",", "."), ("", ""))
}
_BLOCK = 2**15


def integer(text: str) -> int | None:
    """The integer that an id stands for. None for any other id, also for "007" and "+7"."""
    if _INTEGER.fullmatch(text):
        return value if abs(value := int(text)) < 2**63 else None
    if _WHOLE.fullmatch(text) and (whole := float(text.replace(",", "."))).is_integer():
        return int(whole)
    return None


def as_names(ids: Sequence[str]) -> list[Any]:
    """Distinct ids as integers if every one is an integer, else as they are."""
    names = []
    for text in ids:
        if (value := integer(text)) is None:
            return list(ids)
        names.append(value)
    return names if len(set(names)) == len(names) else list(ids)


def shape(text: str) -> str:
    """How a name is built: "Aa" for Ann or Bob, and "A0" for P01."""
    marks = (
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in text
    )
    return "".join(mark for mark, _ in groupby(marks))


def near_twins(texts: Sequence[Any]) -> str | None:
    """A remark on two values that differ only in case, width or a last period, if there are any."""
    seen: dict[str, str] = {}
    for text in islice((text for text in texts if isinstance(text, str)), 100_000):
        other = seen.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
        if other != text:
            return f"{other!r} and {text!r} are spelt almost alike, and were kept apart."
    return None


def objects(values: Sequence[Any]) -> np.ndarray:
    """A one-dimensional array of Python objects."""
    return np.fromiter(values, dtype=object, count=len(values))


def as_number(value: Any) -> float:
    """The number in a cell, with a decimal point or comma. NaN if there is none."""
    if isinstance(value, str):
        return float(value.replace(",", ".")) if NUMBER.fullmatch(value.strip()) else np.nan
    try:
        return float(value)
    except (TypeError, OverflowError):
        return np.nan


def as_numbers(column: np.ndarray, decimal: str | None = None, name: str = "") -> np.ndarray:
    """A column as floats, with NaN for each cell that is no number.

    The cells together show which of "," and "." is the `decimal` mark, and which groups thousands.
    A column with a `name` gives a warning if they do not.
    """
    if column.dtype != object:
        return column.astype(np.float64, copy=False)
    marked = {cell for cell in column if isinstance(cell, str) and not cell.isdecimal()}
    decimal = decimal or _decimal_mark(
        marked, name, whole=any(map(str.isdecimal, map(str, column[:200])))
    )
    grouped = {cell for cell in marked if _GROUPED[decimal].fullmatch(cell)}
    plain = {cell: re.sub(rf"[^\d{decimal or '.,'}+-]", "", cell) for cell in grouped}
    cells = (plain.get(c, c) if isinstance(c, str) else c for c in column) if plain else column
    return np.fromiter(map(as_number, cells), dtype=np.float64, count=len(column))


def _decimal_mark(cells: set[str], name: str, *, whole: bool) -> str:
    """The mark that some cell can only have as its decimal one. "" if none shows.

    Beside `whole` numbers, a fraction would hardly be written with a last 0, as in 1.200.
    """
    for mark, other in (".,", ",."):
        grouped = {cell for cell in cells if other in cell and _GROUPED[mark].fullmatch(cell)}
        fractions = filter(NUMBER.fullmatch, cells - grouped)
        shown = {sign for cell in fractions for sign in ".," if sign in cell} if grouped else ()
        if grouped and other not in shown:
            if mark in shown or not all(map(NUMBER.fullmatch, grouped)):
                return mark
            if name and (other == "," or (whole and any(c.endswith("0") for c in grouped))):
                warn(
                    f"In {name!r}, the {other!r} of {min(grouped)!r} could mark thousands, and was "
                    f"read as the decimal mark. Give decimal={mark!r} for thousands, or "
                    f"decimal={other!r}."
                )
    return ""


def warn(message: str) -> None:
    """Warn of a reading that may be wrong, at the line of the user's program."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("gillespie_net."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def as_attribute(values: Sequence[Any]) -> np.ndarray:
    """A value per node as integers, else floats, else text. A gap is NaN or None."""
    if all(isinstance(value, bool) for value in values):
        return np.array(values, dtype=bool)
    texts = ["" if value is None else str(value) for value in values]
    distinct = set(texts)
    present = [text for text in distinct if text.lower() not in MISSING]
    # Codes such as 007 or 1E3, and numbers too long for a float, have to stay text.
    if present and all(NUMBER.fullmatch(t) and not re.match(_CODE, t) for t in present):
        if len(present) == len(distinct) and all(map(_INTEGER.fullmatch, present)):
            return np.array([int(text) for text in texts], dtype=np.int64)
        return as_numbers(objects(texts))
    # "NA" and "None" stay, since they are real values too: Namibia, or no vaccine.
    return objects([None if text in ("", "NaN", "nan", "<NA>", "#N/A") else text for text in texts])


def number_values(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each distinct value, in order of appearance, and those values."""
    if len(values) > 200_000 and values.dtype != object:
        import pandas as pd

        return pd.factorize(values, use_na_sentinel=False)
    codes, distinct = _number_rows([values])
    return codes[:, 0], distinct


def map_values(convert: Callable[[Any], Any], column: np.ndarray) -> np.ndarray:
    """What a function gives for each cell, with one call for each distinct value."""
    codes, distinct = number_values(column)
    return objects(list(map(convert, distinct.tolist())))[codes]


def _number_rows(columns: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Number the cells in a dict, a block of rows at a time, which takes little memory."""
    seen: dict[Any, int] = defaultdict(count().__next__)
    codes = np.empty((len(columns[0]), len(columns)), dtype=np.int32)
    for start in range(0, len(codes), _BLOCK):
        cells = np.column_stack([column[start : start + _BLOCK] for column in columns])
        block = np.fromiter(map(seen.__getitem__, cells.ravel().tolist()), np.int32, cells.size)
        codes[start : start + _BLOCK] = block.reshape(cells.shape)
    return codes, np.fromiter(seen, dtype=columns[0].dtype, count=len(seen))


def number_cells(columns: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """`number_values` for columns side by side, row after row."""
    if columns[0].dtype == object:
        return _number_rows(columns)
    rows, unseen = len(columns[0]), np.iinfo(np.int32).max
    dense = all(column.dtype.kind == "i" and column.min() >= 0 for column in columns)
    top = max(int(column.max()) for column in columns) if dense else unseen
    if top > min(4 * rows, unseen // 2):
        codes, distinct = number_values(np.column_stack(columns).reshape(-1))
        return codes.reshape(rows, -1), distinct
    # Small integers can index a table, which is several times as fast as hashing them.
    numbers = np.full(top + 1, unseen, dtype=np.int32)
    codes = np.empty((rows, len(columns)), dtype=np.int32)
    found, total = [], 0
    for start in range(0, rows, _BLOCK):
        cells = np.column_stack([column[start : start + _BLOCK] for column in columns]).ravel()
        block = numbers.take(cells)
        new = np.flatnonzero(block == unseen)
        values, places = cells[new], new.astype(np.int32)
        np.minimum.at(numbers, values, places)
        found.append(values[numbers[values] == places])
        numbers[found[-1]] = np.arange(total, total + len(found[-1]))
        total += len(found[-1])
        block[new] = numbers[values]
        codes[start : start + _BLOCK] = block.reshape(-1, len(columns))
    return codes, np.concatenate(found)
