"""Case counts and line lists, as a table of counts by time."""

# ruff: noqa: RUF009 (`option` makes a field)

from __future__ import annotations

import numbers
import os
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._support import checks
from .._support.checks import InputError
from .._support.files import as_path
from .._support.limits import check_limit
from .column_names import words
from .dates import DAY, are_compact_dates, are_times, length_of, read_times
from .options import COLUMN, FLAG, Column, TableOptions, is_column, option
from .source import naming, open_source, shown
from .table import find_column, table_of
from .values import MISSING, as_numbers, objects

if TYPE_CHECKING:
    import pandas as pd

Cases: TypeAlias = "pd.DataFrame | pd.Series | str | os.PathLike[str]"

ONSETS = "onsets"

_GAPS = MISSING | {"-", "--", "–", "—", ".", "..", "?", "nat", "n.a.", "missing", "unknown"}
_TIME_WORDS = {"t", "time", "date", "day", "week", "month", "year", "hour", "step", "epiweek"}
_ONSET_WORDS = {"onset", "onsets", "symptom", "symptoms", "rash", "prodrome"}
_COUNT_WORDS = {"cases", "count", "counts", "n", "incidence", "deaths", "freq", "total", "new"}
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|all)\b")
_LABEL = re.compile(r"(?i)^(week|wk|w|day|d|month)\.?\s*(?=\d+$)")
_ZONE = re.compile(r"(\d:\d\d(\.\d+)?)\s*(Z|UTC|[+-]\d\d:?\d\d)$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_SPREADSHEET_1970 = 25_569  # the number that a spreadsheet has for that year's first day
_ANY = (lambda value: True, "")


@dataclass(frozen=True)
class CaseOptions(TableOptions):
    """`read_cases` describes each option."""

    time: Column | None = option(is_column, COLUMN)
    onset: Column | None = option(is_column, COLUMN)
    start: Any = option(*_ANY)
    end: Any = option(*_ANY)
    unit: Any = option(*_ANY)
    tick: Any = option(*_ANY)
    every: Any = option(*_ANY)
    day_first: bool | None = option(*FLAG)

    def headings(self) -> list[Any]:
        return [self.time, self.onset]


class _Cells(NamedTuple):
    columns: dict[str, np.ndarray]
    place: Callable[[int], str]
    times: str | None = None  # the column that is the index of a DataFrame, if that was set


def read_cases(
    source: Cases,
    *,
    start: Any = None,
    unit: Any = None,
    time: Column | None = None,
    onset: Column | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read case counts or a line list, as a table of counts that is indexed by time.

    The file may be CSV, TSV or xlsx, as for `read_network`. An empty cell or `NA` becomes NaN. A
    line list has a row per case. It becomes the column `onsets`, with a row for each day.

    Args:
        source: A file, or a DataFrame.
        start: The date of time 0, which dates need. If the times are numbers, the one that is 0.
        unit: The model's unit of time, such as `"1W"`. For dates it is a day by default.
        time: The column of the times. By default it is found by its name and its cells.
        onset: The column of a line list that is to be counted.
        **options: `tick` is what 1 stands for in times that are numbers, such as `"1W"`. A line
            list is counted in intervals of `every`, in the model's unit, up to the date `end`; by
            default that is the last onset. `day_first`, `separator`, `decimal`, `encoding`,
            `comment`, `header` and `part` are as in `read_contacts`.
    """
    named = {"start": start, "unit": unit, "time": time, "onset": onset}
    table = counts_in(source, named | options, None)[0]
    if table.empty:
        raise InputError("There is no column of counts. If each row is one case, give onset=.")
    return table


def counts_in(
    source: Cases, given: dict[str, Any], is_wanted: Callable[[str], bool] | None
) -> tuple[pd.DataFrame, list[str]]:
    """The wanted columns, by default all that hold numbers, and the names of the other ones."""
    options = CaseOptions.of(given)
    if not isinstance(source, str | os.PathLike):
        return _counts(_of_frame(source), options, is_wanted)
    with naming(path := as_path(source)):
        table = table_of(open_source(path, options, sheets="case|count|data|line"))
        columns = dict(zip(table.names, table.columns, strict=True))
        return _counts(_Cells(columns, lambda row: f"Line {table.line(row)}"), options, is_wanted)


def _of_frame(frame: Any) -> _Cells:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame | pd.Series) or frame.empty:
        raise InputError(
            f"The data {checks.brief(frame)} are no table of counts. Give a file, or a DataFrame "
            "with a row for each time, as in pd.DataFrame({'I': [3, 8]}, index=[1, 2])."
        )
    frame = pd.DataFrame(frame).rename(columns=str)
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1 or frame.columns.has_duplicates:
        raise InputError("The data need one level of times, and one name for each column.")
    index = "index" if frame.index.name in (None, *frame) else str(frame.index.name)
    is_set = frame.index.name is not None or frame.index.dtype.kind != "i"
    columns = {}
    for name, x in [*frame.items(), (index, frame.index)]:
        x = x.to_timestamp() if isinstance(x, pd.PeriodIndex) else x
        is_plain = isinstance(x.dtype, np.dtype) and x.dtype.kind in "iuf"
        columns[str(name)] = x.to_numpy() if is_plain else objects([str(cell) for cell in x])
    is_timed = any(_is_time(name) or _are_dates(name, columns[name]) for name in frame)
    return _Cells(columns, lambda row: f"Row {row + 1}", index if is_set or not is_timed else None)


def _counts(
    cells: _Cells, options: CaseOptions, is_wanted: Callable[[str], bool] | None
) -> tuple[pd.DataFrame, list[str]]:
    import pandas as pd

    cells = _with_one_date(_without_footer(cells))
    columns, place, _ = cells
    if onsets := _onset_columns(cells, options, is_wanted):
        return _incidence(cells, onsets, options), []
    for name in {"every", "end"} & options.given().keys():
        raise InputError(f"{name}= is for a line list. Name its column of dates with onset=.")
    time = _time_column(cells, options, is_wanted)
    others = [name for name, x in columns.items() if name != time and not _is_time(name)]
    numeric = [name for name in others if _are_numbers(columns[name]) and name != "index"]
    numeric = [name for name in numeric if not _numbers_the_rows(name, columns[name])]
    names = [name for name in columns if name != time and is_wanted(name)] if is_wanted else numeric
    counts = {
        name: _numbers(name, _ungrouped(columns[name], options), place, options) for name in names
    }
    times = _times(time, columns[time], place, options)
    table = pd.DataFrame(counts, pd.Index(times, name="time"))
    for name, values in counts.items():
        for row in np.flatnonzero(values < 0)[:1]:
            raise InputError(
                f"{place(row)}: the count {values[row]:g} of {name!r} is negative. "
                "Leave the cell empty if it is not known."
            )
    for row in np.flatnonzero(np.isnan(times) & table.notna().any(axis=1))[:1]:
        raise InputError(f"{place(row)} has counts and no {time!r}. Fill it in, or drop the row.")
    for row in np.flatnonzero(table.index.duplicated() & ~np.isnan(times))[:1]:
        raise InputError(
            f"{place(row)}: {time!r} is {shown(columns[time][row])} for the second time. Give one "
            f"row for each time or, if each row is one case, onset={time!r}."
        )
    table, steps = table[~np.isnan(times)], np.diff(times[~np.isnan(times)])
    if "week" in words(time) and (steps < -40).any() and (steps > 0).any():
        raise InputError(f"The weeks in {time!r} start again. Add a column 'year', or give dates.")
    return table.sort_index(), [name for name in numeric if name not in names]


def _is_gap(column: np.ndarray) -> np.ndarray:
    return np.array([str(cell).strip().lower() in _GAPS for cell in column], bool)


def _is_time(name: str) -> bool:
    parts = [word if word in _TIME_WORDS else word.removesuffix("s") for word in words(name)]
    is_count = not {"case", "count", "death", "new", "per"}.isdisjoint(parts)
    return name != "T" and not is_count and not _TIME_WORDS.isdisjoint(parts)


def _are_numbers(column: np.ndarray) -> bool:
    present = column[~_is_gap(column)]
    return len(present) > 0 and np.isfinite(as_numbers(present)).mean() >= 0.5


def _are_dates(name: str, column: np.ndarray) -> bool:
    present = column[~_is_gap(column)]
    if column.dtype != object:
        return _is_time(name) and are_compact_dates(column)
    return 2 * sum(are_times([cell]) for cell in present[:50]) >= max(len(present[:50]), 1)


def _numbers_the_rows(name: str, column: np.ndarray) -> bool:
    is_unnamed = re.fullmatch(r"(?i)column_1|unnamed.*|no\.?|nr\.?|#|id|row|x", name)
    return bool(is_unnamed and (np.diff(as_numbers(column)) == 1).all())


def _without_footer(cells: _Cells) -> _Cells:
    """Without the total, and the remarks, that may stand below a table."""
    columns, end = list(cells.columns.values()), len(next(iter(cells.columns.values())))
    while end > 1 and len(columns) > 1:
        row = [text for column in columns if (text := str(column[end - 1]).strip())]
        is_remark = len(row) == 1 and re.match(r"\W*[^\W\d]{2}", row[0]) and not are_times(row)
        if row and not (_TOTAL.match(row[0]) or (is_remark and not _LABEL.match(row[0]))):
            break
        end -= 1
    return cells._replace(columns={name: x[:end] for name, x in cells.columns.items()})


def _with_one_date(cells: _Cells) -> _Cells:
    """Columns for the year and the week, or the year, month and day, as one of dates."""
    named = {
        "".join(words(name)).removeprefix("iso").removeprefix("epi"): name for name in cells.columns
    }
    for parts, form in (
        (("year", "month", "day"), "{:04.0f}-{:02.0f}-{:02.0f}"),
        (("year", "week"), "{:04.0f}-W{:02.0f}"),
        (("year", "month"), "{:04.0f}-{:02.0f}-01"),
    ):
        if named.keys() >= set(parts) and not any(_are_dates(*x) for x in cells.columns.items()):
            rows = np.column_stack([as_numbers(cells.columns[named[part]]) for part in parts])
            dates = objects([form.format(*row) if row.any() else "" for row in np.nan_to_num(rows)])
            return cells._replace(columns={"date": dates} | cells.columns)
    return cells


def _found(option: str, wanted: Column, cells: _Cells) -> str:
    return find_column(option, wanted, list(cells.columns), list(cells.columns))


def _time_column(cells: _Cells, options: CaseOptions, is_wanted: Any) -> str:
    if options.time is not None or cells.times:
        return _found("time", options.time or str(cells.times), cells)
    columns = {k: x for k, x in cells.columns.items() if not (is_wanted and is_wanted(k))}
    dates = [name for name, column in columns.items() if _are_dates(name, column)]
    named = [name for name in columns if _is_time(name) and name not in dates]
    wants_dates = not isinstance(options.start, numbers.Real | None)
    found = (dates or named) if wants_dates else (named or dates)
    if len(found) == 1:
        return found[0]
    first = next((k for k, x in columns.items() if not _numbers_the_rows(k, x)), "")
    is_first = first in list(cells.columns)[:2] and len(cells.columns) > 1
    if not found and is_first and (np.diff(as_numbers(columns[first])) > 0).all():
        return first
    choices = ", ".join(map(repr, found or cells.columns))
    raise InputError(f"It is not clear which column has the times. Give time= one of {choices}.")


def _onset_columns(cells: _Cells, options: CaseOptions, is_wanted: Any) -> dict[str, str]:
    """If the table is a line list, the columns to count, by the name that each count gets."""
    wanted = [name for name in cells.columns if is_wanted and is_wanted(name)]
    if options.onset is not None:
        name = _found("onset", options.onset, cells)
        return {name if name in wanted else ONSETS: name}
    dates = [name for name, column in cells.columns.items() if _are_dates(name, column)]
    if wanted or options.time is not None:
        return {name: name for name in wanted if name in dates}
    if any(not _COUNT_WORDS.isdisjoint(words(name)) for name in cells.columns):
        return {}
    timed = [name for name in cells.columns if name in dates or _is_time(name)]
    found = [name for name in timed if not _ONSET_WORDS.isdisjoint(words(name))]
    if len(found) > 1:
        choices = " or ".join(f"onset={name!r}" for name in found)
        raise InputError(f"This line list has several dates for each case. Give {choices}.")
    if len(others := [name for name in cells.columns if name != "index"]) == 1:
        return {ONSETS: others[0]} if others[0] in dates + found else {}
    # Counts by the date of onset have one row for each date, and no names of cases.
    has_ids = any(not {"id", "name", "case", "patient"}.isdisjoint(words(x)) for x in others)
    repeats = found and len(set(cells.columns[found[0]])) < len(cells.columns[found[0]])
    return {ONSETS: found[0]} if found and (has_ids or repeats) else {}


def _incidence(cells: _Cells, onsets: dict[str, str], options: CaseOptions) -> pd.DataFrame:
    import pandas as pd

    every = checks.number("every", 1 if options.every is None else options.every, positive=True)
    steps = {}
    for label, name in onsets.items():
        times = _times(name, cells.columns[name], cells.place, options)
        if (gaps := np.isnan(times)).any():
            message = (
                f"{gaps.sum()} of the {len(times)} rows have no {name!r}, and are not counted."
            )
            warnings.warn(message, stacklevel=5)
        steps[label] = np.ceil(times[~gaps] / every - 1e-9)
    last = max(found.max(initial=0) for found in steps.values())
    if options.end is not None:
        end = _times("end", objects([str(options.end)]), lambda row: "end=", options)
        last = np.floor(end[0] / every + 1e-9)
    check_limit("events", last, "the number of intervals up to the last onset")
    counts = {
        label: np.bincount(found[found <= last].astype(int), minlength=int(last) + 1)
        for label, found in steps.items()
    }
    return pd.DataFrame(counts, pd.Index(every * np.arange(last + 1), name="time"), dtype=float)


def _ungrouped(column: np.ndarray, options: CaseOptions) -> np.ndarray:
    """Counts are whole, so 1,200 and 1.200 among plain integers are both 1200."""
    marked = [str(cell) for cell in column[~_is_gap(column)] if not str(cell).isdecimal()]
    has_plain = len(marked) < (~_is_gap(column)).sum()
    if options.decimal or not (marked and has_plain and all(map(_GROUPED.fullmatch, marked))):
        return column
    return objects([re.sub("[.,]", "", x) if _GROUPED.fullmatch(x) else x for x in column])


def _numbers(
    name: str, column: np.ndarray, place: Callable[[int], str], options: CaseOptions
) -> np.ndarray:
    gaps = _is_gap(column)
    values = as_numbers(column, options.decimal, name)
    for row in np.flatnonzero(~gaps & ~np.isfinite(values))[:1]:
        raise InputError(
            f"{place(row)}: {shown(column[row])} in {name!r} is not a number. "
            "Write one, or leave the cell empty if it is not known."
        )
    return values


def _times(
    name: str, column: np.ndarray, place: Callable[[int], str], options: CaseOptions
) -> np.ndarray:
    """A column of dates or numbers, as times of the model."""
    start, unit = options.start, length_of("unit", options.unit or "1D")
    if not unit:
        raise InputError(f"unit={options.unit!r} takes no time. Give one such as '1D'.")
    if len(column) and re.fullmatch(r"\d+ days( [\d:.]+)?", str(column[0])):
        times = read_times(column, place).seconds / float(unit)
    elif _are_dates(name, column) or not isinstance(start, numbers.Real | None):
        if start is None or options.tick is not None:
            raise InputError(
                f"{name!r} has dates, such as {shown(column[0])}. Give the date of time 0, when "
                f"the first cases start, as in start='2020-03-01'{', and no tick=' * bool(start)}."
            )
        times = (_seconds(name, column, place, options) - _start(options)) / float(unit)
    else:
        if options.unit is not None and options.tick is None:
            raise InputError(
                f"The times in {name!r} are numbers, and are taken to be in the model's unit. "
                "Leave unit= out, or say what 1 stands for in them, as in tick='1W'."
            )
        if column.dtype == object:
            column = objects([_LABEL.sub("", cell) for cell in column])
        tick = length_of("tick", options.tick) if options.tick is not None else unit
        times = (_numbers(name, column, place, options) - (start or 0)) * float(tick / unit)
    for row in np.flatnonzero(times < 0)[:1]:
        raise InputError(
            f"{place(row)}: {shown(column[row])} is before time 0"
            f"{'' if start is None else f', which is start={start}'}. "
            "Give an earlier start=, or drop the earlier rows."
        )
    return times


def _seconds(
    name: str, column: np.ndarray, place: Callable[[int], str], options: CaseOptions
) -> np.ndarray:
    """Since 1970. Counts are of local days, so a time zone plays no part."""
    if _are_numbers(column):
        days = _numbers(name, column, place, options)
        if 10_000 < np.nanmin(days) <= np.nanmax(days) < 80_000:
            return (days - _SPREADSHEET_1970) * DAY
        if not are_compact_dates(days[~np.isnan(days)].astype(int)):
            raise InputError(
                f"start={options.start} is a date, but {name!r} has numbers. Leave start= out, "
                "or give it the number that is time 0."
            )
        column = objects([f"{day:.0f}" for day in days])
    texts = [
        "" if gap else _ZONE.sub(r"\1", str(x))
        for x, gap in zip(column, _is_gap(column), strict=True)
    ]
    return read_times(texts, place, day_first=options.day_first).seconds


def _start(options: CaseOptions) -> float:
    text = _ZONE.sub(r"\1", str(options.start))
    found = read_times([text], lambda row: "start=", day_first=options.day_first)
    if not found.dated:
        raise InputError(f"start={text!r} is not a date. Give one such as '2020-03-01'.")
    return float(found.seconds[0])
