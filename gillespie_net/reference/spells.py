"""The edges of a network, and when each is on. Times here are the run's, not ticks."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..networks import Network, TemporalNetwork
from .instants import is_before


class Spell(NamedTuple):
    start: float
    end: float
    weight: float


class Edge(NamedTuple):
    """An edge that leaves a node. On a temporal network, its weights are those of its `spells`."""

    target: int
    layer: Any
    weight: float
    spells: tuple[Spell, ...] | None = None


@lru_cache(maxsize=1)
def edges_by_node(network: Network) -> list[list[Edge]]:
    """The edges that leave each node."""
    rows: list[tuple[Any, ...]]
    if isinstance(network, TemporalNetwork):
        table, found = network.spells, defaultdict(list)
        ends = (network.indices(list(table[end])).tolist() for end in ("source", "target"))
        pairs = zip(*ends, table.get("layer", [None] * len(table)), strict=True)
        for pair, spell in zip(pairs, table[list(Spell._fields)].to_numpy().tolist(), strict=True):
            found[pair].append(Spell(*spell))
        rows = [(*pair, 1.0, tuple(spells)) for pair, spells in found.items()]
    else:
        layers = [None] * network.n_edges if network.edge_layers is None else network.edge_layers
        weights = np.ones(network.n_edges) if network.weights is None else network.weights
        rows = list(zip(*network.edges.T.tolist(), layers, weights.tolist(), strict=True))
    edges: list[list[Edge]] = [[] for _ in range(network.n_nodes)]
    for a, b, *rest in rows:
        edges[a].append(Edge(b, *rest))
        if not network.directed:
            edges[b].append(Edge(a, *rest))
    return edges


class Replay(NamedTuple):
    """An edge's spells as one run meets them: again every `period`, and from `offset` on."""

    spells: tuple[Spell, ...]
    period: float | None
    offset: float

    def around(self, first: float, last: float) -> Iterator[Spell]:
        """The spells that touch the times from `first` to `last`, and perhaps a few more."""
        for start, end, weight in self.spells:
            if self.period is None or math.isinf(end):
                yield Spell(start, end, weight)
                continue
            earliest = math.ceil((first + self.offset - end) / self.period - 1e-6)
            latest = math.floor((last + self.offset - start) / self.period + 1e-6)
            for turn in range(earliest, latest + 1):
                shift = turn * self.period
                yield Spell(self._in_run(start + shift), self._in_run(end + shift), weight)

    def weight_before(self, time: float) -> float:
        """The weight of the spells that are on just before `time`."""
        spells = self.around(time, time)
        return sum(w for a, b, w in spells if is_before(a, time) and not is_before(b, time))

    def weight_of_instant(self, time: float) -> float:
        spells = self.around(time, time)
        return sum(w for a, b, w in spells if a == b and not is_before(*sorted((a, time))))

    def exposure(self, first: float, last: float) -> float:
        """Weight times length after `first`, up to and including `last`. Time 0 is included."""
        total = 0.0 if first else self.weight_of_instant(0)
        for start, end, weight in self.around(first, last):
            if start == end:
                total += weight * (is_before(first, start) and not is_before(last, start))
            elif is_before(max(start, first), min(end, last)):
                total += weight * (min(end, last) - max(start, first))
        return total

    def next_instant(self, after: float | None) -> float:
        """The first instant after a time. None stands for just before time 0."""
        spells = self.around(after or 0, (after or 0) + (self.period or 0))
        times = (start for start, end, _ in spells if start == end >= 0)
        return min((t for t in times if after is None or is_before(after, t)), default=math.inf)

    def was_on(self, time: float, lookback: float) -> bool:
        """Whether there was a spell in the `lookback` before `time`."""
        lookback = min(lookback, 2 * (self.period or math.inf))
        for start, end, _ in self.around(time - lookback, time):
            is_plain = start < end < math.inf
            has_begun = is_before(start, time) if is_plain else not is_before(time, start)
            # A plain spell that ended just as the lookback began is over, unless that is now.
            if is_plain and lookback:
                is_recent = is_before(time, end + lookback)
            else:
                is_recent = not is_before(end + lookback, time)
            if has_begun and is_recent:
                return True
        return False

    def highest(self) -> float:
        """A weight that the spells with a length never exceed together."""
        # The table of spells has overlaps added up, apart from those with the endless ones.
        finite = max((w for start, end, w in self.spells if start < end < math.inf), default=0)
        return finite + sum(w for _, end, w in self.spells if math.isinf(end))

    def until(self) -> float:
        """The end of the last spell with a weight, or -1 if there is none."""
        ends = [math.inf if self.period else end for _, end, weight in self.spells if weight]
        return max(ends, default=-1)

    def _in_run(self, time: float) -> float:
        return time - self.offset if is_before(*sorted((time, self.offset))) else 0.0
