"""Tables that list every pair of nodes, with a column that says which pairs are tied."""

import numpy as np

from ...._support.checks import InputError
from ....tables.values import as_numbers, map_values
from ..options import Source
from ..records import Records
from ..weights import weight_column
from .column_values import counts_rows

_ANSWERS = dict.fromkeys(("true", "yes", "t", "y"), "1")
_ANSWERS |= dict.fromkeys(("false", "no", "f", "n"), "0")


def keep_ties(records: Records, source: Source) -> None:
    """Drop the rows that say that there is no tie."""
    wanted = source.options.tie
    if wanted is False:
        return
    if wanted is None or wanted is True:
        name = _tie_column(records, source, asked=wanted is True)
        if name is None:
            return
    else:
        name = records.column("tie", wanted)
    records.data[name] = _with_digits(records.data[name])
    loops = records.ends[:, 0] == records.ends[:, 1]  # the diagonal is often left empty
    records.data[name] = np.where(
        loops & np.isnan(as_numbers(records.data[name])), 0, records.data[name]
    )
    tied = records.numbers(name) != 0
    source.note(f"Rows dropped because {name!r} is 0, which means no tie: {np.sum(~tied):,}.")
    records.keep(tied)


def _with_digits(column: np.ndarray) -> np.ndarray:
    if column.dtype != object:
        return column
    return map_values(lambda cell: _ANSWERS.get(str(cell).lower(), cell), column)


def _tie_column(records: Records, source: Source, *, asked: bool) -> str | None:
    if not records.data and not asked:
        return None
    coverage = "all" if asked else _coverage(records)
    if coverage is None:
        _warn_of_zeros(records, source)
        return None
    proper = records.ends[:, 0] != records.ends[:, 1]
    values = {name: as_numbers(_with_digits(cells))[proper] for name, cells in records.data.items()}
    with_zeros = [name for name, column in values.items() if np.any(column == 0)]
    with_zeros = [name for name in with_zeros if not counts_rows(records.data[name])]
    binary = [
        name
        for name in with_zeros
        if np.all(np.isin(values[name], (0, 1)) | np.isnan(values[name]))
    ]
    if asked and len(binary) != 1:
        raise InputError(f"tie=True finds {len(binary)} columns of 0 and 1. Give a column's name.")
    if not with_zeros:
        if coverage == "all" and len(records.ends) > 6:
            source.note("It lists all pairs, and no column marks any of them as not tied.")
        return None
    if coverage == "some":
        if not binary:
            return None
        raise InputError(
            f"It lists many pairs, but not all, and {binary[0]!r} is 0 or 1. A table of all pairs "
            f"may be cut off after line {source.last_line}. If it is whole, give "
            f"tie={binary[0]!r} to keep the rows with 1, or tie=False to keep every row."
        )
    if len(binary) == 1:
        return binary[0]
    if (weight := weight_column(records, source.options.weight)) in with_zeros:
        return weight
    if len(records.ends) < 6:  # any triangle lists all pairs
        return None
    if len(with_zeros) == 1 and np.mean(values[with_zeros[0]] == 0) > 0.5:
        return with_zeros[0]  # a strength, which is 0 for most pairs
    raise InputError(
        f"It lists all pairs, and some have a 0 in {' or '.join(map(repr, with_zeros[:8]))}. Give "
        f"tie={(binary or with_zeros)[0]!r} if 0 there means no tie, or tie=False to keep them."
    )


def _warn_of_zeros(records: Records, source: Source) -> None:
    """In a table of some pairs, a lone column of 0 and 1 may be the tie, or a kind of tie."""
    if records.stamp is not None or source.options.weight or source.options.layer:
        return
    firsts = {name: _with_digits(cells[:10_000]) for name, cells in records.data.items()}
    binary = [
        name
        for name, c in firsts.items()
        if set(as_numbers(c[:50]).tolist()) <= {0, 1} and set(as_numbers(c).tolist()) == {0, 1}
    ]
    if len(binary) == 1:
        source.warn(
            f"{binary[0]!r} is 0 or 1, and every row was read as an edge. Give "
            f"tie={binary[0]!r} if 0 means that there is no tie, or tie=False."
        )


def _coverage(records: Records) -> str | None:
    """Whether the table lists "all" pairs, or "some" as if it had set out to, or neither."""
    n, (tails, heads) = len(records.names), records.ends.astype(np.int64).T
    rows = np.bincount(tails)
    senders, receivers = np.count_nonzero(rows), np.count_nonzero(np.bincount(heads))
    if records.stamp is not None or rows.max() < receivers - 1:
        return None
    keys = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    pairs = len(np.unique(keys[tails != heads]))
    arcs = len(np.unique((tails * n + heads)[tails != heads]))
    if senders + receivers == n and senders > 1:
        if pairs == senders * receivers:
            return "all"
    elif pairs == n * (n - 1) // 2 and arcs in (pairs, 2 * pairs):
        return "all"
    full = senders > 1 and np.sort(rows)[-2] >= receivers - 2
    return "some" if receivers > 5 and (full or arcs > n * (n - 1) / 2) else None
