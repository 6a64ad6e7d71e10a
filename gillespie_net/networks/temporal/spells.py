"""The stored form of a temporal network's spells, and how a list of them is brought into it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.limits import check_limit

Floats = NDArray[np.float64]


class Spells(NamedTuple):
    """Spells by edge, then by time: edge e has those from `offsets[e]` up to `offsets[e + 1]`.

    An edge's spells do not overlap, though one may start as another ends. An instant ends as it
    starts. No `weights` means 1 for all.
    """

    offsets: NDArray[np.uint32]
    start: Floats
    end: Floats
    weights: Floats | None

    def edges(self) -> NDArray[np.int64]:
        """The edge of each spell."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def full_weights(self) -> Floats:
        return np.ones(len(self.start)) if self.weights is None else self.weights

    def exposures(self, until: float = np.inf) -> Floats:
        """Each spell's weight times its length before `until`. An instant has just its weight."""
        lengths = np.maximum(np.minimum(self.end, until) - self.start, 0)
        lengths[self.start == self.end] = 1
        return lengths if self.weights is None else lengths * self.weights


def build_spells(n_edges: int, columns: list[Any]) -> Spells:
    """Spells from their edges, starts, ends and weights or None, in order of the first three.

    Overlapping ones are cut and added up. To save memory, `columns` is changed in place.
    """
    if len(tangled := _tangled(n_edges, *columns[:3])):
        columns[3] = np.broadcast_to(1.0, len(columns[0])) if columns[3] is None else columns[3]
        pieces = _untangled(*(column[tangled] for column in columns))
        places = np.searchsorted(np.delete(columns[0], tangled), pieces[0])
        for index, new in enumerate(pieces):
            columns[index] = np.delete(columns[index], tangled)
            columns[index] = np.insert(columns[index], places, new)
    edge, start, end, weights = columns
    offsets = np.zeros(n_edges + 1, np.uint32)
    if len(edge):
        np.cumsum(np.bincount(edge, minlength=n_edges), out=offsets[1:])
    return Spells(offsets, start, end, None if weights is None or (weights == 1).all() else weights)


def _tangled(n_edges: int, edge: NDArray[Any], start: Floats, end: Floats) -> NDArray[np.intp]:
    """The rows of the edges that have overlapping spells."""
    clashes = (edge[1:] == edge[:-1]) & ((start[1:] < end[:-1]) | (end[1:] == end[:-1]))
    is_tangled = np.zeros(n_edges, bool)
    is_tangled[edge[1:][clashes]] = True
    return np.flatnonzero(is_tangled[edge])


def _untangled(edge: NDArray[Any], start: Floats, end: Floats, weights: Floats) -> list[Any]:
    """The same exposure as spells that do not overlap: each edge is cut at all its times."""
    edges, times = np.tile(edge, 2), np.concatenate([start, end])
    order = np.lexsort((times, edges))
    edges, times = edges[order], times[order]
    is_new = np.append(True, (edges[1:] != edges[:-1]) | (times[1:] != times[:-1]))
    cut = np.empty(len(order), np.int64)
    cut[order] = np.cumsum(is_new) - 1
    (opens, closes), edges, times = np.split(cut, 2), edges[is_new], times[is_new]

    def per_cut(values: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """The sum of `values` over the instants at each cut, and over the spells on after it."""
        at = np.bincount(opens, values * (start == end), len(times))
        change = np.zeros(len(times), np.longdouble)
        np.add.at(change, opens, values)
        np.subtract.at(change, closes, values)
        return at, np.cumsum(change)

    (instants, depth), (weight_at, weight_on) = per_cut(np.ones(len(edge))), per_cut(weights)
    # Rounding must not carry over from one stretch of spells to the next.
    last_gap = np.maximum.accumulate(np.where(depth == 0, np.arange(len(times)), -1))
    weight_on = np.maximum(weight_on - np.append(weight_on, 0)[last_gap], 0).astype(float)
    kept = np.column_stack([instants > 0, depth > 0])
    pairs = (edges, edges), (times, times), (times, np.roll(times, -1)), (weight_at, weight_on)
    return [np.column_stack(pair)[kept] for pair in pairs]


def in_windows(spells: Spells, window: float, length: float) -> Spells:
    """Each edge's mean weight in each window from 0 up to `length`, as a spell."""
    count = max(int(np.ceil(length / window * (1 - 1e-12))), 1)

    def bound(number: Any) -> Floats:
        return np.where(number < count, number * window, length)

    first = np.minimum(np.floor(spells.start / window * (1 + 1e-12)), count - 1)
    last = np.clip(np.ceil(spells.end / window * (1 - 1e-12)) - 1, first, count - 1)
    check_limit("edges", (last - first + 1).sum(), f"the list of spells in windows of {window:g}")
    spans = (last - first + 1).astype(np.int64)
    spell = np.repeat(np.arange(len(spans)), spans)
    number = first[spell] + np.arange(len(spell)) - np.repeat(np.cumsum(spans) - spans, spans)
    start = np.where(number == first[spell], spells.start[spell], bound(number))
    end = np.where(number == last[spell], spells.end[spell], bound(number + 1))
    exposure = Spells(spells.offsets, start, end, spells.full_weights()[spell]).exposures()

    edge = spells.edges()[spell]
    is_new = np.ones(len(edge), bool)
    is_new[1:] = (edge[1:] != edge[:-1]) | (number[1:] != number[:-1])
    start, end = bound(number[is_new]), bound(number[is_new] + 1)
    weights = np.bincount(np.cumsum(is_new) - 1, exposure) / (end - start)
    return build_spells(len(spells.offsets) - 1, [edge[is_new], start, end, weights])
