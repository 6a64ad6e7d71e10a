"""What the values of a table say about its columns: nodes, a time, or a row number."""

import numpy as np

from ....tables.dates import are_times
from ....tables.values import NUMBER, as_numbers
from ...graph.arcs import sorted_distinct

MANY = 30
"""The rows from which chance no longer explains an overlap."""


def comes_before_nodes(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> bool | None:
    """Whether three columns are a time or a row number and then two nodes. None if unclear.

    Two columns of nodes share their values, and hardly ever hold the same one in a row.
    """
    alike = second.dtype == third.dtype and is_fractional(second) == is_fractional(third)
    if not alike:
        return False
    if _is_stamp(first, second) and not is_constant(third):
        return True
    early, late = overlap(first, second), overlap(second, third)
    if first.dtype == second.dtype == np.int64:
        verdict = not is_constant(third) and _among_integers(first, second, third, early, late)
        return None if verdict is False and _later_fit(first, second, third) else verdict
    if is_constant(third) or early > late / 4:
        return False
    if late > 0.2 and np.mean(second == third) < 0.1:
        return True
    repeats = ascends(first) and not (is_constant(first) or is_distinct(first))
    return None if late > 0 or (repeats and first.dtype != second.dtype) else False


def _among_integers(
    first: np.ndarray, second: np.ndarray, third: np.ndarray, early: float, late: float
) -> bool | None:
    """The same for integers, which may as well be two nodes and then a whole weight.

    `early` is the overlap of the first two columns, and `late` that of the last two.
    """
    rows, rising, counts = len(first), ascends(first), counts_rows(first)
    if np.mean(first == first[0]) > 0.7:  # a star
        return False
    if rows >= MANY and early > 0.1 and not counts and np.all(first > second):  # a lower triangle
        return False
    if loops := np.count_nonzero(second == third):
        share = loops / _chance_loops(second, third)
        return rows > 4 and _despite_loops(share, early, late, counts)
    if rising and _ticks(first) and not _ticks(second) and early <= late:
        return True
    early_loops = np.count_nonzero(first == second)
    if rows >= MANY:
        sizes = len(_distinct(second)), len(_distinct(third))
        balanced = max(sizes) <= 2 * min(sizes)
        if early < late / 4 and (late > 0.3 or (rising and balanced)):
            return True
        # As nodes, row numbers would make a tree, and a tree has about as many nodes as rows.
        if counts and late > 0.4 and len(_distinct(np.concatenate([second, third]))) <= rows / 2:
            return True
        # Chance would have put equal values in the last two, and has in the first two.
        if _chance_loops(second, third) > 5 and early_loops > _chance_loops(first, second) / 3 + 1:
            return True
    elif early == 0 and late >= 0.4 and rising and rows > 3 and len(_distinct(first)) > 2:
        return True if _spread(first, second) > 2 * _spread(second, third) else None
    if counts and _steps_by_one(second) and not _steps_by_one(third):  # a path with weights
        return False
    if counts:
        return None if (late >= 0.2 and rows > 3) or _steps_by_one(third) else False
    if early_loops > 1 and late >= 0.3 and rows >= 8:
        return None
    if rows < 8:
        ordinary = np.all(first < second) and simple_edges(first, second) == rows
        timed = rising and early < late / 2 and late >= 0.4 and len(_distinct(first)) > 2
        return None if timed and not ordinary else False
    return None if late >= 0.4 and (late > early * (1 if rising else 1.5)) else False


def _later_fit(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> bool:
    """Whether the last two of three columns of integers fit together better than the first two.

    Overlaps say little about a few rows, or about shuffled ones. These signs do not depend on
    the order of the rows, and are enough to ask, though not to decide.
    """
    rows = len(first)
    listed = is_constant(second) and first[0] <= 2 and _steps_by_one(first)  # the leaves of a star
    if rows < 2 or listed or np.any(second == third) or np.all(third <= 1):
        return False
    if _spread(first, second) > 4 * _spread(second, third):
        return True
    if second.max() < third.min() or third.max() < second.min():  # as with years
        return False
    # Many lists give the lower id first. A weight would be the greater only by chance.
    if np.all(second < third) and np.any(first > second):
        above = np.searchsorted(np.sort(second), third).mean() / rows
        if above**rows < 0.01:
            return True
    # Few steps or layers in the first column would make loops and repeats of a simple list.
    steps, *ids = (len(_distinct(column)) for column in (first, second, third))
    few = rows > 5 and 2 * steps <= min(ids)
    return few and simple_edges(first, second) < 0.8 * simple_edges(second, third)


def _spread(one: np.ndarray, other: np.ndarray) -> int:
    return max(int(one.max()), int(other.max())) - min(int(one.min()), int(other.min()))


def simple_edges(tails: np.ndarray, heads: np.ndarray) -> int:
    return len({(u, v) for u, v in zip(tails.tolist(), heads.tolist(), strict=True) if u != v})


def _despite_loops(share: float, early: float, late: float, counts: bool) -> bool | None:
    """The same if the last two columns have equal values: `share` of what chance would give."""
    if share < 0.1 and late > 0.3 and early < late / 4:
        return True
    return None if late > 0.3 and (early < late / 4 or (counts and share < 0.3)) else False


def stands_between_nodes(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> bool:
    """Whether the outer columns seem to hold the nodes, as in "Ann likes Bob" or "7 2009 12"."""
    if first.dtype != third.dtype or overlap(first, second) > 0 or overlap(second, third) > 0:
        return False
    if first.dtype == object and not NUMBER.fullmatch(third[0]):
        return overlap(first, third) > 0
    if first.dtype == np.int64 and is_fractional(second):
        return True
    shared = len(first) > 3 and overlap(first, third) > 0.3 and not np.any(first == third)
    return shared and not is_constant(second)  # else it is the hub of a star


def overlap(one: np.ndarray, other: np.ndarray) -> float:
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


def counts_rows(column: np.ndarray) -> bool:
    return (
        column.dtype != object and len(column) > 2 and column[0] in (0, 1) and _steps_by_one(column)
    )


def _steps_by_one(column: np.ndarray) -> bool:
    return column[-1] - column[0] == len(column) - 1 and bool(np.all(np.diff(column) == 1))


def ascends(column: np.ndarray) -> bool:
    return bool(np.all(np.diff(as_numbers(column)) >= 0))


def _ticks(column: np.ndarray) -> bool:
    """Whether integers lie on a grid, as those of a sensor that reports every 20 seconds."""
    steps = np.diff(_distinct(column))
    return len(steps) > 1 and np.gcd.reduce(steps) >= 5


def are_unix_times(column: np.ndarray, ids: np.ndarray) -> bool:
    """Whether a column holds the seconds or milliseconds since 1970, unlike the column of `ids`."""
    if column.dtype == object:
        return False
    low, high = column.min(), column.max()
    unix = any(6e8 * scale < low <= high < 2.2e9 * scale for scale in (1, 1000))
    return bool(unix and (ids.dtype == object or ids.max() < low / 10))


def _is_stamp(column: np.ndarray, ids: np.ndarray) -> bool:
    """Whether a column holds Unix times, dates or fractions, unlike the column of `ids`."""
    if column.dtype != object:
        return are_unix_times(column, ids)
    return (are_times(column) and not are_times(ids)) or (
        is_fractional(column) and not is_fractional(ids)
    )


def is_fractional(column: np.ndarray) -> bool:
    if column.dtype != object:
        return column.dtype.kind == "f"
    cells = column[:50]
    return all(map(NUMBER.fullmatch, cells)) and not all(map(str.isdecimal, cells))


def is_tie(column: np.ndarray) -> bool:
    """Whether a column has 0 and 1 alone, over many rows and in no order."""
    few = column.dtype != object and len(column) >= MANY and (column.min(), column.max()) == (0, 1)
    return few and not is_fractional(column) and not ascends(column)


def is_star(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two columns list the edges of one hub."""
    ways = (one, other), (other, one)
    return one.dtype == other.dtype and any(is_constant(a) and is_distinct(b) for a, b in ways)


def is_constant(column: np.ndarray) -> bool:
    return bool(np.all(column == column[0]))


def is_distinct(column: np.ndarray) -> bool:
    return len(set(column[:2000].tolist())) == len(column[:2000])
