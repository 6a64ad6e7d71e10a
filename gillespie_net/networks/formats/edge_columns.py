"""Which columns of a table hold the two nodes, and which one the time."""

import re
from typing import NamedTuple

import numpy as np

from ..._checks import InputError
from .._arcs import sorted_distinct
from .column_names import ROW_WORDS, end_columns, is_generic, is_time, lone_end, words
from .records import find_column
from .source import Source
from .table import Table
from .values import NUMBER, as_numbers

_SAMPLE = 50_000
_MANY = 30  # rows from which chance no longer explains an overlap
_STAMP = re.compile(r"\d{1,4}[-/.:]\d\d?[-/.:]\d|\d\d?:\d\d")


class Columns(NamedTuple):
    """Positions of columns, from 0."""

    source: int
    target: int
    time: int | None = None


def choose_columns(table: Table, source: Source, *, first_two: bool = False) -> Columns:
    """The columns that the options name, else the header, else the content."""
    options, names = source.options, table.names
    if len(names) < 2:
        raise InputError(
            f"Line {table.line(0)} has one cell, and an edge needs two. This is no known network "
            "format, or its separator is unusual: give that, as in separator=':'."
        )

    def find(option: str) -> int:
        return names.index(find_column(option, getattr(options, option), names, names))

    header = None if table.header is None or is_generic(table.header) else table.header
    if options.source is not None:
        found = Columns(find("source"), find("target"))
    elif header and (ends := end_columns(header)):
        found = Columns(*ends)
    elif header and (lone := lone_end(header)):
        raise InputError(
            f"The header has {lone!r} but not the other end of an edge. Name the columns of the "
            f"nodes with source= and target=, from {', '.join(map(repr, names[:12]))}."
        )
    elif first_two:
        found = Columns(0, 1)
    else:
        found = _by_content(table, source, find("time") if options.time is not None else None)
    if options.time is not None:
        found = found._replace(time=find("time"))
    elif found.time is None and header:
        stamps = (k for k, name in enumerate(header) if is_time(name) and k not in found)
        found = found._replace(time=next(stamps, None))
    if found.source == found.target or found.time in found[:2]:
        raise InputError("source=, target= and time= have to be different columns.")
    return found


def _by_content(table: Table, source: Source, time: int | None) -> Columns:
    header, step = table.header, table.rows // _SAMPLE + 1
    free = [k for k in range(len(table.columns)) if k != time]
    if header and len(free) > 2 and not header[free[0]]:
        free.pop(0)  # row names
    if header and len(free) > 2 and _counts_rows(table.columns[free[0]]):
        numbered = ROW_WORDS.issuperset(word for word in words(header[free[0]]) if word != "0")
        if numbered and _overlap(*(table.columns[k][::step] for k in free[1:3])) > 0:
            free.pop(0)
    while header and len(free) > 2 and is_time(header[free[0]]):
        stamp = free.pop(0)
        time = stamp if time is None else time
    if len(free) < 2:
        raise InputError("Beside the time there is one column, and an edge needs two.")
    sample = [table.columns[k][::step] for k in free[:4]]

    if time is None and len(free) > 2:
        numbered = _counts_rows(table.columns[free[0]])
        if len(free) > 3 and _comes_before_nodes(*sample[1:]):
            if numbered:
                return Columns(free[2], free[3], free[1])
            if _overlap(*sample[:2]) < _overlap(*sample[2:]) / 4:
                raise _unclear(free[:2], free[2:4])
        before = _comes_before_nodes(*sample[:3])
        if before or (before is None and "tij" in source.name.lower()):
            timed = not numbered and not _is_constant(sample[0])
            return Columns(free[1], free[2], free[0] if timed else None)
        if before is None:
            raise _unclear(free[:2], free[1:3])
    _refuse_other_tables(sample, free, source)
    return Columns(free[0], free[1], time)


def _unclear(first: list[int], later: list[int]) -> InputError:
    one, other = (f"source={pair[0] + 1}, target={pair[1] + 1}" for pair in (first, later))
    return InputError(
        "The nodes could be in its first columns, or come after a time or a row number. "
        f"Give {one} or {other}; or format='adjacency-list' if rows list a node's neighbours."
    )


def _comes_before_nodes(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> bool | None:
    """Whether three columns are a time or a row number and then two nodes. None if unclear.

    Two columns of nodes share their values, and hardly ever hold the same one in a row.
    """
    alike = second.dtype == third.dtype and _is_fractional(second) == _is_fractional(third)
    if not alike or _is_constant(third):
        return False
    if _is_stamp(first) and not _is_stamp(second):
        return True
    early, late = _overlap(first, second), _overlap(second, third)
    if first.dtype == second.dtype == np.int64:
        return _among_integers(first, second, third, early, late)
    if early > late / 4:
        return False
    if late > 0.2 and np.mean(second == third) < 0.1:
        return True
    repeats = _ascends(first) and not (_is_constant(first) or _is_distinct(first))
    return None if late > 0 or (repeats and first.dtype != second.dtype) else False


def _among_integers(
    first: np.ndarray, second: np.ndarray, third: np.ndarray, early: float, late: float
) -> bool | None:
    """The same for integers, which may as well be two nodes and then a whole weight.

    `early` is the overlap of the first two columns, and `late` that of the last two.
    """
    rows, ascends, counts = len(first), _ascends(first), _counts_rows(first)
    if np.mean(first == first[0]) > 0.7:  # a star
        return False
    if loops := np.count_nonzero(second == third):
        return _despite_loops(loops / _chance_loops(second, third), early, late, counts)
    if ascends and _ticks(first) and not _ticks(second) and early <= late:
        return True
    early_loops = np.count_nonzero(first == second)
    if rows >= _MANY:
        sizes = len(_distinct(second)), len(_distinct(third))
        balanced = max(sizes) <= 2 * min(sizes)
        if early < late / 4 and (late > 0.3 or (ascends and balanced)):
            return True
        # Chance would have put equal values in the last two, and has in the first two.
        if _chance_loops(second, third) > 5 and early_loops > _chance_loops(first, second) / 3 + 1:
            return True
    elif early == 0 and late >= 0.4 and ascends and rows > 3 and len(_distinct(first)) > 2:
        return True
    if counts and _steps_by_one(second) and not _steps_by_one(third):  # a path with weights
        return False
    if counts:
        return None if (late >= 0.2 and rows > 3) or _steps_by_one(third) else False
    if early_loops > 1 and late >= 0.3 and rows >= 8:
        return None
    if rows < 8:
        return (
            None if ascends and early < late / 2 and late >= 0.4 and len(set(first)) > 2 else False
        )
    return None if late >= 0.4 and (late > early * (1 if ascends else 1.5)) else False


def _despite_loops(share: float, early: float, late: float, counts: bool) -> bool | None:
    """The same if the last two columns have equal values: `share` of what chance would give."""
    if share < 0.1 and late > 0.3 and early < late / 4:
        return True
    return None if late > 0.3 and (early < late / 4 or (counts and share < 0.3)) else False


def _refuse_other_tables(sample: list[np.ndarray], free: list[int], source: Source) -> None:
    """Stop at a table with a row per node, which would read as a plausible but wrong network."""
    if source.options.format or source.options.bipartite or not _is_distinct(sample[0]):
        return
    anyway = f"If each row is an edge, give source={free[0] + 1}, target={free[1] + 1}."
    if _is_node_table(*sample[:2]):
        raise InputError(
            "It looks like a table of nodes, not of edges: its first column never repeats, and "
            f"shares nothing with the second. Join it to a network with nodes=. {anyway}"
        )
    if len(sample) > 2 and sample[0].dtype == object and len(sample[0]) > 3:
        nodes = set(map(str, [*sample[0], *sample[1]]))
        third = set(map(str, sample[2])) - {""}
        if len(third) > 1 and len(third & nodes) > len(third) / 2:
            raise InputError(
                "Its third column holds nodes too. If each row lists a node and its neighbours, "
                f"give format='adjacency-list'. {anyway}"
            )


def _is_node_table(first: np.ndarray, second: np.ndarray) -> bool:
    if len(first) < 10 or not _is_distinct(first) or _overlap(first, second) > 0:
        return False
    groups = len(set(second.tolist()))
    return first.dtype != second.dtype or (_counts_rows(first) and groups == len(first) >= _MANY)


def _overlap(one: np.ndarray, other: np.ndarray) -> float:
    """The share of all their values that two columns have in common."""
    if one.dtype == object or other.dtype == object:
        these, those = set(map(str, one)), set(map(str, other))
        return len(these & those) / len(these | those)
    union = len(_distinct(np.concatenate([one, other])))
    return (len(_distinct(one)) + len(_distinct(other)) - union) / union


def _distinct(column: np.ndarray) -> np.ndarray:
    return sorted_distinct(column.copy())  # np.unique is many times slower


def _chance_loops(one: np.ndarray, other: np.ndarray) -> float:
    """How many rows would have the same value twice if the two columns were unrelated."""
    (these, counts), (those, others) = (np.unique(c, return_counts=True) for c in (one, other))
    _, here, there = np.intersect1d(these, those, assume_unique=True, return_indices=True)
    return float(counts[here] @ others[there]) / len(one)


def _counts_rows(column: np.ndarray) -> bool:
    return (
        column.dtype != object and len(column) > 2 and column[0] in (0, 1) and _steps_by_one(column)
    )


def _steps_by_one(column: np.ndarray) -> bool:
    return column[-1] - column[0] == len(column) - 1 and bool(np.all(np.diff(column) == 1))


def _ascends(column: np.ndarray) -> bool:
    return bool(np.all(np.diff(as_numbers(column)) >= 0))


def _ticks(column: np.ndarray) -> bool:
    """Whether integers lie on a grid, as those of a sensor that reports every 20 seconds."""
    steps = np.diff(_distinct(column))
    return len(steps) > 1 and np.gcd.reduce(steps) >= 5


def _is_stamp(column: np.ndarray) -> bool:
    if column.dtype != object:
        return bool(9e8 < column.min() <= column.max() < 1.1 * column.min()) and _ascends(column)
    dates = all(_STAMP.match(cell) and cell.count(".") < 3 for cell in column[:50])
    return dates or (_is_fractional(column) and _ascends(column))


def _is_fractional(column: np.ndarray) -> bool:
    if column.dtype != object:
        return column.dtype.kind == "f"
    cells = column[:50]
    return all(map(NUMBER.fullmatch, cells)) and not all(map(str.isdecimal, cells))


def _is_constant(column: np.ndarray) -> bool:
    return bool(np.all(column == column[0]))


def _is_distinct(column: np.ndarray) -> bool:
    return len(set(column[:2000].tolist())) == len(column[:2000])
