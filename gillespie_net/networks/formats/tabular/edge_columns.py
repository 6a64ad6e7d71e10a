"""Which columns of a table hold the two nodes, and which one the time."""

from typing import NamedTuple

import numpy as np

from ...._support.checks import InputError
from ....tables.column_names import (
    ROW_WORDS,
    end_columns,
    is_attribute,
    is_generic,
    is_time,
    lone_end,
    partner,
    words,
)
from ....tables.table import Table, find_column
from ..options import Source
from .column_values import (
    MANY,
    comes_before_nodes,
    counts_rows,
    is_constant,
    is_distinct,
    overlap,
    stands_between_nodes,
)

_SAMPLE = 50_000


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
    if header and len(free) > 2 and counts_rows(table.columns[free[0]]):
        numbered = ROW_WORDS.issuperset(word for word in words(header[free[0]]) if word != "0")
        if numbered and overlap(*(table.columns[k][::step] for k in free[1:3])) > 0:
            free.pop(0)
    while header and len(free) > 2 and is_time(header[free[0]]):
        stamp = free.pop(0)
        time = stamp if time is None else time
    if len(free) < 2:
        raise InputError("Beside the time there is one column, and an edge needs two.")
    sample = [table.columns[k][::step] for k in free[:4]]

    if time is None and len(free) > 2:
        numbered = counts_rows(table.columns[free[0]])
        if len(free) > 3 and comes_before_nodes(*sample[1:]):
            if numbered:
                return Columns(free[2], free[3], free[1])
            if overlap(*sample[:2]) < overlap(*sample[2:]) / 4:
                raise _unclear(free[:2], free[2:4])
        before = comes_before_nodes(*sample[:3])
        if before or (before is None and "tij" in source.name.lower()):
            timed = not numbered and not is_constant(sample[0])
            return Columns(free[1], free[2], free[0] if timed else None)
        if before is None:
            raise _unclear(free[:2], free[1:3])
    if len(free) > 2 and not source.options.bipartite and stands_between_nodes(*sample[:3]):
        raise InputError(
            "Its second column could be a node, or stand between the two nodes. "
            f"Give {_as_options(free[0], free[2])} or {_as_options(*free[:2])}."
        )
    _refuse_other_tables(sample, free, header, source)
    if header and not is_generic(header):
        _refuse_half_pairs(header, free[:2])
    return Columns(free[0], free[1], time)


def _unclear(first: list[int], later: list[int]) -> InputError:
    one, other = _as_options(*first), _as_options(*later)
    return InputError(
        "The nodes could be in its first columns, or come after a time or a row number. "
        f"Give {one} or {other}; or format='adjacency-list' if rows list a node's neighbours."
    )


def _as_options(source: int, target: int) -> str:
    return f"source={source + 1}, target={target + 1}"


def _refuse_half_pairs(header: list[str], chosen: list[int]) -> None:
    """Stop at a column such as "dog_1" that would be paired with another than "dog_2"."""
    for k in chosen:
        other = partner(header, k)
        if other is not None and other not in chosen:
            raise InputError(
                f"The columns {header[k]!r} and {header[other]!r} seem to belong together. "
                f"Give {_as_options(k, other)} if they hold the nodes, or {_as_options(*chosen)}."
            )


def _refuse_other_tables(
    sample: list[np.ndarray], free: list[int], header: list[str] | None, source: Source
) -> None:
    """Stop at a table with a row per node, which would read as a plausible but wrong network."""
    if source.options.format or source.options.bipartite or not is_distinct(sample[0]):
        return
    anyway = f"If each row is an edge, give {_as_options(*free[:2])}."
    described = header and is_attribute(header[free[1]]) and overlap(*sample[:2]) == 0
    if described or _is_node_table(*sample[:2]):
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
    if len(first) < 10 or not is_distinct(first) or overlap(first, second) > 0:
        return False
    groups = len(set(second.tolist()))
    return first.dtype != second.dtype or (counts_rows(first) and groups == len(first) >= MANY)
