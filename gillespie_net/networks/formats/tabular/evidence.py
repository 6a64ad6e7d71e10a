"""How strongly the values of two columns speak for their being the two ends of edges.

The measure is a log Bayes factor against two unrelated columns. So it is near 0 for a few rows
that settle nothing, and grows with the rows, where a share such as an overlap would not.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ....tables.values import shape
from .column_values import ascends, is_fractional, is_star, overlap, simple_edges

Sample = list[np.ndarray]
Pair = Sequence[int]
_COLUMNS = 20  # the most that are searched for a better pair
FAINT, DECISIVE = -2, 10
_ROWS = 400  # more would change no verdict
_TEXTS = 300  # how many names of one shape there are to choose from
_EVENNESS = (0.5, 2, 8, 32, 128, 1e3, 1e6)


def fits_better(pair: Pair, than: Pair, sample: Sample, margin: float = 1) -> bool:
    """Whether two columns are more like the two ends of edges than two others are."""
    return evidence_for(pair, sample) >= evidence_for(than, sample) + margin


def evidence_for(pair: Pair, sample: Sample) -> float:
    """The evidence that two columns of a table hold the nodes."""
    return edge_evidence(*(sample[k] for k in pair))


def rival_of(ends: Pair, free: list[int], named: bool, sample: Sample) -> Pair | None:
    """The two other columns that are most like nodes, unless the values rule them out."""
    sample = [column[:: len(column) // _ROWS + 1] for column in sample]
    own = evidence_for(ends, sample)
    one, other = (sample[k] for k in ends)
    if not named and overlap(one, other) == 0 and is_star(one, other):
        return None
    as_spells = _as_spells(one, other)
    # Each pair once, with the lower id first, is how people write edges down.
    tidy = one.dtype == other.dtype and np.all(one < other) and overlap(one, other) > 0 < own
    tidy = tidy and simple_edges(one, other) == len(one)

    def lead(pair: Pair) -> float:
        # Nodes mostly come first. What stands before them is a time or a number, and ascends.
        before = [k for k in free if ends[0] <= k < pair[0]]
        unusual = sum(not ascends(sample[k]) for k in before)
        cost = 3 if named or tidy or not before else 2 * min(unusual, 2)
        evidence = evidence_for(pair, sample)
        if set(pair).isdisjoint(ends):  # a start and an end fit together as well as nodes do
            gap = as_spells - _as_spells(*(sample[k] for k in pair))
            if gap and (own if gap < 0 else evidence) > FAINT:
                return gap
        if own > DECISIVE:
            return -np.inf
        return evidence - own - cost if evidence > min(FAINT, own + 1) else -np.inf

    pairs = [
        (a, b)
        for a, b in combinations(free[:_COLUMNS], 2)
        if (a, b) != tuple(ends) and (named or b == a + 1)
        if np.mean(sample[a] == sample[b]) < 0.05 and not _describes((a, b), ends, sample)
    ]
    best = max(pairs, key=lead, default=None)
    return best if best and lead(best) > -1 else None


def _as_spells(start: np.ndarray, end: np.ndarray) -> float:
    """The evidence that one column is the other plus a short length. 0 if there is little."""
    if not start.dtype == end.dtype == np.int64 or np.any(start > end):
        return 0
    gain = _log_chance((end - start).tolist()) - _log_chance(end.tolist())
    return gain if gain > 1 else 0


def _describes(pair: Pair, ends: Pair, sample: Sample) -> bool:
    """Whether two columns give each node one of a few values, such as its class."""
    nodes, values = ([c for k in side for c in sample[k].tolist()] for side in (ends, pair))
    described = set(zip(nodes, values, strict=True))
    return len(set(values)) < len(set(nodes)) == len(described) < len(nodes) - 1


def edge_evidence(one: np.ndarray, other: np.ndarray) -> float:
    """The ends of edges draw on the same ids, hardly ever twice in a row, and often lower first."""
    if is_fractional(one) or is_fractional(other):
        return -10
    step = len(one) // _ROWS + 1
    tails, heads = one[::step].tolist(), other[::step].tolist()
    if one.dtype != other.dtype:
        tails, heads = list(map(str, tails)), list(map(str, heads))
    pairs = list(zip(tails, heads, strict=True))
    loops, both = sum(u == v for u, v in pairs), tails + heads
    shared = _log_chance(both) - _log_chance(tails) - _log_chance(heads)
    shared += _few_loops(loops, both, both, len(pairs))
    ordered = all(u < v for u, v in pairs) or all(u > v for u, v in pairs)
    usual = 0.4 if tails[0] < heads[0] else 0.05
    shared += math.log(0.55 + ordered * usual * 2.0 ** len(pairs))
    # The columns of a two-mode network, or of a star, need not be alike.
    return float(np.logaddexp(shared, _few_loops(loops, tails, heads, len(pairs)) - 3))


def _few_loops(loops: int, tails: list[Any], heads: list[Any], rows: int) -> float:
    """The evidence from the number of rows with one value twice, against what chance gives."""
    these, those = Counter(tails), Counter(heads)
    chance = sum(count * those[value] for value, count in these.items()) / len(tails) ** 2
    chance = min(max(chance, 1e-9), 0.9)
    ratios = (
        math.log(prior * share**loops + 1e-300)
        + (rows - loops) * math.log((1 - share * chance) / (1 - chance))
        for share, prior in ((0, 0.9), (0.1, 0.07), (1, 0.03))
    )
    return float(np.logaddexp.reduce(list(ratios)))


def _log_chance(values: list[Any]) -> float:
    """The log probability of some values, drawn from a pool in which some are more common."""
    counts = Counter(values)
    if isinstance(values[0], str):
        shapes = len(set(map(shape, counts)))
        size, place = _TEXTS * shapes, 4.0 * shapes
    else:
        low = min(counts)
        step = math.gcd(*(value - low for value in counts)) or 1
        size = (max(counts) - low) // step + 1
        place = math.log(max(abs(low), 1) * size * step**2) + 2 * (abs(low) > 1)
    repeats = Counter(counts.values())
    chances = [
        math.lgamma(even)
        - math.lgamma(even + len(values))
        + sum(
            n * (math.lgamma(k + even / size) - math.lgamma(even / size))
            for k, n in repeats.items()
        )
        for even in _EVENNESS
    ]
    return float(np.logaddexp.reduce(chances)) - math.log(len(chances)) - place
