"""Which columns of a table hold the two nodes, and which one the time.

The options decide, else a usual header, else the content. `doubts.py` then checks the choice.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...._support.checks import InputError
from ....tables.column_names import (
    ROW_WORDS,
    WEIGHT_NAMES,
    end_columns,
    is_generic,
    is_time,
    lone_end,
    named_alike,
    partner,
    time_columns,
    time_role,
    words,
)
from ....tables.dates import are_times
from ....tables.table import Table, find_column
from ....tables.values import as_numbers
from ..options import ContactOptions, Source, several
from . import doubts
from .column_values import (
    are_unix_times,
    ascends,
    comes_before_nodes,
    counts_rows,
    is_constant,
    is_tie,
    overlap,
    stands_between_nodes,
)
from .doubts import as_options
from .evidence import DECISIVE, edge_evidence, fits_better

_SAMPLE = 50_000


class Columns(NamedTuple):
    """Positions of columns, from 0."""

    source: int
    target: int
    time: int | None = None


def choose_columns(table: Table, source: Source, *, first_two: bool = False) -> Columns:
    """The columns of the nodes and of the time. Several that name one node become one column."""
    options, names = source.options, table.names
    if len(names) < 2:
        raise InputError(
            f"Line {table.line(0)} has one cell, and an edge needs two. This is no known network "
            "format, or its separator is unusual: give that, as in separator=':'."
        )

    def find(option: str) -> list[int]:
        wanted = getattr(options, option, None)
        parts = several(wanted, names) if wanted and wanted is not True else []
        return [names.index(find_column(option, part, names, names)) for part in parts]

    step = table.rows // _SAMPLE + 1
    sample = [column[::step] for column in table.columns]
    header = None if table.header is None or is_generic(table.header) else table.header
    times = find("time")
    if options.source is not None:
        found = Columns(*_joined(table, find("source"), find("target")))
    elif header and (ends := _named_ends(header, sample)):
        found = Columns(*ends)
        doubts.check_named(ends, header, sample, table.layout, source)
    elif header and (lone := lone_end(header)):
        raise InputError(
            f"The header has {lone!r} but not the other end of an edge. Name the columns of the "
            f"nodes with source= and target=, from {', '.join(map(repr, names[:12]))}."
        )
    elif first_two:
        found = Columns(0, 1)
    else:
        taken = [*times, *find("end"), *find("duration")]
        free = _free_columns(table, header, sample, taken)
        if header and partner(header, free[0]):
            doubts.refuse_half_pairs(free[:2], header)
        timed = bool(times) or any(
            is_time(names[k]) or are_times(sample[k]) for k in range(free[0])
        )
        found = _later_pair(header, sample, free) or _by_content(sample, free, source, timed)
        doubts.check_guess(found[:2], free, header, sample, source, table.layout)
    doubts.check_first_row(table, found[:2], source)
    time = times[-1] if times else _time(table, found, source)
    found = found if time is None else found._replace(time=time)
    if found.source == found.target or found.time in found[:2]:
        raise InputError("source=, target= and time= have to be different columns.")
    return found


def _joined(table: Table, tails: list[int], heads: list[int]) -> tuple[int, int]:
    """Put names such as "E:23", of a household and a member, in the last of their columns."""
    if len(tails) != len(heads):
        raise InputError("source= and target= list different numbers of columns. Give as many.")
    for parts in (tails, heads) if len(tails) > 1 else ():
        rows = zip(*(map(str, table.columns[k].tolist()) for k in parts), strict=True)
        table.columns[parts[-1]] = np.array([":".join(r) * all(r) for r in rows], dtype=object)
    return tails[-1], heads[-1]


def _named_ends(header: list[str], sample: list[np.ndarray]) -> tuple[int, int] | None:
    """A usual pair of names. Beside other columns, "from" and "to" may be over times instead."""
    undated = ["" if are_times(cells) else n for n, cells in zip(header, sample, strict=True)]
    return end_columns(undated if sum(map(bool, undated)) > 1 else header)


def _free_columns(
    table: Table, header: list[str] | None, sample: list[np.ndarray], taken: list[int]
) -> list[int]:
    """The columns that could hold nodes, since they are neither row numbers nor times."""
    free = [k for k in range(len(sample)) if k not in taken]
    if len(free) < 2:
        raise InputError("Beside the time there is one column, and an edge needs two.")
    if header and len(free) > 2 and not header[free[0]]:
        free.pop(0)  # row names
    named = header or [""] * len(sample)
    bare = [k for k in free if len(words(named[k])) == 1 and time_role(named[k]) != "time"]
    bounds = [k for k in bare if is_time(named[k]) and not are_times(sample[k])]
    timed = [k for k in free if time_role(named[k]) or are_times(sample[k])]
    amounts = [k for k in free if len(named[k]) > 1 and named[k].casefold() in WEIGHT_NAMES]
    rest = [k for k in free if k not in timed + amounts]
    if len(bounds) == 2 and not _are_bounds(bounds, rest, named, sample):
        rest = sorted(rest + bounds)  # a start and an end may be those of an edge
    free = rest if len(rest) > 1 else free
    if len(free) > 2 and counts_rows(table.columns[free[0]]):
        numbered = header and ROW_WORDS.issuperset(w for w in words(header[free[0]]) if w != "0")
        one, other = sample[free[1]], sample[free[2]]
        stamped = free[0] + 1 in timed and fits_better(free[1:3], free[:2], sample, 0)
        if (numbered and overlap(one, other) > 0) or (stamped and edge_evidence(one, other) > 0):
            free.pop(0)
    return free


def _are_bounds(
    bounds: list[int], rest: list[int], named: list[str], sample: list[np.ndarray]
) -> bool:
    """Whether "start" and "end" are in order in each row, and two other columns could be nodes."""
    start, end = (sample[k] for k in bounds)
    if len(rest) < 2 or start.dtype != end.dtype == object:
        return len(rest) > 1
    if np.any(as_numbers(start) > as_numbers(end)) or np.isnan(as_numbers(start)).all():
        return False
    one, other = rest[:2]
    return named_alike(named[one], named[other]) or fits_better(rest[:2], bounds, sample, 0)


def _later_pair(
    header: list[str] | None, sample: list[np.ndarray], free: list[int]
) -> Columns | None:
    """The only two columns that are named as a pair, if their values bear that out."""
    pairs = [(a, b) for a, b in pairwise(free) if header and named_alike(header[a], header[b])]
    if len(pairs) != 1 or overlap(*(sample[k] for k in pairs[0])) == 0:
        return None
    return Columns(*pairs[0]) if fits_better(pairs[0], free[:2], sample) else None


def _by_content(sample: list[np.ndarray], free: list[int], source: Source, timed: bool) -> Columns:
    columns = [sample[k] for k in free[:4]]
    if not timed and len(free) == len(sample) == 3 and isinstance(source.options, ContactOptions):
        return _time_and_nodes(columns, source)
    if len(free) == 2 or free[2] > free[1] + 1:  # nothing but a time could follow the nodes
        return Columns(free[0], free[1])
    if not timed:
        numbered = counts_rows(columns[0])
        if len(free) > 3 and comes_before_nodes(*columns[1:]):
            if numbered:
                return Columns(free[2], free[3], free[1])
            if overlap(*columns[:2]) < overlap(*columns[2:]) / 4:
                raise _unclear(free[:2], free[2:4])
        before = comes_before_nodes(*columns[:3])
        if before is None:  # overlaps leave it open
            lead = edge_evidence(*columns[1:3]) - edge_evidence(*columns[:2])
            before = False if lead < -DECISIVE / 2 else lead > DECISIVE or None
        if before or (before is None and "tij" in source.name.lower()):
            stamped = not numbered and not is_constant(columns[0])
            return Columns(free[1], free[2], free[0] if stamped else None)
        if before is None:
            raise _unclear(free[:2], free[1:3])
    if not source.options.bipartite and stands_between_nodes(*columns[:3]):
        raise InputError(
            "Its second column could be a node, or stand between the two nodes. "
            f"Give {as_options(free[0], free[2])} or {as_options(*free[:2])}."
        )
    return Columns(free[0], free[1])


def _time_and_nodes(columns: list[np.ndarray], source: Source) -> Columns:
    """One of three columns is a time. Most lists have it first, and in order."""
    first, second, third = columns

    def as_time(cells: np.ndarray) -> float:
        return -100 if np.isnan(as_numbers(cells[:20])).all() else 2 * ascends(cells)

    lead = 1 + as_time(first) - as_time(third)
    lead += edge_evidence(second, third) - edge_evidence(first, second)
    if abs(lead) < 2:
        source.warn(
            f"Its rows were read as {'t i j' if lead >= 0 else 'i j t'}, and the values hardly "
            "show which column is the time. Give time=1 or time=3."
        )
    return Columns(1, 2, 0) if lead >= 0 else Columns(0, 1)


def _unclear(first: list[int], later: list[int]) -> InputError:
    return InputError(
        "The nodes could be in its first columns, or come after a time or a row number. Give "
        f"{as_options(*first)} or {as_options(*later)}; or format='adjacency-list' if rows list "
        "a node's neighbours."
    )


def _time(table: Table, nodes: Columns, source: Source) -> int | None:
    """The column that is named or written like a time stamp."""
    names = table.names
    others = [k for k in range(len(names)) if k not in nodes[:2]]
    found = time_columns({names[k]: table.columns[k] for k in others})
    if stamp := found.start or (found.end if nodes.time is None else []):
        return names.index(stamp[-1])
    unnamed = [
        k for k in others if not table.header or is_generic(table.header) or not table.header[k]
    ]
    if isinstance(source.options, ContactOptions) and len(others) == 1:
        cells = table.columns[others[0]]  # 0 and 1 in no order say whether there is a tie
        return None if is_tie(cells) else next(iter(unnamed), None)
    stamps = [k for k in unnamed if are_unix_times(table.columns[k], table.columns[nodes.source])]
    return stamps[0] if len(stamps) == 1 and nodes.time is None else None
