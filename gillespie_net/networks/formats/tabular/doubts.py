"""Checks of a guess about the columns of the nodes against the network that it gives.

Evidence that leaves no doubt stops the reader. Where the guess could be right for someone, the
same words are a warning. Both name the options that settle it.
"""

import re

import numpy as np

from ...._support.checks import InputError
from ....tables.column_names import (
    end_columns,
    is_attribute,
    is_time,
    is_usual,
    named_alike,
    names_nodes,
    partner,
    time_role,
    words,
)
from ....tables.dates import are_compact_dates, are_times, read_times
from ....tables.layout import Layout
from ....tables.source import shown
from ....tables.table import Table
from ....tables.values import as_numbers, shape
from ..options import ContactOptions, Source
from .column_values import MANY, counts_rows, is_distinct, is_star, overlap
from .evidence import FAINT, Pair, Sample, evidence_for, fits_better, rival_of


def as_options(source: int, target: int) -> str:
    """The options that choose two columns."""
    return f"source={source + 1}, target={target + 1}"


def check_named(
    ends: Pair, header: list[str], sample: Sample, layout: Layout, source: Source
) -> None:
    """A usual header is trusted, but it may stand over the wrong columns or tell half the story."""
    _check_row_names(ends, sample, layout, source)
    _check_two_part_names(ends, header, sample, source)
    rest = end_columns(["" if k in ends else name for k, name in enumerate(header)])
    first, second = (as_numbers(sample[k][:1000]) for k in ends)
    if rest and words(header[ends[0]]) == ["from"] and np.all(first <= second):
        source.warn(
            f"{header[ends[0]]!r} and {header[ends[1]]!r} were read as the nodes, and could be "
            f"times. Give {as_options(*rest)} or {as_options(*ends)}."
        )


def check_guess(
    ends: Pair,
    free: list[int],
    header: list[str] | None,
    sample: Sample,
    source: Source,
    layout: Layout,
) -> None:
    """Stop or warn if the columns that were guessed to hold the nodes seem to hold other things."""
    names = header or [""] * len(sample)
    called = [repr(names[k]) if names[k] else f"column {k + 1}" for k in ends]
    anyway = f"If each row is an edge, give {as_options(*ends)}."
    _check_row_names(ends, sample, layout, source)
    if header:
        refuse_half_pairs(ends, header)
    if source.options.format or source.options.bipartite:
        return
    alike = named_alike(*(names[k] for k in ends))
    if not alike:
        _refuse_series(ends, names, sample, source, anyway)
    if ends[0] == free[0] and is_distinct(sample[ends[0]]):
        _refuse_other_tables([sample[k] for k in free[:3]], names[free[1]], anyway)
    if len(sample) == 2:
        return
    for k, name in zip(ends, called, strict=True):
        if are_times(sample[k]) or are_compact_dates(sample[k]) or time_role(names[k]) == "time":
            source.warn(f"The nodes were read from {name}, which holds times. {anyway}")
            return
    if not alike and (doubt := _doubt(ends, free, header, sample)):
        problem, rival = doubt
        others = as_options(*rival) if rival else "other columns as source= and target=,"
        choice = f"Give {others} or {as_options(*ends)}."
        source.warn(f"The nodes were read from {' and '.join(called)}, which {problem}. {choice}")


def _doubt(
    ends: Pair, free: list[int], header: list[str] | None, sample: Sample
) -> tuple[str, Pair | None] | None:
    """What speaks against two of several columns, and the two that could be the nodes instead."""
    one, other = (sample[k] for k in ends)
    rival, shared = rival_of(ends, free, bool(header), sample), overlap(one, other)
    if len(one) > 2 and np.mean(one == other) > 0.5:
        return "are equal in most rows, which gives mostly self-loops", rival
    if header and names_nodes(header[ends[1]]) and counts_rows(one) and not rival:
        return None  # a line list: each case and its infector
    if one.dtype != other.dtype:
        unlike = bool(header) or len(free) > 2
    elif header:
        unlike = len(free) > 2 or len(one) >= 8
    else:  # a long list of this kind is a two-mode network with weights
        short = len(free) > 2 and sample[free[2]].dtype == one.dtype and len(one) < MANY
        unlike = short and evidence_for(ends, sample) < FAINT + 1 and not is_star(one, other)
    if shared == 0 and (rival or unlike):
        return "share no value", rival
    if header and counts_rows(one) and shared < 0.5:
        return "start with a running number", rival
    return ("fit together no better than two other columns", rival) if rival else None


def check_first_row(table: Table, ends: Pair, source: Source) -> None:
    """Warn of a first edge that looks like a title or a header, and whose nodes never come back."""
    tails, heads = (table.columns[k] for k in ends)
    if table.header or source.options.header is not None or tails.dtype != object or len(tails) < 4:
        return
    first, second = str(tails[0]), str(heads[0])
    later = set(map(str, [*tails[2:2000], *heads[2:2000]]))
    others = {re.sub(r"\d+", "", name) for name in later}
    lone = others.isdisjoint(re.sub(r"\d+", "", name) for name in (first, second))
    worded = any(is_usual(name.rstrip("s,:")) for name in (first, second))
    worded = worded or (named_alike(first, second) and len(first) > 1)
    shapes = set(map(shape, later))
    unlike = sum(shape(name) not in shapes for name in (first, second)) > (len(shapes) > 1)
    worded = worded and sum(map(is_usual, others)) < len(others) / 2
    if lone and (worded or unlike or table.layout.titles):
        source.warn(
            f"The nodes {shown(first)} and {shown(second)} of line {table.line(0)} look like "
            "headings, and stand in no later row. Give header=True, "
            f"header={table.line(1)} if the header is on that line, or header=False."
        )


def _check_row_names(ends: Pair, sample: Sample, layout: Layout, source: Source) -> None:
    """A header that is one name short was taken for R's, which has none over the row names."""
    before = [k - 1 for k in ends]
    if not layout.row_names or 0 in ends or layout.quoted or not fits_better(before, ends, sample):
        return
    problem = (
        "The rows have one cell more than the header. The first could be the name of the row, or "
        "the last have no name, or a decimal comma split a number: then save the file with "
        f"semicolons. Give {as_options(*before)} or {as_options(*ends)}."
    )
    if not counts_rows(sample[0]):
        raise InputError(problem)
    source.warn(problem)


def refuse_half_pairs(ends: Pair, header: list[str]) -> None:
    """Stop at a column such as "dog_1" that would be paired with another than "dog_2"."""
    paired = [(k, mate) for k in ends if (mate := partner(header, k)) and mate not in ends]
    if not paired:
        return
    choices = [as_options(*pair) for pair in paired] + [as_options(*ends)] * (len(paired) < 2)
    if len(paired) == 2:
        tails, heads = ([header[k] for k in side] for side in zip(*paired, strict=True))
        choices.insert(0, f"source={tails}, target={heads} if two columns name each node,")
    one, other = (header[k] for k in paired[0])
    raise InputError(
        f"The columns {one!r} and {other!r} seem to belong together. Give {' or '.join(choices)}."
    )


def _check_two_part_names(ends: Pair, header: list[str], sample: Sample, source: Source) -> None:
    """Before each node's column may stand that of a group, within which the ids are counted."""
    first, second = ends
    if first == 0 or not named_alike(header[first - 1], header[second - 1]) or second - first < 2:
        return
    groups, members = (np.append(sample[first - k], sample[second - k]).tolist() for k in (1, 0))
    if len(set(zip(groups, members, strict=True))) > len(set(members)) and not is_time(
        header[first - 1]
    ):
        source.warn(
            f"One value of {header[first]!r} comes with several of {header[first - 1]!r}. Give "
            f"source={header[first - 1 : first + 1]}, target={header[second - 1 : second + 1]} if "
            f"the two name a node together, or {as_options(*ends)}."
        )


def _refuse_series(
    ends: Pair, names: list[str], sample: Sample, source: Source, anyway: str
) -> None:
    """Stop at a table with one row for each time and numbers beside it, such as case counts."""
    time = int(not names[0] and any(names))  # after the row names, if there are any
    stamped = time_role(names[time]) == "time" or are_times(sample[time])
    if not stamped or len(sample[0]) < 3 or not is_distinct(sample[time]):
        return
    counts = [as_numbers(sample[k]) for k in ends if k != time]
    if any(names_nodes(names[k]) and len(names[k]) > 1 for k in ends):
        return
    if not counts or any(np.isnan(column).mean() > 0.5 for column in counts):
        return
    times = as_numbers(sample[time])
    if are_times(sample[time]) or are_compact_dates(sample[time]):
        try:
            times = read_times(sample[time], day_first=True).seconds
        except InputError:
            times = np.arange(len(times))
    gaps = np.abs(np.diff(times))
    regular = np.mean(np.abs(gaps - np.median(gaps)) <= 0.15 * np.median(gaps)) >= 0.75
    apart = len(counts) == 1 or overlap(*counts) == 0
    if not (regular or (apart and any(names))):
        return
    problem = (
        f"It looks like a series of counts, with one row for each time, not like edges. {anyway}"
    )
    if any(names) and (len(counts) == 1 or (len(times) >= 8 and overlap(*counts) < 0.4)):
        raise InputError(problem)
    if len(times) >= 8 or (any(names) and not isinstance(source.options, ContactOptions)):
        source.warn(problem)


def _refuse_other_tables(columns: Sample, second_name: str, anyway: str) -> None:
    """Stop at a table with a row per node, which would read as a plausible but wrong network."""
    first, second = columns[:2]
    apart = overlap(first, second) <= (0.05 if second_name and counts_rows(first) else 0)
    own = counts_rows(first) and len(set(second.tolist())) == len(first) >= (
        10 if second_name else MANY
    )
    described = (
        second_name
        and is_attribute(second_name)
        and (apart or (len(columns) > 2 and second.dtype != object))
    )
    if described or (apart and len(first) >= 10 and (first.dtype != second.dtype or own)):
        raise InputError(
            "It looks like a table of nodes, not of edges: its first column never repeats, and "
            f"the second describes it. Join it to a network with nodes=. {anyway}"
        )
    if len(columns) > 2 and first.dtype == object and len(first) > 3:
        nodes = set(map(str, [*first, *second]))
        third = set(map(str, columns[2])) - {""}
        if len(third) > 1 and len(third & nodes) > len(third) / 2:
            raise InputError(
                "Its third column holds nodes too. If each row lists a node and its neighbours, "
                f"give format='adjacency-list'. {anyway}"
            )
